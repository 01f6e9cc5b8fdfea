"""Reads files of any format, and those that they include, into one model."""

import gc
import importlib
import os
import sys
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path

from faulttree import limits
from faulttree.checking.system import checked
from faulttree.checking.table_rows import with_table_rows
from faulttree.errors import Findings, ModelError, Place, Source
from faulttree.formats.decoding import source_of
from faulttree.formats.fragment import Fragment, Paths
from faulttree.formats.ft.reader import read_source
from faulttree.model.expressions import place_of
from faulttree.model.model import Model
from faulttree.text import did_you_mean

# Each is a module with `read(name, data, findings) -> Fragment`. Any other suffix is `.ft`.
READERS = {
    ".ft": "faulttree.formats.ft.reader",
    ".xml": "faulttree.formats.openpsa.reader",
    ".csv": "faulttree.formats.tables.csv_reader",
    ".tsv": "faulttree.formats.tables.csv_reader",
    ".xlsx": "faulttree.formats.tables.xlsx_reader",
    ".xlsm": "faulttree.formats.tables.xlsx_reader",
    ".dft": "faulttree.formats.galileo.reader",
    ".json": "faulttree.formats.galileo.storm_json",
    ".opsa": "faulttree.formats.openpsa.reader",
}

Contents = tuple[str, bytes]  # what identifies a file under any of its names, and its bytes


@contextmanager
def _without_collection() -> Iterator[None]:
    """A model is many small objects that all stay alive. Looking for garbage among them, again
    and again as they grow, would take a third of the time."""
    was_on = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_on:
            gc.enable()


def load(*paths: str | os.PathLike[str]) -> Model:
    """Reads and checks the model that these files make together. `-` is standard input."""
    if not paths:
        raise ModelError("no file was named")
    if not all(isinstance(path, str | os.PathLike) for path in paths):
        raise ModelError("load takes paths, each as an argument of its own")
    return load_with(from_disk, [os.fspath(path) for path in paths])


def identity_of(path: str) -> str:
    return os.path.normcase(os.path.realpath(path))


def from_disk(path: str) -> Contents:
    data = _read_bytes(path)
    return identity_of(path), data


@_without_collection()
def load_with(fetch: Callable[[str], Contents], paths: Iterable[str]) -> Model:
    loader = _Loader(fetch)
    loader.read_files(paths)
    return loader.model()


def read_unchecked(fetch: Callable[[str], Contents], path: str) -> list[Fragment]:
    """What a file and its includes state, though they may be only a part of a model."""
    loader = _Loader(fetch)
    loader.read_files([path])
    loader._complete()
    return loader.fragments


def load_copy(path: str, original: str) -> Model:
    """Reads a copy of a file, such as git's of an old version, with the original's includes."""
    loader = _Loader()
    if fragment := loader._read_once(path):
        loader.fragments.append(fragment)
        loader._seen.add(identity_of(original))
        loader.read_files(loader.included(fragment, Path(original).parent))
    return loader.model()


@_without_collection()
def parse(text: str, name: str = "<text>") -> Model:
    """Reads and checks `.ft` text. An `include` is relative to the working directory."""
    if not isinstance(text, str):
        raise ModelError(f"parse takes text, not {type(text).__name__}")
    _check_size(len(text), Place(Source(name)))
    loader = _Loader()
    fragment = read_source(source_of(name, text), loader.findings)
    loader.fragments.append(fragment)
    loader.read_files(loader.included(fragment, Path()))
    return loader.model()


