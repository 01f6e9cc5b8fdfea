"""All that `faulttree analyze --each` computes, and the forms in which it can be written."""

import inspect
import os
from collections.abc import Callable, Generator, Iterable, Iterator, Mapping, Sequence
from concurrent.futures import Executor
from contextlib import ExitStack, closing
from typing import Any

from faulttree import budget, files
from faulttree.analysis.what_if import Setting
from faulttree.bdd import engines
from faulttree.document.blocks import Block, Paragraph
from faulttree.errors import ModelError
from faulttree.formats.parcel import LackingError, Parcel
from faulttree.sharing.dispatch import Dispatch
from faulttree.sharing.processes import Processes
from faulttree.sharing.worker import WorkersError
from faulttree.text import choose_from, counted
from faulttree.views import options
from faulttree.views.data import csv_format, json_format
from faulttree.views.each import tables
from faulttree.views.each.one_file import MET, FileResult, OneFile, failure, is_study_in
from faulttree.views.summary import check_options, format_of, summarize
from faulttree.views.text import terminal

FORMATS = ("text", "json", "csv")


class Summaries:
    """Made by `summarize_each`. `str` gives one table of all the files."""

    def __init__(self, results: tables.Results, work: OneFile) -> None:
        self._results, self._request, self._changes = results, work.request, work.changes

    def __repr__(self) -> str:
        return f"<Summaries of {counted(len(self._results), 'file')}>"

    def __str__(self) -> str:
        return self.render()

    @property
    def status(self) -> int:
        """The highest exit status of any file."""
        return max((found.status for _, found in self._results), default=MET)

    @property
    def messages(self) -> dict[str, list[str]]:
        """The errors and warnings of each file that has any."""
        return {file: list(map(str, found.told)) for file, found in self._results if found.told}

    def to_dict(self) -> dict[str, Any]:
        """What the JSON holds, with infinity as a float."""
        models = [{"file": file} | found.report for file, found in self._results]
        data: dict[str, Any] = json_format.plain({"format": json_format.FORMAT, "models": models})
        return data

    def render(self, format: str = "text") -> str:
        """As `text`, `json` or `csv`."""
        return "".join(self._pieces(format))

    def save(self, path: files.PathLike, format: str | None = None) -> None:
        """The format goes by the file's suffix, unless it is given."""
        files.write(path, self._pieces(format or format_of(path)))

    def _pieces(self, format: str, styled: bool = False) -> Iterator[str]:
        check_format(format, self._request)
        if format == "json":
            yield from json_format.pieces(self.to_dict())
            yield "\n"
        elif format == "csv":
            yield from tables.csv_lines(self._results)
        else:
            changes = "; ".join(f"{name} = {value}" for name, value in self._changes.items())
            blocks: list[Block] = [Paragraph(f"What if {changes}")] if changes else []
            blocks += tables.blocks(self._results, self._request)
            yield from (f"{line}\n" for line in terminal.lines(blocks, styled))


def check_format(format: str, request: Mapping[str, Any]) -> None:
    if format not in FORMATS:
        raise ModelError(f"there is no {format} of many models", None, "use text, json or csv")
    if format == "csv" and not is_study_in(request):
        csv_format.section_of(options.sections_of(request.get("show")), has_sequences=False)


class Batch:
    """A run over many files. `inputs` gathers the identity of each file that it reads."""

    def __init__(
        self,
        paths: Sequence[str],
        request: Mapping[str, Any],
        changes: Mapping[str, Setting],
        table_only: bool = False,
    ) -> None:
        check_options(request)
        engines.check(request.get("engine"))
        seconds = request.get("time_limit", budget.DEFAULT_SECONDS)
        self._limits = budget.Limits(seconds, request.get("memory_limit"), request.get("engine"))
        self._paths, self._work = paths, OneFile(request, changes, table_only)
        self.files = list(dict.fromkeys(paths))  # one that is given twice is analysed once
        self.results: dict[str, FileResult] = {}
        self.inputs: set[str] = set()

    def run(
        self, executor: Executor, finished: Callable[[], None] = lambda: None
    ) -> Generator[tuple[str, FileResult], None, None]:
        """Gives each file in its turn, but calls `finished` as soon as any one is done."""
        names: dict[int, str] = {}  # of the parcels that are out, by their ids

        def parcel_of(file: str) -> Parcel:
            parcel = Parcel.of(file)
            names[id(parcel)] = file
            return parcel

        def follow_up(parcel: Parcel, found: FileResult | Exception) -> Parcel | None:
            if isinstance(found, LackingError):
                for path in found.args:
                    parcel.add(path)
                return parcel
            file = names.pop(id(parcel))
            self.results[file] = failure(file, found) if isinstance(found, Exception) else found
            self.inputs |= parcel.identities
            finished()
            return None

        dispatch = Dispatch(executor, self._work, self._limits, follow_up)
        waiting = self.files[::-1]
        try:
            with closing(dispatch.outcomes(map(parcel_of, self.files))) as outcomes:
                for _ in outcomes:
                    file = waiting.pop()
                    yield file, self.results[file]
        except WorkersError as error:
            if not self.results:
                raise
            for file in reversed(waiting):  # those that have finished are worth keeping
                yield file, self.results.setdefault(file, failure(file, error))

    def summaries(self) -> Summaries:
        return Summaries([(path, self.results[path]) for path in self._paths], self._work)


def summarize_each(
    paths: Iterable[files.PathLike],
    *,
    changes: Mapping[str, Setting] | None = None,
    executor: Executor | None = None,
    **request: Any,
) -> Summaries:
    """Analyses each file as a model of its own. One that fails does not stop the others.

    `changes` are those of `what_if`, and the other arguments are those of `summarize`. The
    limits hold for each file. With no executor, one process of its own takes the files in turn.
    """
    given = None if isinstance(paths, str | os.PathLike) else list(paths)
    if not given or not all(isinstance(path, str | os.PathLike) for path in given):
        raise ModelError("summarize_each takes a list of one or more paths")
    known = list(inspect.signature(summarize).parameters)[1:]
    for name in request.keys() - known:
        raise ModelError(f"there is no option named {name}", None, choose_from(name, known))
    batch = Batch([os.fspath(path) for path in given], request, dict(changes or {}))
    budget.Limits(executor=executor)  # checks it
    with ExitStack() as stack:
        executor = stack.enter_context(Processes(1)) if executor is None else executor
        for _ in batch.run(executor):
            pass
    return batch.summaries()
