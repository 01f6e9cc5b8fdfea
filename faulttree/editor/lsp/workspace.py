"""The files that the editor has open, those on disk, and the models that includes make of them."""

import os
import re
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cached_property
from itertools import islice
from pathlib import Path
from typing import NamedTuple
from urllib.parse import quote

from pygls import uris

from faulttree import limits
from faulttree.editor.lsp import jobs
from faulttree.editor.lsp.scanner import scan
from faulttree.editor.lsp.symbols import Mention, Role, Scan, Symbol
from faulttree.editor.lsp.text import Text, masked
from faulttree.errors import Findings, LimitError, ModelError, Place, Source
from faulttree.formats import decoding, loading
from faulttree.model import notation
from faulttree.model.definitions import Event, Gate, Parameter
from faulttree.model.expressions import Name

_LINE_WITH_INCLUDE = re.compile(r"(?i:include)\s*[\"“”„][^\r\n\x85\u2028\u2029]*")
_INCLUDE = re.compile(r'(?:^|;) *(?i:include) *"(_*)"')


class Include(NamedTuple):
    path: str
    span: tuple[int, int]  # of the quoted name


@dataclass(eq=False)
class File:
    """One state of a file. `key` is the same under each of its names."""

    path: str
    uri: str
    text: Text
    version: int | None = None
    is_unsaved: bool = False  # whether the text counts, in place of what is on disk

    @cached_property
    def key(self) -> str:
        return loading.identity_of(self.path)

    @property
    def is_ft(self) -> bool:
        reader = loading.READERS.get(Path(self.path).suffix.lower())
        return reader in (None, loading.READERS[".ft"])

    @cached_property
    def includes(self) -> list[Include]:
        """Found without a scan, since every keystroke needs them."""
        found, text = {}, self.text.text
        for line in _LINE_WITH_INCLUDE.finditer(text if self.is_ft else ""):
            start = self.text.line_start(line.start())
            for name in _INCLUDE.finditer(masked(text[start : line.end()])):
                first, last = start + name.start(1), start + name.end(1)
                written = re.sub(r"\\\\?", "/", text[first:last])
                if not (written.startswith("//") or "://" in written or "\0" in written):
                    path = os.path.normpath(Path(self.path).parent / written)
                    found[first] = Include(path, (first - 1, last + 1))
        return list(found.values())

    @cached_property
    def scan(self) -> Scan:
        return scan(self.key, self.text) if self.is_ft else self._definitions()

    def _definitions(self) -> Scan:
        """Those of a table or another format, as its own reader finds them."""
        found = Scan()
        with suppress(ModelError, LimitError):
            for part in loading.read_unchecked(sources([self]).fetch, self.path):
                for known in (*part.definitions, *part.rows):
                    place = known.place
                    line = place.line if place and place.file == self.path else 0
                    span = self.text.rest_of_line(line, 0)
                    kind = {Gate: "gate", Parameter: "param"}.get(type(known), "event")
                    symbol = Symbol(known.name, kind, self.key, span, span, label=known.label)
                    symbol.summary = f"{kind} {notation.name_text(known.name)}"
                    if isinstance(known, Event) and known.law is not None:
                        symbol.summary += f" = {notation.law_text(known)}"
                    found.symbols.append(symbol)
                    found.mentions.append(Mention(*span, known.name, Role.EVENT, defines=symbol))
        return found


def sources(files: Iterable[File]) -> jobs.Sources:
    """What a job needs to read the model of the first of these files."""
    listed = list(files)
    unsaved = {file.key: file.text.text for file in listed if file.is_unsaved}
    return jobs.Sources(listed[0].path, unsaved)


@dataclass
class Project:
    """A file and all that it includes: the files of one model, by their keys."""

    files: dict[str, File]
    includers: dict[str, tuple[File, Include]] = field(default_factory=dict, compare=False)

    @property
    def root(self) -> File:
        return next(iter(self.files.values()))

    @property
    def sources(self) -> jobs.Sources:
        return sources(self.files.values())


class Workspace:
    def __init__(self) -> None:
        self.folders: list[str] = []
        self.buffers: dict[str, File] = {}  # by URI
        self._open: dict[str, File] = {}  # by key; of two names for one file, the last edited
        self._saved: dict[str, tuple[object, File]] = {}

    def path_of(self, uri: str) -> str:
        """A buffer with no file gets a name in the first folder, where its includes are found."""
        path = uris.to_fs_path(uri.replace("file://localhost/", "file:///"))
        if path is None or "\0" in path:
            return os.path.join(*self.folders[:1], quote(uri, safe=""))
        return path.replace("\\", "/") if re.match("[a-z]:", path) else path

    def open(self, uri: str, text: Text, version: int | None) -> None:
        file = File(self.path_of(uri), uri, text, version, is_unsaved=True)
        self._open[file.key] = self.buffers[uri] = file

    def close(self, uri: str) -> None:
        if (file := self.buffers.pop(uri, None)) and self._open[file.key] is file:
            del self._open[file.key]
            self._open |= {one.key: one for one in self.buffers.values() if one.key == file.key}

    def at(self, uri: str) -> File:
        """A position counts in this buffer's text, so that text is now the file's."""
        if file := self.buffers.get(uri):
            self._open[file.key] = file
        return file or self.file(self.path_of(uri))

    def file(self, path: str) -> File:
        """One that cannot be read is empty here, and the check says why."""
        key = loading.identity_of(path)
        if key in self._open:
            return self._open[key]
        stamp, text = None, ""
        with suppress(OSError):
            status = os.stat(path)
            stamp = status.st_mtime_ns, status.st_size, status.st_ino
        if key not in self._saved or self._saved[key][0] != stamp:
            with suppress(ModelError):
                # With a place it counts as included, so a device or `-` is not read.
                data = loading.from_disk(Name(path, Place(Source(path))))[1] if stamp else b""
                text = decoding.text_of(path, data, Findings())
            self._saved[key] = stamp, File(path, Path(path).absolute().as_uri(), Text(text))
        return self._saved[key][1]

    def projects(self, others: Iterable[File] = ()) -> list[Project]:
        """One for each file, open or among the others, that none of the rest includes."""
        found: list[Project] = []
        for file in (*self._open.values(), *others):
            if not any(file.key in project.files for project in found):
                new = self._project(file)
                found = [*(old for old in found if old.root.key not in new.files), new]
        return found

    def project_of(self, file: File) -> Project:
        return next(project for project in self.projects([file]) if file.key in project.files)

    def _project(self, root: File) -> Project:
        project, pending = Project({root.key: root}), [root]
        while pending:
            file = pending.pop()
            for include in file.includes:
                if (found := self.file(include.path)).key not in project.files:
                    project.files[found.key] = found
                    project.includers[found.key] = file, include
                    pending.append(found)
        return project

    def includers_near(self, file: File) -> Iterator[File]:
        """The `.ft` files with an include, beside this one or in the workspace's folders."""
        folders = [*islice(os.walk(os.path.dirname(file.path)), 1), *self._walk()]
        for folder, _, names in folders:
            for name in sorted(names):
                if name.lower().endswith(".ft"):
                    found = self.file(os.path.join(folder, name))
                    yield from [found] if found.includes else []

    def _walk(self) -> Iterator[tuple[str, list[str], list[str]]]:
        for top in self.folders:
            for found in islice(os.walk(top), limits.EDITOR_FOLDERS):
                found[1][:] = sorted(name for name in found[1] if not name.startswith("."))
                yield found
