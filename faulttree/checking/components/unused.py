"""Components that no use reaches, and the parts of a use that no top reaches."""

from collections.abc import Iterable, Iterator

from faulttree.checking.components.library import FORMULA, NUMBER, Pattern
from faulttree.checking.mode_names import channel_of
from faulttree.model import units
from faulttree.model.components import Expansion
from faulttree.model.definitions import Definition, Event, Gate, Parameter
from faulttree.model.formulas import Input, InState
from faulttree.model.model import Model
from faulttree.model.rewriting import Rewriter


class _WithoutOuterStates(Rewriter):
    """The states of a Markov model from outside are unknown, so each becomes a plain event."""

    def __init__(self, pattern: Pattern) -> None:
        self._own = pattern.own
        self.stand_ins: list[str] = []

    def formula(self, formula: Input) -> Input:
        if isinstance(formula, InState) and formula.model not in self._own:
            self.stand_ins.append(f"{formula.model} is {formula.state}")
            return self.stand_ins[-1]
        return super().formula(formula)


def trial_model(pattern: Pattern, model: Model) -> Model:
    """A component alone, for checking. What comes from outside it has no law and no value."""
    component, rewriter = pattern.component, _WithoutOuterStates(pattern)
    own = [rewriter.statement(known) for known in component.definitions]
    outer: dict[str, Definition] = {name: Parameter(name, None) for name in pattern.roles[NUMBER]}
    outer |= {name: Event(name) for name in (*pattern.roles[FORMULA], *rewriter.stand_ins)}
    outer = {n: d for n, d in outer.items() if not (n in pattern.own or channel_of(n, pattern.own))}
    stated = model._sources.get(component.place.source) if component.place else None
    unit = units.life_unit(stated or model.unit)
    outer = {name: known for name, known in outer.items() if units.count_named(name) != unit}
    return Model(
        [*(known for known in own if isinstance(known, Definition)), *outer.values(), Event("")],
        [""],
        unit=unit,
        dependencies=[d for d in component.dependencies if outer.keys().isdisjoint(d.names)],
    )


def offered_gates(expansion: Expansion, used: Iterable[str]) -> Iterator[str]:
    """The gates of each use that serves the model. It need not take all that a component offers."""
    serving: set[str] = set()
    for name in used:
        use = expansion.owners.get(name)
        while use is not None and use not in serving:
            serving.add(use)
            use = expansion.outer_uses.get(use)
    for made in expansion.copies:
        if isinstance(made, Gate) and expansion.owners[made.name] in serving:
            yield made.name


def is_side_gate(expansion: Expansion, name: str) -> bool:
    """Whether it lies within a use that has another top, and so is no top of the model."""
    use = expansion.owners.get(name)
    while use is not None and (use == name or use not in expansion.owners):
        use = expansion.outer_uses.get(use)
    return use is not None
