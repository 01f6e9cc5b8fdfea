"""Rewrites a model for the formats that have neither substitutions nor alignments."""

from dataclasses import replace

from faulttree.checking.statements.configurations import obeying
from faulttree.checking.system import System
from faulttree.errors import Findings
from faulttree.formats.exporting import cannot_hold
from faulttree.model.definitions import Gate
from faulttree.model.model import Model
from faulttree.text import listed


def without_configurations(system: System, target: str, findings: Findings) -> Model:
    """Each top event gets the substitutions as gates. Alignments are left out, with a warning."""
    model, rules = system.model, system.constraints
    if model.alignments:
        names = listed([alignment.name for alignment in model.alignments])
        message = f"{target} has no place for alignments, so the results of {names} are left out"
        findings.warn(message, model.alignments[0].place, "--set gives the results of one phase")
    definitions = model.definitions
    if rules:
        _check_tops_stand_alone(system, target)
        message = "the substitutions become gates under each top event, and bind no other gate"
        findings.warn(message, rules[0].place)
        tops = set(system.tops)
        definitions = [
            replace(known, formula=obeying(known.formula, rules))
            if isinstance(known, Gate) and known.name in tops
            else known
            for known in (*definitions, *rules)
        ]
    return replace(
        model, definitions=definitions, tops=system.tops, substitutions=(), alignments=()
    )


def _check_tops_stand_alone(system: System, target: str) -> None:
    """A gate can take the constraints only if no other result is computed from it."""
    used = {name for gate in system.gates for name in system.inputs(gate)} | set(system.coupled)
    free = {name for name in system.tops if name in system.gates and name not in used}
    asked = [*system.tops, *(requirement.name for requirement in system.model.requirements)]
    others = ["event trees"] if system.event_trees else [n for n in asked if n not in free]
    if others:
        what = f"substitutions that bear on {listed(list(dict.fromkeys(others)))}"
        raise cannot_hold(target, what, system.constraints[0].place, "keep the model in Open-PSA")
