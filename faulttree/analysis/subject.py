"""One top event of a model, and the trees that answer questions about it."""

from collections.abc import Hashable
from functools import cached_property

from faulttree.analysis import crossings
from faulttree.analysis.lowering import Lowering
from faulttree.analysis.tree import Tree
from faulttree.bdd.compiler import Compiler
from faulttree.bdd.logic import TRUE
from faulttree.errors import NotDefinedError
from faulttree.laws.base import Law
from faulttree.model.system import System
from faulttree.text import listed


class Subject:
    def __init__(self, system: System, top: str, compiler: Compiler) -> None:
        self.system, self.top, self.compiler = system, top, compiler

    @cached_property
    def lowering(self) -> Lowering:
        return Lowering(self.system, [self.top])

    @cached_property
    def events(self) -> list[str]:
        literals = self.lowering.literals
        return [name for name in literals if name in self.system.events and literals[name] > TRUE]

    @property
    def literals(self) -> dict[str, int]:
        """Each gate and event, in the logic of `tree`."""
        return self.lowering.literals

    @cached_property
    def is_timed(self) -> bool:
        laws = self.system.laws
        return any(name in laws and laws[name].timed for name in self.events)

    def needed_time(self, time: float | None) -> float:
        """The time of analysis, which only a model with no timed event can do without."""
        if time is None and self.is_timed:
            raise NotDefinedError(
                "there is no time of analysis", None, "give a time, or a mission in the model"
            )
        return time or 0.0

    @cached_property
    def skeleton(self) -> Tree:
        """The logic over basic events, whether or not they have data."""
        laws: dict[Hashable, Law] = dict(self.system.laws.items())
        return Tree(self.lowering.logic, [self.lowering.literals[self.top]], laws, self.compiler)

    @cached_property
    def lacking_data(self) -> list[str]:
        return [name for name in self.events if name not in self.system.laws]

    def require_data(self) -> None:
        if missing := self.lacking_data:
            raise NotDefinedError(
                f"{listed(missing)} {'has' if len(missing) == 1 else 'have'} no probability or law",
                self.system.events[missing[0]].place,
                f"give it one, such as: event {missing[0]} = 0.01",
            )

    @cached_property
    def tree(self) -> Tree:
        """True while the top event holds."""
        self.require_data()
        return self.skeleton

    @cached_property
    def can_clear(self) -> bool:
        """Whether the top event may become false again."""
        return crossings.can_clear(self.tree.folded)

    @cached_property
    def first_failure(self) -> Tree:
        """True once the top event has ever held."""
        if self.can_clear:
            raise NotDefinedError(
                "NOT or XOR lets the top event become false again, so reliability and MTTF "
                "do not follow from its probability"
            )
        return self.tree
