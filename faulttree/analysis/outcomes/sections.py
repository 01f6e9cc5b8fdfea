"""The sections of the report, as they are for a sequence or an end state."""

from collections.abc import Callable, Iterator
from functools import partial
from operator import methodcaller

from faulttree.analysis.outcomes.cut_sets import merged
from faulttree.analysis.outcomes.importance import OutcomeRanking
from faulttree.analysis.outcomes.outcome import Outcome
from faulttree.analysis.questions import cut_sets, importance, probability, uncertainty
from faulttree.analysis.section import AT_ONE_INSTANT, Request, Result, Section
from faulttree.document.blocks import Block, Column, Fact, Table
from faulttree.document.numbers import between, chance, duration, figure, per_year, rate, unit_word
from faulttree.text import listed

_LACKING = {"mttf": "MTTF", "safety": "PFDavg or SIL"}


def _fill_probability(outcome: Outcome, request: Request, result: Result) -> None:
    outcome.require_data()
    timed = [top for top in outcome.tops if top.is_timed]
    if request.time is None:  # the curve then goes as far as the slowest needs
        timed.sort(key=lambda top: -probability.default_times(top)[-1])
    recorder = probability.Recorder([*timed, *outcome.tops][0], request, result)
    t = recorder.t
    outcome.solve_or_bound(float(t[-1]), request.tops_left)
    if why := outcome.why_bounded:
        result["exact"] = False
    if len(outcome.tops) == 1 and why:
        recorder.record_bounds(outcome.tops[0].bounds(t), why)
    elif len(outcome.tops) == 1:
        chances = outcome.tops[0].structure.chances(t)
        recorder.record("probability", chances.true)
        result["_complement"] = float(chances.false[-1])
    with result.or_note():
        lower, upper = outcome.frequency_bounds(t)
        recorder.record("frequency", upper)
        if why:
            recorder.record("lower_frequency", lower)
            result.note(f"{why}, so the frequency is an upper bound")
    if request.time is not None and any(top.is_tested for top in outcome.tops):
        result.note(AT_ONE_INSTANT)
    probability.note_means(outcome.system, request, result)


def _headline(result: Result) -> Iterator[Fact]:
    outcome, (scale, word) = result["_top"], per_year(result.unit)
    is_timed = outcome.is_timed and result["time"] is not None
    when = f" at {duration(result['time'], result.unit)}" if is_timed else ""
    remark = "exact" if result["exact"] else "bounds, not exact"
    if (frequency := result["frequency"]) is not None:
        text = figure(scale * frequency)
        if not result["exact"]:
            text = between(scale * result["lower_frequency"], scale * frequency)
        yield f"Frequency{when}", f"{text} per {word}", remark
    if result["probability"] is not None:
        (initiator,) = outcome.parts
        known = result.system.frequencies.get(initiator)
        name = initiator if known is None else f"{initiator} ({rate(scale * known, word)})"
        if result["exact"]:
            text = chance(result["probability"], result["_complement"])
        else:
            text = between(**result["bounds"])
        yield f"Probability{when * (frequency is None)}, given {name}", text, remark


def _yearly(result: Result, key: str, header: str, digits: int = 6) -> Column:
    """For people only: CSV keeps the model's unit."""
    scale, _ = per_year(result.unit)
    return Column("", header, partial(figure, digits=digits), lambda r: r[key] and scale * r[key])


def _curve(result: Result) -> Table:
    rows, word = list(probability.SECTION.table(result).rows), per_year(result.unit)[1]
    has = {key for key, value in rows[0].items() if value is not None}
    at_most = "" if result["exact"] else ", at most"
    columns = [
        Column("time", f"Time ({unit_word(result.unit)})", figure),
        _yearly(result, "lower_frequency", f"Per {word}, at least" * ("lower_frequency" in has)),
        _yearly(result, "frequency", f"Per {word}{at_most}" * ("frequency" in has)),
        Column("probability", f"Given the initiator{at_most}" * ("probability" in has), chance),
        Column("frequency"),
        *(Column(f"{end}_bound", value=methodcaller("get", end)) for end in ("lower", "upper")),
        Column("lower_frequency"),
    ]
    return Table(columns, rows)