class _Loader:
    def __init__(self, fetch: Callable[[str], Contents] = from_disk) -> None:
        self._fetch = fetch
        self.findings = Findings()
        self.fragments: list[Fragment] = []
        self._seen: set[str] = set()

    def read_files(self, paths: Iterable[str]) -> None:
        pending = list(paths)[::-1]
        while pending:
            path = pending.pop()
            with self.findings.collecting():
                if fragment := self._read_once(path):
                    self.fragments.append(fragment)
                    pending += self.included(fragment, Path(path).parent)[::-1]

    def included(self, fragment: Fragment, folder: Path) -> list[str]:
        paths: list[str] = []
        for written in fragment.includes:
            relative = written.replace("\\", "/")
            # On Windows, opening //host/share would be a network connection.
            if relative.startswith("//") or "://" in relative:
                fix = "copy the file beside the model"
                self.findings.error("only a local file can be included", written.place, fix)
            else:
                paths.append(type(written)(os.path.normpath(folder / relative), written.place))
        return paths

    def _read_once(self, path: str) -> Fragment | None:
        identity, data = self._fetch(path)
        if identity in self._seen:
            return None
        self._seen.add(identity)
        if Path(path).suffix.lower() in (".xls", ".ods"):
            message = "this kind of workbook cannot be read"
            raise ModelError(message, Place(Source(path)), "save it as .xlsx or .csv")
        reader = importlib.import_module(READERS.get(Path(path).suffix.lower(), READERS[".ft"]))
        fragment: Fragment = reader.read(_shown(path), data, self.findings)
        return fragment

    def _complete(self) -> None:
        paths = Paths()
        for part in self.fragments:
            paths.add(part.paths)
            part.paths = Paths()
        for part in self.fragments:
            if part.complete:
                part.complete(paths)
                part.complete = None  # which frees its reader

    def model(self) -> Model:
        self._complete()
        if join := next((part.join for part in self.fragments if part.join), None):
            with self.findings.collecting():
                join(self.fragments)
        self.findings.raise_errors()
        first = next((part for part in self.fragments if not part.is_table), self.fragments[0])
        for later in self.fragments:
            if not place_of(first.mission) and (place := place_of(later.mission)):
                fix = f"to use it, move it to {first.source.name}, or name this file first"
                self.findings.warn("only the first file's mission counts", place, fix)
        definitions = [known for part in self.fragments for known in part.definitions]
        rows = [row for part in self.fragments for row in part.rows]
        uses = [use for part in self.fragments for use in part.uses]
        model = Model(
            # A row may be for an event inside a use, and then has to wait for the expansion.
            definitions if uses else with_table_rows(definitions, rows, self.findings),
            [top for part in self.fragments for top in part.tops],
            title=next((part.title for part in self.fragments if part.title), ""),
            unit=first.unit or "hour",
            mission=first.mission,
            requirements=[found for part in self.fragments for found in part.requirements],
            dependencies=[found for part in self.fragments for found in part.dependencies],
            initiators=[found for part in self.fragments for found in part.initiators],
            event_trees=[found for part in self.fragments for found in part.event_trees],
            alignments=[found for part in self.fragments for found in part.alignments],
            substitutions=[found for part in self.fragments for found in part.substitutions],
            components=[found for part in self.fragments for found in part.components],
            uses=uses,
            _table_rows=rows if uses else (),
            _sources={part.source: part.unit for part in self.fragments},
            _reading_warnings=tuple(self.findings.warnings),
        )
        checked(model)
        return model


def _shown(path: str) -> str:
    return "<stdin>" if path == "-" and not place_of(path) else str(path)


def _read_bytes(path: str) -> bytes:
    included_at = place_of(path)
    place = included_at or Place(Source(_shown(path)))
    what = str(path) if included_at else "this file"
    try:
        if path == "-" and not included_at:
            data = sys.stdin.buffer.read(limits.FILE_BYTES + 1)
        elif os.path.isdir(path) or (included_at and _is_special(path)):
            raise ModelError(f"cannot read {what}: it is a folder or a device", place)
        else:
            with open(path, "rb") as file:
                data = file.read(limits.FILE_BYTES + 1)
    except FileNotFoundError:
        raise ModelError(f"cannot find {what}", place, _similar_file(Path(path))) from None
    except (OSError, ValueError) as error:
        reason = getattr(error, "strerror", None) or error
        raise ModelError(f"cannot read {what}: {reason}", place) from None
    _check_size(len(data), place)
    return data


def _is_special(path: str) -> bool:
    return os.path.exists(path) and not os.path.isfile(path)


def _similar_file(path: Path) -> str | None:
    try:
        return did_you_mean(path.name, os.listdir(path.parent))
    except OSError:
        return None


def _check_size(size: int, place: Place) -> None:
    if size > limits.FILE_BYTES:
        message = f"the file is larger than the limit of {limits.FILE_BYTES // 2**20} MiB"
        raise ModelError(message, place, "split it into several files")
