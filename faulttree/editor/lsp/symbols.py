"""What the scanner finds in a file: the things that it defines, and each mention of a name."""

import re
from dataclasses import dataclass, field
from enum import Enum, auto

from faulttree import limits

_RANGE = re.compile(r"(.*)\[ *([0-9]{1,18}) *\.\. *([0-9]{1,18}) *\](.*)")


class Role(Enum):
    """What may stand where a word does."""

    DEFINITION = auto()
    EVENT = auto()  # or a gate
    NUMBER = auto()
    VALUE = auto()  # of an argument: a formula or a number
    TERM = auto()  # the a or b of the value a-b, which may also be one name
    COMPONENT = auto()
    ARGUMENT = auto()  # its name, in a use
    MEMBER = auto()  # a node, state or row, in its own block
    STATE = auto()  # after `is`
    END = auto()  # of a row
    UNIT = auto()
    FUNCTION = auto()
    KEYWORD = auto()


@dataclass(eq=False)
class Symbol:
    """`kind` is the keyword that defines it, or argument, state, node, row or end state."""

    name: str
    kind: str
    file: str
    span: tuple[int, int]  # of its name
    statement: tuple[int, int]
    parent: "Symbol | None" = None
    label: str = ""
    is_ranged: bool = False
    component: str = ""  # of a use
    summary: str = ""  # stands for the statement of a file that is not `.ft`
    members: dict[str, "Symbol"] = field(default_factory=dict)

    @property
    def identity(self) -> tuple[str, int, str]:
        return self.file, self.span[0], self.name


@dataclass(eq=False, slots=True)
class Mention:
    start: int
    end: int
    written: str  # with no backticks
    role: Role
    scope: Symbol | None = None  # the component or block that it stands in
    owner: str = ""  # the name before `is`, the component of an argument, or a term's whole value
    is_range: bool = False
    defines: Symbol | None = None

    @property
    def names(self) -> list[str]:
        found = _RANGE.fullmatch(self.written) if self.is_range else None
        if not found:
            return [self.written]
        stem, first, last, tail = found.groups()
        width = len(first) if first.startswith("0") else 0
        numbers = range(int(first), int(last) + 1)[: limits.EDITOR_RANGE_NAMES]
        return [f"{stem}{number:0{width}d}{tail}" for number in numbers] or [self.written]


@dataclass
class Scan:
    symbols: list[Symbol] = field(default_factory=list)  # members too, in reading order
    mentions: list[Mention] = field(default_factory=list)
