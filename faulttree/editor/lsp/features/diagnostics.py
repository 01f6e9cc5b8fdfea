"""Checks each model when its files change, and tells the editor what was found."""

import asyncio
import re
from collections.abc import Callable, Iterator
from pathlib import Path

from lsprotocol import types as lsp

from faulttree.editor.lsp import jobs
from faulttree.editor.lsp.scanner import NAME
from faulttree.editor.lsp.text import masked
from faulttree.editor.lsp.worker import StoppedError, Worker
from faulttree.editor.lsp.workspace import File, Project, Workspace
from faulttree.model import notation

_SEVERITIES = {
    "error": lsp.DiagnosticSeverity.Error,
    "warning": lsp.DiagnosticSeverity.Warning,
    "note": lsp.DiagnosticSeverity.Information,
}
_WORD = re.compile(rf'{NAME}|"_*"?|[\d.]+(?:[eE][-+]?\d+)?|\S')
_SUGGESTION = re.compile(r"\nfix: did you mean (.*)\?$")


class Checker:
    def __init__(
        self, workspace: Workspace, publish: Callable[[lsp.PublishDiagnosticsParams], None]
    ) -> None:
        self._workspace, self._publish = workspace, publish
        self.worker = Worker(jobs.prepare_to_check)
        self._results: list[tuple[Project, list[jobs.Problem]]] = []
        self._shown: set[str] = set()  # the URIs that may have diagnostics
        self._is_stale = self._is_disk_stale = False
        self._task: asyncio.Task[None] | None = None

    def check_again(self, after_save: bool = False) -> None:
        """Edits that come during a check are taken together in the next one.

        A project lacks the files that Open-PSA includes, so after a save no result is kept.
        """
        self._is_stale = True
        self._is_disk_stale |= after_save
        self.worker.give_up()
        if self._task is None or self._task.done():
            self._task = asyncio.create_task(self._catch_up())

    def stop(self) -> None:
        if self._task:
            self._task.cancel()
        self.worker.stop()

    async def _catch_up(self) -> None:
        while self._is_stale:
            self._is_stale = False
            try:
                results = [(one, await self._problems(one)) for one in self._workspace.projects()]
            except StoppedError:
                continue
            if not self._is_stale:
                self._is_disk_stale = False
                self._show(results)

    async def _problems(self, project: Project) -> list[jobs.Problem]:
        for known, problems in self._results:
            if known == project and not self._is_disk_stale:
                return problems
        if self._is_stale:
            raise StoppedError
        try:
            return await self.worker.run(jobs.check, project.sources)
        except RuntimeError as error:
            message, spot = f"the model could not be checked: {error}", jobs.Spot(project.root.path)
            return [jobs.Problem("error", message, "run faulttree check", spot)]

    def _show(self, results: list[tuple[Project, list[jobs.Problem]]]) -> None:
        """Sends a file's diagnostics if a model that it is in has come, gone or changed."""
        before = self._results
        changed = [one for one in (*before, *results) if one not in before or one not in results]
        touched = {file.uri for project, _ in changed for file in project.files.values()}
        files = {file.uri: file for project, _ in results for file in project.files.values()}
        found: dict[str, dict[object, lsp.Diagnostic]] = {
            uri: {} for uri, file in files.items() if file.is_unsaved
        }
        for project, problems in results:
            for problem in problems:
                for uri, one in self._diagnostics(problem, project):
                    found.setdefault(uri, {})[repr(one.range), one.message] = one
        for uri in [*found, *(self._shown - found.keys())]:
            if uri in touched or uri not in files:
                version = files[uri].version if uri in files else None
                listed = list(found.get(uri, {}).values())
                self._publish(lsp.PublishDiagnosticsParams(uri, listed, version))
        self._results, self._shown = results, set(found)

    def _diagnostics(
        self, problem: jobs.Problem, project: Project
    ) -> Iterator[tuple[str, lsp.Diagnostic]]:
        """One at the place itself, and for an error one at each include that leads there."""

        def diagnostic(
            where: lsp.Range, prefix: str, related: list[tuple[str, lsp.Location]]
        ) -> lsp.Diagnostic:
            return lsp.Diagnostic(
                where,
                prefix + problem.message + (f"\nfix: {problem.fix}" if problem.fix else ""),
                _SEVERITIES[problem.severity],
                source="faulttree",
                related_information=[lsp.DiagnosticRelatedInformation(b, a) for a, b in related],
            )

        file, location = self._locate(problem.spot)
        uses = [(words, self._locate(spot)[1]) for words, spot in problem.uses]
        yield file.uri, diagnostic(location.range, "", uses)
        if problem.severity != "error":
            return
        line = f":{problem.spot.line}" if problem.spot.line else ""
        prefix, related = f"in {Path(file.path).name}{line}: ", [(problem.message, location)]
        if file.key not in project.files:  # an Open-PSA file has included it
            yield project.root.uri, diagnostic(project.root.text.range(0, 0), prefix, related)
        while file.key in project.includers:
            file, include = project.includers[file.key]
            yield file.uri, diagnostic(file.text.range(*include.span), prefix, related)

    def _locate(self, spot: jobs.Spot) -> tuple[File, lsp.Location]:
        """The word at the place, or else the line."""
        file = self._workspace.file(spot.path)
        start, end = file.text.rest_of_line(spot.line, spot.column)
        if spot.column and (word := _WORD.match(masked(file.text.text[start:end]))):
            end = start + word.end()
        return file, lsp.Location(file.uri, file.text.range(start, end))


def quick_fixes(file: File, diagnostic: lsp.Diagnostic) -> Iterator[lsp.CodeAction]:
    """One for each name that the fix suggests in place of a name that is not defined."""
    start, end = map(file.text.offset, (diagnostic.range.start, diagnostic.range.end))
    written = file.text.text[start:end].strip("`")
    suggested = _SUGGESTION.search(diagnostic.message)
    if suggested and diagnostic.message.startswith(f"{written} is not defined"):
        for name in re.split(", | or ", suggested[1]):
            edit = lsp.TextEdit(diagnostic.range, notation.name_text(name))
            yield lsp.CodeAction(
                f"Change to {name}",
                lsp.CodeActionKind.QuickFix,
                [diagnostic],
                edit=lsp.WorkspaceEdit({file.uri: [edit]}),
            )
