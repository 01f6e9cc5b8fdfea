"""The simplified formulas of IEC 61508-6, worked out and set beside the exact values."""

from collections.abc import Iterator
from typing import Any

from faulttree.analysis.iec61508.comparison import Comparison, Means
from faulttree.analysis.iec61508.formulas import Channel, Group
from faulttree.document.blocks import Block, Column, Heading, Paragraph, Table, Working
from faulttree.document.numbers import MISSING, duration, figure, rate
from faulttree.model.units import COUNTS, convert

_DOWN_TIMES, _POWERS = ("tCE", "tGE", "tG2E"), ("", "", "²", "³")


def blocks(found: Comparison, time: float, unit: str) -> Iterator[Block]:
    for subsystem in found.subsystems:
        if group := subsystem.group:
            yield Heading(3, f"{subsystem.name}: {subsystem.architecture} by IEC 61508-6")
            yield Working([*_data(group, unit), "", *_formulas(group, unit)])
            yield from (Paragraph(f"Here {remark}.") for remark in subsystem.remarks)
    yield Heading(3, f"The exact means over {duration(time, unit)}, beside IEC 61508-6")
    yield _table(found, "pfd", "PFD", unit)
    yield _table(found, "pfh", f"PFH per {_per_hour(unit)[1]}", unit)
    lacking = [subsystem for subsystem in found.subsystems if not subsystem.group]
    for subsystem in lacking:
        yield Paragraph(f"No formula applies to {subsystem.name}: {subsystem.remarks[0]}.")
    if 0 < len(lacking) < len(found.subsystems):
        yield Paragraph("Where there is no formula, the sum takes the exact value.")
    if any(subsystem.group and subsystem.group.channel.dd for subsystem in found.subsystems):
        yield Paragraph(
            "The PFH formulas take a detected failure of the last channel to trip the plant "
            "safely. The exact PFH counts it as a failure, so it is higher."
        )


def _per_hour(unit: str) -> tuple[float, str]:
    """The factor that takes a frequency to a PFH, and its unit."""
    return (1.0, unit) if unit in COUNTS else (convert(1.0, "hour", unit), "hour")


def rows(found: Comparison, unit: str) -> list[dict[str, Any]]:
    return [
        {"name": part.name, "architecture": part.architecture}
        | _figures(part.exact, "", unit)
        | _figures(part.simplified, "_formula", unit)
        for part in found.subsystems
    ]


def _figures(means: Means | None, suffix: str, unit: str) -> dict[str, float | None]:
    pfd, pfh = means or (None, None)
    return {f"pfd{suffix}": pfd, f"pfh{suffix}": pfh and pfh * _per_hour(unit)[0]}


def _table(found: Comparison, key: str, title: str, unit: str) -> Table:
    lines, formula = rows(found, unit), f"{key}_formula"
    if len(lines) > 1:
        terms = [line[key] if line[formula] is None else line[formula] for line in lines]
        has_sum = None not in terms and any(part.group for part in found.subsystems)
        total = {"name": "All, in series", formula: sum(terms) if has_sum else None}
        lines.append(total | _figures(found.exact, "", unit))

    def error(line: dict[str, Any]) -> str:
        is_known = line[key] and line[formula] is not None
        return f"{line[formula] / line[key] - 1:+.1%}" if is_known else MISSING

    columns = [
        Column("name", title),
        Column("architecture", "Voting", value=lambda line: line.get("architecture") or ""),
        Column(formula, "Formula", figure),
        Column(key, "Exact", figure),
        Column("error", "Difference", str, error),
    ]
    return Table(columns, lines)


def _data(group: Group, unit: str) -> Iterator[str]:
    c = group.channel
    yield f"λDU = {rate(c.du, unit)}, λDD = {rate(c.dd, unit)}, λD = λDU + λDD"
    times = {"T1": c.interval, "MRT": c.mrt} if c.du else {}
    times |= {"MTTR": c.mttr} if c.dd else {}
    yield ", ".join(f"{name} = {duration(time, unit)}" for name, time in times.items())
    if c.coverage < 1:
        yield f"PTC = {figure(c.coverage)}, T2 = {duration(c.overhaul, unit)}"
    if group.failures > 1:
        yield f"β = {figure(c.beta)}" + f", βD = {figure(c.beta_detected)}" * bool(c.dd)


def _hidden(c: Channel, order: int) -> str:
    """The symbols for `Channel.hidden_time`."""
    tested, missed = (f"({interval}/{order + 1} + MRT)" for interval in ("T1", "T2"))
    return tested if c.coverage == 1 else f"(PTC·{tested} + (1 − PTC)·{missed})"


def _formulas(group: Group, unit: str) -> Iterator[str]:
    c, k = group.channel, group.failures
    for order, name in enumerate(_DOWN_TIMES[:k], 1):
        terms = [f"λDU/λD·{_hidden(c, order)}"] * bool(c.du) + ["λDD/λD·MTTR"] * bool(c.dd)
        yield f"{name:4} = {' + '.join(terms)} = {duration(c.down_time(order), unit)}"
    factor = f"{group.orderings}·" * (group.orderings > 1)
    scale, word = _per_hour(unit)
    pfd, pfh = figure(sum(group.pfd_terms)), rate(scale * sum(group.pfh_terms), word)
    if k == 1:
        yield from (f"PFD  = {factor}λD·tCE = {pfd}", f"PFH  = {factor}λDU = {pfh}")
        return
    own = ["(1 − βD)·λDD"] * bool(c.dd) + ["(1 − β)·λDU"]
    yield f"λ    = {' + '.join(own)} = {rate(c.independent_rate, unit)}"
    symbols = (
        f"{factor}λ{_POWERS[k]}·{'·'.join(_DOWN_TIMES[:k])}",
        "βD·λDD·MTTR",
        f"β·λDU·{_hidden(c, 1)}",
    )
    yield from _sum("PFD", symbols, group.pfd_terms, pfd)
    last = f"{factor}λ{_POWERS[k - 1]}·(1 − β)·λDU·{'·'.join(_DOWN_TIMES[: k - 1])}"
    yield from _sum("PFH", (last, "β·λDU"), tuple(scale * term for term in group.pfh_terms), pfh)


def _sum(name: str, symbols: tuple[str, ...], terms: tuple[float, ...], total: str) -> list[str]:
    """Terms that come to 0 are left out."""
    kept = [pair for pair in zip(symbols, terms) if pair[1]] or [(symbols[0], 0.0)]
    numbers = f"{' + '.join(figure(term) for _, term in kept)} = " * (len(kept) > 1)
    return [f"{name:4} = {' + '.join(symbol for symbol, _ in kept)}", f"     = {numbers}{total}"]