def _fill_cuts(outcome: Outcome, request: Request, result: Result) -> None:
    each = {
        initiator: cut_sets.noted_sets(top, request, result, "cut-sets")
        for initiator, top in outcome.parts.items()
    }
    cut_sets.record_cuts(merged(outcome, each), request, result)
    if any(top.skeleton.negated for top in outcome.tops):
        result.note(
            f"a cut set is a minimal set of failures that leads to {outcome.name} while all else "
            "works; its figures leave out the chance of the success branches"
        )


def _cut_table(result: Result) -> Table:
    outcome, plain = result["_top"], cut_sets.CUT_SETS.table(result)
    has_frequency = outcome.has_frequency and bool(plain.columns[1].header)
    first = [
        _yearly(result, "frequency", f"Per {per_year(result.unit)[1]}" * has_frequency, 4),
        Column("", "Initiator" * (len(outcome.tops) > 1), value=lambda row: row["initiator"]),
    ]
    return plain._replace(
        columns=[*first, *plain.columns, Column("initiator"), Column("frequency")]
    )


def _fill_importance(outcome: Outcome, request: Request, result: Result) -> None:
    outcome.require_data()

    def rank(time: float, most_nodes: int | None) -> OutcomeRanking:
        ranking = OutcomeRanking(outcome, time, most_nodes)
        if ranking.left_out:
            result.note(
                f"importance leaves out {listed(ranking.left_out)}, which after some initiator "
                "acts only inside a dependent part; weigh an event with --set NAME=true"
            )
        return ranking

    importance.fill(outcome.tops, rank, request, result)


def _importance_table(result: Result) -> Table:
    plain, columns = importance.SECTION.table(result), list[Column]()
    for column in plain.columns:
        if column.key == "birnbaum" and result["_top"].has_frequency:
            header = f"Birnbaum, per {per_year(result.unit)[1]}"
            columns += [Column("birnbaum"), _yearly(result, "birnbaum", header, 4)]
        else:
            columns.append(column)
    return plain._replace(columns=columns)


def _fill_uncertainty(outcome: Outcome, request: Request, result: Result) -> None:
    found = outcome.uncertainty(outcome.needed_time(request.time), request.samples, request.seed)
    uncertainty.record(found, result)
    if outcome.has_frequency:
        result["_sampled_per"] = per_year(result.unit)


def _fill_gates(outcome: Outcome, request: Request, result: Result) -> None:
    outcome.require_data()
    with result.or_note():
        result["gates"] = outcome.gates(outcome.needed_time(request.time))


def _fill_alignments(outcome: Outcome, request: Request, result: Result) -> None:
    result["alignments"] = outcome.by_phase(outcome.needed_time(request.time))


def _with_table(section: Section, table: Callable[[Result], Table]) -> Section:
    def details(result: Result) -> list[Block]:
        return [table(result) if isinstance(b, Table) else b for b in section.details(result)]

    return section._replace(table=table, details=details)


def for_outcomes(section: Section) -> Section:
    """The section that stands in for this one of a plain top."""
    match section.name:
        case "probability":
            return _with_table(section, _curve)._replace(fill=_fill_probability, headline=_headline)
        case "cut-sets":
            return _with_table(section, _cut_table)._replace(fill=_fill_cuts)
        case "importance":
            return _with_table(section, _importance_table)._replace(fill=_fill_importance)
        case "uncertainty":
            return section._replace(fill=_fill_uncertainty)
        case "alignments":
            return section._replace(fill=_fill_alignments)
        case "gates":
            return section._replace(fill=_fill_gates)

    def fill(outcome: Outcome, request: Request, result: Result) -> None:
        if section.name not in ("path-sets", "formula", "states", "simulation"):
            raise outcome.refusal(_LACKING.get(section.name, section.name))
        section.fill(outcome.single(section.name.replace("-", " ")), request, result)

    return section._replace(fill=fill, is_default=lambda outcome: False)
