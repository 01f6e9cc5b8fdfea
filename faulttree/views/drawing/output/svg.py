"""A scene as SVG that needs no other file."""

from collections.abc import Iterable
from html import escape

from faulttree.text import printable
from faulttree.views.drawing.output.lettering import FONTS, is_right_to_left
from faulttree.views.drawing.output.scene import INK, WHITE, Box, Line, Point, Scene, Shape, Text

STYLE = f'font-family="{FONTS}" stroke="{INK}" stroke-linejoin="round" stroke-linecap="round"'


def svg(scene: Scene) -> str:
    width, height = f"{scene.width:.0f}", f"{scene.height:.0f}"
    role = "group" if any(group.link for group in scene.groups) else "img"
    parts = [
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{width}pt" height="{height}pt" '
        f'viewBox="0 0 {width} {height}" role="{role}" {STYLE}>',
        f"<title>{escape(printable(scene.title or 'Fault tree'))}</title>",
        f'<rect width="100%" height="100%" fill="{WHITE}" stroke="none"/>',
    ]
    for group in scene.groups:
        name = f' data-name="{escape(printable(group.name))}"' if group.name else ""
        place = _points([(group.x, group.y)])
        part = f'<g transform="translate({place})"{name}>{elements(group.shapes)}</g>'
        if group.link:
            link = " ".join(f'{key}="{escape(value)}"' for key, value in group.link.items())
            part = f"<a {link}>{part}</a>"
        parts.append(part)
    return "\n".join([*parts, "</svg>\n"])


def elements(shapes: Iterable[Shape]) -> str:
    return "".join(map(_element, shapes))


def _element(shape: Shape) -> str:
    if isinstance(shape, Text):
        is_turned = is_right_to_left(shape.text)
        side = "end" if is_turned and shape.side == "start" else shape.side
        return (
            f'<text x="{shape.x:.1f}" y="{shape.y + 0.35 * shape.size:.1f}" stroke="none" '
            f'font-size="{shape.size:.3g}" text-anchor="{side}" fill="{shape.colour}"'
            + (' font-weight="bold"' if shape.bold else "")
            + (' direction="rtl"' if is_turned else "")
            + f">{escape(shape.text)}</text>"
        )
    if isinstance(shape, Line):
        path = f"M{_points(shape.points[:1])}{'LC'[shape.is_curved]}{_points(shape.points[1:])}"
        return f'<path d="{path}" fill="none"/>'
    stroke = "" if shape.is_outlined else ' stroke="none"'
    return f'<{_outline(shape)} fill="{shape.fill}"{stroke}/>'


def _outline(box: Box) -> str:
    across, down = box.width / 2, box.height / 2
    x, y = box.x + across, box.y + down
    if box.shape == "ellipse":
        return f'ellipse cx="{x:.1f}" cy="{y:.1f}" rx="{across:.1f}" ry="{down:.1f}"'
    if box.shape == "diamond":
        corners = [(x, y - down), (x + across, y), (x, y + down), (x - across, y)]
        return f'polygon points="{_points(corners)}"'
    return f'rect x="{box.x:.1f}" y="{box.y:.1f}" width="{box.width:.1f}" height="{box.height:.1f}"'


def _points(points: Iterable[Point]) -> str:
    return " ".join(f"{x:.1f},{y:.1f}" for x, y in points)
