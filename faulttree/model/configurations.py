"""Open-PSA's statements on the states of a plant: which it spends time in, and which cannot be."""

from collections.abc import Sequence
from typing import NamedTuple

from faulttree.errors import Place
from faulttree.model.definitions import Parameter
from faulttree.model.event_trees import SetHouse
from faulttree.model.formulas import Input


class Phase(NamedTuple):
    """A configuration, such as maintenance, in which the plant spends a fraction of its time."""

    name: str
    fraction: float
    houses: Sequence[SetHouse] = ()
    parameters: Sequence[Parameter] = ()  # each with its value in this phase
    label: str = ""
    place: Place | None = None


class Alignment(NamedTuple):
    """Phases that between them fill the whole time."""

    name: str
    phases: Sequence[Phase]
    label: str = ""
    place: Place | None = None


class Substitution(NamedTuple):
    """The constraint "hypothesis implies target" on every top event and sequence.

    The target of a delete term is False, and that of a recovery rule is an event.
    """

    name: str
    hypothesis: Input
    target: str | bool
    label: str = ""
    place: Place | None = None
