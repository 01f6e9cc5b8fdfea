"""A summary's results, told in blocks for a reader."""

from collections.abc import Iterator, Sequence

from faulttree.analysis.request import Result
from faulttree.checking.system import System
from faulttree.document.blocks import Block, Facts, Heading, Paragraph, Table
from faulttree.document.numbers import between, chance, duration, figure, rate, unit_word
from faulttree.views import causes_narrative as causes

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
        yield from self.availability()
        yield from self.uncertainty()
        yield from self.curve()
        yield from self.states()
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
        name = "Unavailability" if result.get("_is_repaired") else "Probability"
        if result["_is_timed"]:
            word = "at" if result.get("_can_clear", True) else "by"
            name += f" {word} {duration(result['time'], self.unit)}"
        if not result["exact"]:
            yield name, between(**result["bounds"]), "bounds, not exact"
            return
        yield name, chance(result["probability"], result["_complement"]), "exact"
        rates = {"density": "Failure density", "hazard": "Hazard rate"}
        if result.get("_can_clear"):
            rates = {"frequency": "Failure frequency"}
        if result["reliability"] is not None:
            remark = "no failure at all until then" if result.get("_can_clear") else ""
            yield "Reliability", chance(result["reliability"], result["_unreliability"]), remark
        elif (guess := result.get("vesely", {}).get("reliability")) is not None:
            yield "Reliability (Vesely)", chance(guess), "an approximation"
        for key, name in rates.items():
            if result[key] is not None:
                yield name, rate(result[key], self.unit), ""

    def _life(self) -> Iterator[Fact]:
        names = {"mttf": "MTTF", "median_life": "Median life", "b10_life": "B10 life"}
        if self.result.get("_can_clear"):
            names["mttf"] = "MTTF, to the first failure"
        for key, name in names.items():
            if (value := self.result.get(key)) is not None:
                yield self._duration(name, value)
        if (guess := self.result.get("vesely", {}).get("mttf")) is not None:
            yield "MTTF (Vesely)", duration(guess, self.unit), "an approximation"

    def _duration(self, name: str, value: float | None) -> Fact:
        years = self.system.in_years(value or 0.0)
        remark = duration(years, "year") if 2 <= years < 1e300 and years != value else ""
        return name, duration(value, self.unit), remark

    def availability(self) -> Iterator[Block]:
        if not (found := self.result.get("availability")):
            return
        facts = []
        if found["mean_unavailability"] is not None:
            name = f"Mean unavailability over {duration(self.result['time'], self.unit)}"
            facts.append((name, chance(found["mean_unavailability"]), "PFDavg"))
        if found["availability"] is not None:
            nines = f"{figure(found['nines'], 3)} nines"
            facts += [
                (
                    "Long-run availability",
                    chance(found["availability"], found["unavailability"]),
                    nines,
                ),
                (
                    "Long-run unavailability",
                    chance(found["unavailability"], found["availability"]),
                    "",
                ),
                ("Downtime a year", duration(found["downtime_hours_per_year"], "hour"), ""),
                ("Long-run failure frequency", rate(found["frequency"], self.unit), ""),
                self._duration("Mean up time", found["mean_up_time"]),
                self._duration("Mean down time", found["mean_down_time"]),
            ]
        yield from [Facts(facts)] if facts else []

    def uncertainty(self) -> Iterator[Block]:
        if found := self.result.get("uncertainty"):
            yield Heading(
                3,
                "Uncertainty",
                f"estimated from {found['samples']:,} samples, seed {found['seed']}",
            )
            names = {
                "sd": "Standard deviation",
                "p05": "5% point",
                "median": "Median",
                "p95": "95% point",
            }
            error = f"standard error {figure(found['standard_error'], 2)}"
            rows = [(name, figure(found[key], 4), "") for key, name in names.items()]
            yield Facts([("Mean", figure(found["mean"], 4), error), *rows])

    def states(self) -> Iterator[Block]:
        for model, states in (self.result.get("states") or {}).items():
            rows = [
                (state, chance(p["probability"]), chance(p["steady"]))
                for state, p in states.items()
            ]
            yield Heading(3, f"States of {model}")
            yield Table(("State", "Probability", "Long run"), rows, "lrr")

    def verdicts(self) -> list[tuple[bool, str, str]]:
        return [
            (found["met"], found["text"], self._measured(found["value"], measure))
            for found, measure in zip(self.result["requirements"], self.result.get("_measures", ()))
        ]

    def requirements(self) -> Iterator[Block]:
        if rows := [("met" if met else "NOT MET", *rest) for met, *rest in self.verdicts()]:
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
        names = {
            key: key.capitalize() for key in ("probability", "reliability", "density", "hazard")
        }
        if not self.result["exact"]:
            names = {"lower": "Lower bound", "upper": "Upper bound"}
        elif self.result.get("_is_repaired"):
            names = {
                "probability": "Unavailability",
                "reliability": "Reliability",
                "frequency": "Frequency",
            }
        for key, name in names.items():
            if any(value is not None for value in curve[key]):
                shown = figure if key in ("density", "hazard", "frequency") else chance
                columns[name] = [shown(value) for value in curve[key]]
        yield Heading(3, "Over time")
        yield Table(list(columns), zip(*columns.values()), "r" * len(columns))

    def gates(self) -> Iterator[Block]:
        if gates := self.result.get("gates"):
            rows = [(name, chance(value), self.system.label(name)) for name, value in gates.items()]
            yield Heading(3, "Gates")
            yield Table(("Gate", "Probability", ""), rows, "lrl")

    def notes(self) -> Iterator[Block]:
        return (Paragraph(note, is_note=True) for note in self.result["notes"])
