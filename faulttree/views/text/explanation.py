"""The calculation step by step, told as a teacher would."""

from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from faulttree import budget, files
from faulttree.analysis.iec61508.comparison import compare, is_safety_function
from faulttree.analysis.questions import factorization
from faulttree.analysis.questions.factorization import (
    Cases,
    Definition,
    GateStep,
    Operand,
    Solution,
    Split,
)
from faulttree.analysis.section import AT_ONE_INSTANT
from faulttree.analysis.subjects import as_top_events
from faulttree.analysis.top_event import TopEvent
from faulttree.bdd.compiler import Compiler
from faulttree.checking.system import checked
from faulttree.document.blocks import Block, Heading, Paragraph, Working
from faulttree.document.numbers import chance, duration, figure, per_year
from faulttree.errors import ModelError, NotDefinedError, TooLargeError
from faulttree.laws.base import Law
from faulttree.laws.lifetimes import Exponential, Weibull
from faulttree.laws.multistate import Conditional
from faulttree.model.model import Model
from faulttree.model.notation import expression_text
from faulttree.text import listed
from faulttree.views import options
from faulttree.views.text import iec61508, markdown, terminal

if TYPE_CHECKING:
    from faulttree.analysis.outcomes.outcome import Outcome


class Explanation:
    """Made by `explain`. `str` gives the text, and `probabilities` what the steps come to.

    For each proof-tested top, `subsystems` has the rows that compare it with IEC 61508-6.
    """

    def __init__(self, blocks: Sequence[Block], probabilities: dict[str, float]) -> None:
        self._blocks, self.probabilities = blocks, probabilities
        self.subsystems: dict[str, list[dict[str, Any]]] = {}

    def __str__(self) -> str:
        return self.render()

    def _repr_markdown_(self) -> str:
        return self.render("markdown")

    def render(self, format: str = "text") -> str:
        """As `text` or `markdown`."""
        return "".join(self._pieces(format))

    def save(self, path: files.PathLike, format: str | None = None) -> None:
        files.write(path, self._pieces(format or format_of(path)))

    def _pieces(self, format: str, styled: bool = False) -> Iterator[str]:
        if format not in ("text", "markdown"):
            raise ModelError(f"there is no format named {format}", None, "use text or markdown")
        is_text = format == "text"
        lines = terminal.lines(self._blocks, styled) if is_text else markdown.lines(self._blocks)
        return (f"{line}\n" for line in lines)


def format_of(path: files.PathLike | None) -> str:
    return "markdown" if str(path).lower().endswith((".md", ".markdown")) else "text"


def explain(model: Model, top: options.Names = None, *, time: options.Time = None) -> Explanation:
    """Works out each top event, or those named, in steps that can be checked by hand."""
    system = checked(model)
    moment = options.time_of(system, time)
    blocks: list[Block] = [Heading(1, model.title)] if model.title else []
    if system.changes:
        blocks.append(Paragraph(system.what_if))
    probabilities, subsystems = {}, dict[str, list[dict[str, Any]]]()
    with budget.within(budget.Limits()):
        for asked in options.asked(system, top, Compiler()):
            given = []
            for event in as_top_events([asked]):
                when = event.needed_time(moment)
                standard, rows = _beside_the_standard(event, when) if event is asked else ([], [])
                steps, probability = _worked(event, when, is_optional=bool(rows))
                blocks += Heading(2, event.name, event.system.label(event.name)), *standard
                blocks += [Heading(3, "At one instant")] * bool(rows) + steps
                given.append(probability)
                probabilities[event.written_name] = probability
                subsystems |= {event.written_name: rows} if rows else {}
            if not isinstance(asked, TopEvent) and asked.has_frequency:
                blocks += _frequency(asked, given)
            if not isinstance(asked, TopEvent) and any(event.is_tested for event in asked.tops):
                blocks.append(Paragraph(AT_ONE_INSTANT, is_note=True))
    if system.is_uncertain:
        blocks.append(Paragraph("each uncertain number is taken at its mean", is_note=True))
    explanation = Explanation(blocks, probabilities)
    explanation.subsystems = subsystems
    return explanation


def _beside_the_standard(top: TopEvent, time: float) -> tuple[list[Block], list[dict[str, Any]]]:
    if not (time and is_safety_function(top)):
        return [], []
    top.require_data()
    try:
        found = compare(top, time)
    except (NotDefinedError, TooLargeError) as error:
        why = error.message if isinstance(error, ModelError) else error
        return [Paragraph(f"The formulas of IEC 61508-6 are left out: {why}.")], []
    unit = top.system.unit
    return list(iec61508.blocks(found, time, unit)), iec61508.rows(found, unit)


