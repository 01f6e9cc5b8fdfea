"""The report: its sections, filled for each top event and told as blocks."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from faulttree import budget, limits
from faulttree.analysis import offers
from faulttree.analysis.questions import (
    alignments,
    availability,
    closed_form,
    cut_sets,
    gates,
    importance,
    life,
    probability,
    requirements,
    safety,
    simulation,
    states,
    uncertainty,
)
from faulttree.analysis.section import SIMULATION, Request, Result, Section
from faulttree.analysis.subjects import Subject, as_top_events, subjects
from faulttree.analysis.top_event import TopEvent, top_events
from faulttree.bdd.compiler import Compiler
from faulttree.checking.system import System
from faulttree.document.blocks import Block, Facts, Paragraph
from faulttree.errors import LimitError, NotDefinedError, TooLargeError
from faulttree.model.statements import Requirement

# In the order in which they are computed. A new question is a line here.
_SECTIONS = (
    probability.SECTION,
    alignments.SECTION,
    life.SECTION,
    safety.SECTION,
    availability.SECTION,
    states.SECTION,
    gates.SECTION,
    cut_sets.CUT_SETS,
    cut_sets.PATH_SETS,
    importance.SECTION,
    closed_form.SECTION,
    uncertainty.SECTION,
    simulation.SECTION,
)
SECTIONS = {section.name: section for section in _SECTIONS}
_LISTS = (cut_sets.CUT_SETS.name, importance.SECTION.name)


SEQUENCES = "sequences"  # the one section that is of the whole model, and not of a top event

ALIGNMENTS = alignments.SECTION.name  # of each top event, and of each sequence too

_EXACT_SHARE = 0.5  # of the time, where a simulation is to follow


class Report(NamedTuple):
    system: System
    request: Request
    tops: Sequence[TopEvent]  # to draw; a sequence or end state has one for each initiator
    results: Sequence[Result]  # one for each name; `_top` holds its top event or outcome
    sequences: Result | None = None

    @property
    def parts(self) -> list[Result]:
        return [*filter(None, [self.sequences]), *self.results]


def make_report(
    system: System, names: Sequence[str], request: Request, compiler: Compiler
) -> Report:
    """Of the named tops; or else of the model's tops and its event trees."""
    if ALIGNMENTS in request.show:
        alignments.require_some(system)
    is_asked = SEQUENCES in request.show
    own_sections = [name for name in request.show if name != SEQUENCES]
    is_alone = is_asked and not own_sections and not request.show_all
    tops = [] if is_alone else subjects(system, names or system.tops, compiler)
    needs_top = set(own_sections) - {"probability", ALIGNMENTS} or request.times is not None
    if not tops and (needs_top or system.is_library):
        system.top(None)  # raises, and says what can be named
    is_wanted = request.insists_on(ALIGNMENTS) or not request.show
    is_default = system.event_trees and not names and is_wanted
    # Requirements are judged whatever is shown.
    required = [found.name for found in system.model.requirements]
    sequences = None
    if is_asked or is_default or not tops or any(map(system.is_outcome, required)):
        from faulttree.analysis.event_trees.tables import section

        sequences = section(system, request, compiler, is_asked or _must_answer(system, tops))
        sequences["_is_shown"] = is_asked or not names
    found = results(tops, request) if tops else []
    if sequences is not None and not tops:
        _judge_gates(sequences, request, compiler)
    return Report(system, request, as_top_events(tops), found, sequences)


def judged(system: System, request: Request, compiler: Compiler) -> Result:
    """Every requirement of the model, and nothing else."""
    found = Result(system)
    if any(system.is_outcome(requirement.name) for requirement in system.model.requirements):
        from faulttree.analysis.event_trees.tables import section

        sequences = section(system, request, compiler, is_owed=True)
        found.update((key, sequences[key]) for key in ("requirements", "_verdicts", "notes"))
    _judge_gates(found, request, compiler)
    return found


def _judge_gates(result: Result, request: Request, compiler: Compiler) -> None:
    required = required_of_gates(result.system)
    names = [requirement.name for requirement in required]
    tops = {top.written_name: top for top in top_events(result.system, names, compiler)}
    for requirement in required:
        verdict = requirements.judge(tops[requirement.name], requirement, request.time)
        requirements.record(result, requirement, verdict)


def _must_answer(system: System, tops: Sequence[Subject]) -> bool:
    """With data, and nothing else to report, sequences that cannot be given are an error."""
    return not tops and system.events.keys() & system.under_headings <= system.laws.keys()


def required_of_gates(system: System) -> list[Requirement]:
    return [found for found in system.model.requirements if not system.is_outcome(found.name)]


