"""What a hover shows: the definition at once, and the probability if it is ready in time."""

import asyncio
import re
import textwrap

from lsprotocol import types as lsp

from faulttree.editor.lsp import jobs
from faulttree.editor.lsp.names import Found, Names
from faulttree.editor.lsp.symbols import Symbol
from faulttree.editor.lsp.worker import StoppedError, Worker
from faulttree.editor.lsp.workspace import File, Project
from faulttree.text import printable, shortened

_WAIT, _WAIT_AT_START = 1.0, 2.0  # seconds
_MOST_LINES = 12
_WITH_PROBABILITY = ("gate", "top", "event", "undeveloped", "network", "markov", "use")
_OUTCOMES = ("row", "end state")


class Probabilities:
    """A job goes on after its hover has answered, so that the next hover has the result."""

    def __init__(self) -> None:
        self.worker = Worker(jobs.prepare_to_analyze)
        self._project: Project | None = None
        self._jobs: dict[str, asyncio.Task[str | None]] = {}

    def forget(self) -> None:
        self._project, self._jobs = None, {}
        self.worker.give_up()

    def stop(self) -> None:
        for job in self._jobs.values():
            job.cancel()
        self.worker.stop()

    async def sentence(self, project: Project, name: str) -> str:
        if project != self._project:
            self.forget()
            self._project = project
        job = self._jobs.get(name)
        if job is None or (job.done() and job.result() is None):
            self.worker.give_up()
            job = self._jobs[name] = asyncio.create_task(self._run(project, name))
        await asyncio.wait([job], timeout=_WAIT if self.worker.is_ready else _WAIT_AT_START)
        return (job.done() and job.result()) or "The probability is not ready yet."

    async def _run(self, project: Project, name: str) -> str | None:
        try:
            return await self.worker.run(jobs.probability, project.sources, name)
        except StoppedError:
            return None
        except RuntimeError as error:
            return f"No probability: {error}."


def name_to_analyze(found: list[Found]) -> str | None:
    """None for a range, and within a component, where each use has its own probability."""
    symbol, _, stop = found[0].link
    if len(found) > 1 or not symbol or symbol.kind not in (*_WITH_PROBABILITY, *_OUTCOMES):
        return None
    if symbol.kind == "row" and symbol.parent:
        return f"{symbol.parent.name}.{symbol.name}"
    if found[0].mention.scope and symbol.parent:
        return None
    return found[0].name if symbol.kind == "event" else ".".join(found[0].name.split(".")[:stop])


def contents(found: Found, names: Names, sentence: str, as_markdown: bool) -> lsp.MarkupContent:
    symbol = found.link.symbol
    assert symbol
    lines = [definition_text(symbol, names.project.files[symbol.file])]
    full_names = (symbol.name, found.name)
    for file in names.project.files.values():  # a table may give the law of a declared event
        rows = [] if file.is_ft else file.scan.symbols
        others = (row for row in rows if row.name in full_names and row is not symbol)
        lines += [definition_text(row, file) for row in others]
    code = "\n".join(lines)
    if not as_markdown:
        return lsp.MarkupContent(lsp.MarkupKind.PlainText, f"{code}\n\n{sentence}".strip())
    # A user's text must stay text, so the fence is longer than any run of backticks in it.
    fence = "`" * max(3, *(len(run) + 1 for run in re.findall("`*", code)))
    sentence = re.sub(r"[\\`*_\[\]<>&~|!]", r"\\\g<0>", printable(sentence))
    text = f"{fence}faulttree\n{code}\n{fence}\n\n{sentence}"
    return lsp.MarkupContent(lsp.MarkupKind.Markdown, text.strip())


def definition_text(symbol: Symbol, file: File) -> str:
    if symbol.summary:
        return printable(symbol.summary + (f"  # {symbol.label}" if symbol.label else ""))
    if symbol.kind in ("argument", "state", "node", "end state"):
        owner = f" of {symbol.parent.name}" if symbol.parent else ""
        written = file.text.text[slice(*symbol.statement)] if symbol.kind == "argument" else ""
        return printable(f"{written or symbol.name}  # {symbol.kind}{owner}")
    first, *rest = file.text.text[slice(*symbol.statement)].splitlines()
    lines = [first, *textwrap.indent(textwrap.dedent("\n".join(rest)), "  ").splitlines()]
    shown = [printable(shortened(line, 200)) for line in lines[:_MOST_LINES]]
    return "\n".join(shown + ["  …"] * (len(lines) > _MOST_LINES))