def _worked(top: TopEvent, time: float, is_optional: bool) -> tuple[list[Block], float]:
    """The steps, and the probability. If optional, steps that are too many are left out."""
    try:
        worked = factorization.work(top, time)
    except NotDefinedError as error:
        if not is_optional:
            raise
        probability = float(top.structure.chances(np.array([time])).true[0])
        when = duration(time, top.system.unit)
        text = f"{error.message}. At t = {when}, its exact probability is {chance(probability)}."
        return [Paragraph(text)], probability
    return list(_lesson(top, time, worked)), worked.solution.chance[0]


def _frequency(outcome: "Outcome", given: Sequence[float]) -> Iterator[Block]:
    """Each initiator's frequency, times the probability of the outcome given it."""
    scale, word = per_year(outcome.system.unit)
    pairs = [(scale * rate, p) for rate, p in zip(outcome.rates(), given)]
    terms = [f"f_{initiator}·F_{top.name}" for initiator, top in outcome.parts.items()]
    left = f"f_{outcome.name}"
    steps = [
        " + ".join(f"{figure(rate)} × {chance(p)}" for rate, p in pairs),
        f"{figure(sum(rate * p for rate, p in pairs))} per {word}",
    ]
    yield Heading(2, f"The frequency of {outcome.name}")
    yield Working([f"{left} = {' + '.join(terms)}", *(f"{' ' * len(left)} = {s}" for s in steps)])


def _lesson(top: TopEvent, time: float, worked: factorization.Worked) -> Iterator[Block]:
    system, solution = top.system, worked.solution
    when = f" at t = {duration(time, system.unit)}" if top.is_timed else ""
    yield Paragraph(f"F_X is the probability that X holds{when}.")
    if solution.gates:
        yield from (Heading(3, "The tree"), Working(list(map(_definition, solution.gates))))
    if worked.events:
        lines = [
            _event(top, key, worked.laws[key], time, pair) for key, pair in worked.events.items()
        ]
        yield from (Heading(3, "The basic events"), Working(lines))
    yield from _steps(solution, "Gate by gate")
    yield from (Heading(3, "The result"), Working([_answer(f"F_{top.name}", solution)]))
    if worked.naive is not None:
        exact = solution.chance[0]
        error = f", {_how_far(worked.naive, exact)}" if exact else ""
        yield Paragraph(
            "Ignoring the repetition, as if the inputs of every gate were independent, "
            f"would have given {chance(worked.naive)}{error}."
        )


def _how_far(naive: float, exact: float) -> str:
    if abs(naive - exact) <= 1e-12 * exact:
        return "which happens to be the same"
    side = "high" if naive > exact else "low"
    return f"which is {figure(100 * abs(naive / exact - 1), 3)}% too {side}"


def _event(top: TopEvent, key: object, law: Law, time: float, pair: factorization.Pair) -> str:
    known = top.system.events.get(str(key))
    formula = ""
    if isinstance(law, Exponential):
        formula = f"1 − exp(−{figure(law.rate)} × {figure(time)}) = "
    elif isinstance(law, Weibull):
        age = figure(max(0.0, time - law.location))
        formula = f"1 − exp(−({age}/{figure(law.scale)})^{figure(law.shape)}) = "
    elif law is not top.system.laws.get(str(key)) and law.timed:
        is_chain = isinstance(law, Conditional) and law.whole.pairs is not None
        formula = f"({'from its Markov chain' if is_chain else 'by integration'}) "
    elif law.timed and known and known.law is not None:
        formula = f"{expression_text(known.law)} at {duration(time, top.system.unit)} = "
    return f"F_{key} = {formula}{chance(*pair)}"


def _definition(gate: Definition) -> str:
    inputs = [f"not {name}" if is_negated else name for name, is_negated in gate.inputs]
    if gate.kind.endswith("path"):
        return f"{gate.name} = {gate.kind} through the network of {', '.join(inputs)}"
    if gate.k is not None:
        return f"{gate.name} = {gate.k} of ({', '.join(inputs)})"
    return f"{gate.name} = {f' {gate.kind} '.join(inputs)}"


def _steps(solution: Solution, heading: str | None) -> Iterator[Block]:
    for step in solution.steps:
        if isinstance(step, Split | Cases):
            yield from _split(step) if isinstance(step, Split) else _alternatives(step)
            heading = f"Case {solution.tag}, continued" if solution.tag else "Gate by gate"
        else:
            yield from [Heading(3, heading)] if heading else []
            yield Working(_gate(step))
            heading = None


