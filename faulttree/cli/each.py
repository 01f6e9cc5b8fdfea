"""`analyze --each`: every file is a model of its own."""

import os
import sys
import time
from collections.abc import Sequence
from contextlib import closing
from typing import Any

import click

from faulttree.cli import common
from faulttree.errors import Diagnostic
from faulttree.files import check_folder
from faulttree.views.each.one_file import Told, notes_of
from faulttree.views.each.summaries import Batch, check_format

_BAR_CELLS = 30


class _Bar:
    """A progress bar on a terminal, which makes way for messages."""

    def __init__(self, total: int) -> None:
        self._total, self._done, self._started, self._width = total, 0, time.monotonic(), 0

    def advance(self) -> None:
        self._done += 1
        self.show()

    def show(self) -> None:
        if sys.stderr.isatty():
            cells = "#" * (_BAR_CELLS * self._done // self._total)
            count = f"{self._done:,} of {self._total:,} files"
            line = f"[{cells:.<{_BAR_CELLS}}] {count}, {time.monotonic() - self._started:.0f} s"
            self._width = len(line)
            click.echo(f"\r{line}", nl=False, err=True)

    def clear(self) -> None:
        if self._width:
            click.echo(f"\r{'':{self._width}}\r", nl=False, err=True)
            self._width = 0


def analyze_each(
    paths: Sequence[str],
    settings: Sequence[str],
    form: str,
    output: str | None,
    jobs: int | None,
    scheduler: str | None,
    request: dict[str, Any],
) -> int:
    """Gives the exit status."""
    check_format(form, request)
    common.check_not_set(settings, request)
    common.check_not_input([output], map(os.path.realpath, paths))
    if output:
        check_folder(output)
    request = request | {"brief": form == "text"}  # the table has no place for the lists
    batch = Batch(paths, request, common.changes_of(settings), table_only=form == "csv")
    bar = _Bar(len(batch.files))
    # Even one file at a time runs in a process of its own, so that a crash costs only that file.
    with common.workers(1 if jobs is None and scheduler is None else jobs, scheduler) as executor:
        assert executor
        bar.show()
        try:
            with closing(batch.run(executor, bar.advance)) as results:
                for file, found in results:
                    bar.clear()
                    _tell(file, found.told)
                    if form == "csv":  # a table has no place for them
                        common.tell(_about(*note, "note") for note in notes_of(file, found))
                        common.tell(_about(file, missed, "warning") for missed in found.missed)
                    bar.show()
        finally:
            bar.clear()
    common.check_not_input([output], batch.inputs)
    summaries = batch.summaries()
    common.emit(summaries._pieces(form, not output and common.is_styled(sys.stdout)), output)
    return summaries.status


def _about(file: str, message: str, severity: str) -> Diagnostic:
    return Diagnostic(f"{file}: {message}", severity=severity)


def _tell(file: str, told: Sequence[Told]) -> None:
    common.tell(found for found in told if found.severity == "error")
    common.warn([found for found in told if found.severity != "error"], f"faulttree check {file}")
