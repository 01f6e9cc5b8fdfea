"""The example models that come with the package."""

import re
from pathlib import Path
from typing import NamedTuple

_PACKAGE = Path(__file__).resolve().parents[1]
_TABLES = (".csv", ".xlsx")
# A `.ft` title, an Open-PSA label, or what a file with no place for a title says that it teaches.
_TITLES = (r'(?m)^title "(.*)"', r"<label>(.*?)</label>", r"Teaches: (.*?)\.")


class Example(NamedTuple):
    title: str
    paths: tuple[Path, ...]  # the model's own file first, then the data that go with it


def examples() -> dict[str, Example]:
    """Each example by its name. Files whose names differ only in the suffix make one example."""
    groups: dict[str, list[Path]] = {}
    for path in sorted(_folder().glob("[!._]*.*"), key=lambda p: (p.stem, p.suffix in _TABLES)):
        groups.setdefault(path.stem, []).append(path)
    return {name: Example(_title(paths[0]), tuple(paths)) for name, paths in groups.items()}


def _folder() -> Path:
    """setup.py puts `examples/` inside an installed package. In a clone it stands beside it."""
    installed = _PACKAGE / "example_files"
    return installed if installed.is_dir() else _PACKAGE.parent / "examples"


def _title(path: Path) -> str:
    text = path.read_text(encoding="utf-8")
    title = next((found[1] for pattern in _TITLES if (found := re.search(pattern, text))), "")
    return title[:1].upper() + title[1:]