def _split(step: Split) -> Iterator[Block]:
    pivot, cases = step.pivot.name, (step.failed, step.working)
    yield Heading(3, f"Factorizing {step.name} on {pivot}")
    why = f"{pivot} is repeated under {step.name}, whose inputs are therefore not independent."
    if not step.is_repeated:
        why = f"The network {step.name} is neither in series nor in parallel."
    yield Paragraph(
        f"{why} Solve it once with {pivot} failed and once with {pivot} working, and weigh the two."
    )
    for case, state in zip(cases, ("has failed", "has not failed")):
        yield from _case(step.name, case, f"{pivot} {state}")
    p, (a, b) = chance(step.pivot.chance[0]), (chance(case.chance[0]) for case in cases)
    formula = f"F_{pivot}·F_{cases[0].tag} + (1 − F_{pivot})·F_{cases[1].tag}"
    yield Heading(3, f"Combining cases {cases[0].tag} and {cases[1].tag}")
    yield Working(
        _equation(step.name, formula, f"{p} × {a} + (1 − {p}) × {b}", chance(*step.chance))
    )


def _alternatives(step: Cases) -> Iterator[Block]:
    names = [name for name, _, _ in step.cases if name]
    yield Heading(3, f"Taking {step.name} case by case")
    yield Paragraph(
        f"{listed(names)} are alternatives, so the inputs of {step.name} are not independent. "
        "Solve it once for each case, and weigh the cases by their probabilities."
    )
    none = f"(1 − {' − '.join(f'F_{name}' for name in names)})"
    symbols, numbers = [], []
    for name, share, case in step.cases:
        yield from _case(step.name, case, f"{name} holds" if name else "none of them holds")
        symbols.append(f"{f'F_{name}' if name else none}·F_{case.tag}")
        numbers.append(f"{chance(share)} × {chance(case.chance[0])}")
    yield Heading(3, f"Combining cases {listed([case.tag for _, _, case in step.cases])}")
    yield Working(
        _equation(step.name, " + ".join(symbols), " + ".join(numbers), chance(*step.chance))
    )


def _case(name: str, case: Solution, condition: str) -> Iterator[Block]:
    yield Heading(3, f"Case {case.tag}: {condition}")
    if isinstance(case.answer, bool):
        yield Working([f"{name} = {str(case.answer).lower()}"])
    else:
        same = case.answer.name == name
        reduced = [] if same else [f"{name} = {'not ' * case.answer.is_negated}{case.answer.name}"]
        yield Working([*reduced, *map(_definition, case.gates)])
    yield from _steps(case, None)
    yield Working([_answer(f"F_{case.tag}", case)])


def _answer(symbol: str, solution: Solution) -> str:
    same = "" if isinstance(solution.answer, bool) else _term(solution.answer, True, False)
    return " = ".join(dict.fromkeys(filter(None, [symbol, same, chance(*solution.chance)])))


def _term(operand: Operand, failed: bool, in_numbers: bool) -> str:
    text = chance(operand.chance[0]) if in_numbers else f"F_{operand.name}"
    text = f"({text})" if in_numbers and " " in text else text
    return text if failed != operand.is_negated else f"(1 − {text})"


def _gate(step: GateStep) -> list[str]:
    if step.kind in ("and", "or"):
        is_and = step.kind == "and"
        forms = [
            "1 − " * (not is_and) + times.join(_term(part, is_and, numbers) for part in step.inputs)
            for times, numbers in (("·", False), (" × ", True))
        ]
        return _equation(step.name, *forms, chance(*step.chance))
    counted = range(step.k or 1, len(step.counts), 1 if step.k else 2)
    factors = " × ".join(
        f"({_term(i, False, True)} + {_term(i, True, True)}·x)" for i in step.inputs
    )
    return [
        f"P(j), that just j inputs of {step.name} hold, is the coefficient of x^j in",
        f"  {factors}",
        *_equation(
            step.name,
            " + ".join(f"P({j})" for j in counted),
            " + ".join(chance(step.counts[j]) for j in counted),
            chance(*step.chance),
        ),
    ]


def _equation(name: str, first: str, *others: str) -> list[str]:
    indent = " " * (len(name) + 2)
    return [f"F_{name} = {first}", *(f"{indent} = {side}" for side in dict.fromkeys(others))]
