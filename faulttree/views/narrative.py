"""A summary's results, told in blocks for a reader."""

from collections.abc import Iterator, Sequence

from faulttree.analysis.request import Result
from faulttree.model.system import System
from faulttree.views import causes_narrative as causes
from faulttree.views.blocks import Block, Facts, Heading, Paragraph, Table
from faulttree.views.numbers import chance, duration, figure, rate, unit_word

Fact = tuple[str, str, str]


def document(system: System, results: Sequence[Result]) -> Iterator[Block]:
    if system.model.title:
        yield Heading(1, system.model.title)
    if system.changes:
        yield Paragraph(f"What if {'; '.join(system.changes)}")
    for result in results:
        yield Heading(2, result["top"], system.label(result["top"]))
        yield from Narrative(system, result).blocks()


class Narrative:
    def __init__(self, system: System, result: Result) -> None:
        self.system, self.result, self.unit = system, result, system.unit

    def blocks(self) -> Iterator[Block]:
        yield from self.headline()
        yield from self.requirements()
        yield from self.curve()
        yield from causes.sets(self.system, self.result, "cut_sets")
        yield from causes.sets(self.system, self.result, "path_sets")
        yield from causes.importance(self.system, self.result)
        yield from causes.formula(self.system, self.result)
        yield from self.gates()
        yield from self.notes()

    def headline(self) -> Iterator[Block]:
        if facts := [*self._at_time(), *self._life()]:
            yield Facts(facts)

    def _at_time(self) -> Iterator[Fact]:
        result = self.result
        if result.get("probability") is None:
            return
        when = duration(result["time"], self.unit) if result["_is_timed"] else ""
        name = f"Probability {'at' if result['_can_clear'] else 'by'} {when}"
        probability = chance(result["probability"], result["_complement"])
        yield name if when else "Probability", probability, "exact"
        if result["reliability"] is not None:
            yield "Reliability", chance(result["reliability"], result["_unreliability"]), ""
        for key, name in (("density", "Failure density"), ("hazard", "Hazard rate")):
            if result[key] is not None:
                yield name, rate(result[key], self.unit), ""

    def _life(self) -> Iterator[Fact]:
        for key, name in (
            ("mttf", "MTTF"),
            ("median_life", "Median life"),
            ("b10_life", "B10 life"),
        ):
            if (value := self.result.get(key)) is not None:
                years = self.system.in_years(value)
                remark = duration(years, "year") if 2 <= years < 1e300 and years != value else ""
                yield name, duration(value, self.unit), remark

    def requirements(self) -> Iterator[Block]:
        rows = [
            (
                "met" if found["met"] else "NOT MET",
                found["text"],
                self._measured(found["value"], measure),
            )
            for found, measure in zip(self.result["requirements"], self.result.get("_measures", ()))
        ]
        if rows:
            yield Heading(3, "Requirements")
            yield Table(("Verdict", "Requirement", "Value"), rows, "lll")

    def _measured(self, value: float | None, measure: str) -> str:
        if value is None:
            return "cannot be decided"
        if measure in ("mttf", "frequency"):
            return (duration if measure == "mttf" else rate)(value, self.unit)
        return chance(value)

    def curve(self) -> Iterator[Block]:
        if not (curve := self.result.get("curve")):
            return
        columns = {f"Time ({unit_word(self.unit)})": list(map(figure, curve["time"]))}
        for key in ("probability", "reliability", "density", "hazard"):
            if any(value is not None for value in curve[key]):
                shown = chance if key in ("probability", "reliability") else figure
                columns[key.capitalize()] = [shown(value) for value in curve[key]]
        yield Heading(3, "Over time")
        yield Table(list(columns), zip(*columns.values()), "r" * len(columns))

    def gates(self) -> Iterator[Block]:
        if gates := self.result.get("gates"):
            rows = [(name, chance(value), self.system.label(name)) for name, value in gates.items()]
            yield Heading(3, "Gates")
            yield Table(("Gate", "Probability", ""), rows, "lrl")

    def notes(self) -> Iterator[Block]:
        return (Paragraph(note, is_note=True) for note in self.result["notes"])