def results(tops: Sequence[Subject], request: Request) -> list[Result]:
    """Fills one section for every top before the next, so no probability waits for the rest."""
    found = [
        Result(top.system, top=top.written_name, time=request.time, exact=True) for top in tops
    ]
    for top, result in zip(tops, found):
        result.note_substitutions()
        result["_top"] = top
        is_needed = request.insists_on("mttf") or top.system.model.requirements
        if isinstance(top, TopEvent) and not is_needed:
            top.most_states = limits.DEFAULT_REPORT_STATES
    with budget.share(_EXACT_SHARE if request.simulates else 1):
        for name in (name for name in SECTIONS if name != SIMULATION):
            _fill_all(name, tops, request, found)
            if name == "probability":
                _judge_requirements(tops, request, found)
    _fill_all(SIMULATION, tops, request, found)
    for top, result in zip(tops, found):
        if not request.simulates:
            offers.note_offer(top, request, result)
        elif any(row["value"] is None for row in result["requirements"]):
            result.note("only an exact figure or proven bounds can meet a requirement")
    return found


def _fill_all(name: str, tops: Sequence[Subject], request: Request, found: list[Result]) -> None:
    refusals = []
    for done, (top, result) in enumerate(zip(tops, found)):
        if _is_wanted(name, top, request):
            own = replace(request, tops_left=len(tops) - done)
            refusals.append(_fill(name, top, own, result))
    # With data, a probability that cannot be given is an error even if nobody asked for it.
    is_owed = name == "probability" and refusals and not any(s.lacking_data for s in tops)
    if (name in request.show or is_owed) and all(refusals) and not _gives_way(name, request):
        raise _refusal(next(filter(None, refusals)), name, tops[0], request)


def _gives_way(name: str, request: Request) -> bool:
    """Whether a simulation stands in for this section, so that its refusal is only a note."""
    return request.simulates and name in offers.STANDS_IN_FOR


def _refusal(
    error: NotDefinedError | LimitError, name: str, top: Subject, request: Request
) -> Exception:
    key = offers.STANDS_IN_FOR.get(name)
    return offers.with_offer(error, key, top, request.time) if key else error


def _judge_requirements(tops: Sequence[Subject], request: Request, found: list[Result]) -> None:
    """Each goes with its own top, or else with the first above it, or else with the first."""
    system = tops[0].system
    for requirement in required_of_gates(system):
        name = requirement.name
        ranks = [(s.written_name != name, name not in system.below([s.name])) for s in tops]
        home = ranks.index(min(ranks))
        verdict = requirements.judge(tops[home].other_top(name), requirement, request.time)
        requirements.record(found[home], requirement, verdict)
    for top, result in zip(tops, found):
        for requirement in system.model.requirements:
            if requirement.name == top.name and not isinstance(top, TopEvent):
                requirements.record(result, requirement, top.judge(requirement, request.time))


def section_for(name: str, top: Subject) -> Section:
    if isinstance(top, TopEvent):
        return SECTIONS[name]
    from faulttree.analysis.outcomes.sections import for_outcomes

    return for_outcomes(SECTIONS[name])


def _is_wanted(name: str, top: Subject, request: Request) -> bool:
    whole = SECTIONS[name].part_of
    if whole and name not in request.show:
        if request.show and not request.insists_on(whole):
            return False
    elif request.show or request.insists_on(name):
        return request.insists_on(name)
    elif request.is_brief and name in _LISTS and not top.lacking_data:
        return False
    try:
        return section_for(name, top).is_default(top)
    except (NotDefinedError, LimitError):
        return False


def _fill(name: str, top: Subject, request: Request, result: Result) -> NotDefinedError | None:
    """Gives the reason, if the section cannot apply to this top at all."""
    section = section_for(name, top)
    result.update(dict.fromkeys(section.keys))
    if not (isinstance(top, TopEvent) or name in request.show or top.can_have(name)):
        return None  # nobody misses the MTTF of a sequence, so it gets no note
    try:
        if name != SIMULATION:  # which minds the time itself, and keeps what it has
            budget.check(f"{top.name}: {name}")
        section.fill(top, request, result)
    except NotDefinedError as error:
        result.note(f"no {name}: {error.message}")
        return error
    except TooLargeError as error:
        result.note(f"no {name} by default, since {error}; ask with --show {name}")
    except LimitError as error:
        if (name == "probability" or name in request.show) and not _gives_way(name, request):
            raise _refusal(error, name, top, request) from None
        result.note(f"no {name}: {error}")
    return None


def _filled(result: Result) -> list[Section]:
    """A section with a key of its own is shown if that holds something; the others, if asked."""
    every = (section_for(name, result["_top"]) for name in SECTIONS)
    return [s for s in every if s.keys[0] in result and (len(s.keys) > 1 or result[s.keys[0]])]


def headline(result: Result) -> list[Block]:
    facts = [fact for section in _filled(result) for fact in section.headline(result)]
    return [Facts(facts)] if facts else []


def figures(result: Result) -> list[Block]:
    return [block for section in _filled(result) for block in section.figures(result)]


def details(result: Result) -> list[Block]:
    return [block for section in _filled(result) for block in section.details(result)]


def notes(result: Result) -> list[Block]:
    return [Paragraph(note, is_note=True) for note in result["notes"]]
