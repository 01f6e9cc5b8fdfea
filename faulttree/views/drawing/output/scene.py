"""A picture as shapes and text, in points, with y downward. SVG and DOT are both made from it."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

Point = tuple[float, float]

A4 = (842, 595)  # landscape
INK, GREY, PALE, WHITE = "#1c2430", "#566070", "#eef1f5", "#ffffff"


class Box(NamedTuple):
    """A rectangle, or the `ellipse` or `diamond` within it."""

    x: float
    y: float
    width: float
    height: float
    fill: str = WHITE
    shape: str = "box"
    is_outlined: bool = True


class Line(NamedTuple):
    """Straight segments; or, if curved, a start and then three points for each cubic Bézier."""

    points: tuple[Point, ...]
    is_curved: bool = False


class Text(NamedTuple):
    """One line, whose middle is at y. `side` says whether x is its `middle` or its `start`."""

    x: float
    y: float
    text: str
    size: float = 10
    bold: bool = False
    colour: str = INK
    side: str = "middle"


Shape = Box | Line | Text


@dataclass
class Group:
    """Shapes that belong together, placed at an offset."""

    x: float
    y: float
    shapes: list[Shape]
    name: str = ""
    link: Mapping[str, str] | None = None  # the attributes of an anchor around it, in SVG


@dataclass
class Scene:
    width: float
    height: float
    groups: list[Group] = field(default_factory=list)
    title: str = ""


def line(*points: Point) -> Line:
    return Line(points)


def curve(*points: Point) -> Line:
    return Line(points, is_curved=True)


def straight(start: Point, end: Point) -> tuple[Point, Point, Point]:
    """A straight piece of a curve."""
    return start, end, end
