"""What the page shows now: the last good report, and over it the state of the latest save."""

import asyncio
import json
import uuid
from collections.abc import AsyncIterator, Sequence
from importlib import resources

import jinja2
from markupsafe import Markup

from faulttree.text import printable

_READING, _ANALYSING, _PLOTTING = "Reading…", "Analysing…", "Drawing the plots…"
_POLICY = "default-src 'none';"  # the report's own, which lets it ask no server for anything


class Board:
    def __init__(self, paths: Sequence[str]) -> None:
        self.report = ""
        self.warnings: Sequence[str] = ()
        self._errors: Sequence[str] = ()
        self._title = printable(", ".join(paths))
        self._work = _READING
        self._results = self._plots = ""  # each changes when that part of the report does
        self._changed, self._is_closed = asyncio.Event(), False
        self._parts = jinja2.Environment(autoescape=True).from_string(_asset("live.html")).module

    def begin(self, has_read: bool = False) -> None:
        """A mistake stays in view until the files have been read without it."""
        self._work, self._errors = (_ANALYSING, ()) if has_read else (_READING, self._errors)
        self._announce()

    def show(self, report: str) -> None:
        """A new report, still without its plots."""
        self.report, self._results, self._work = report, uuid.uuid4().hex, _PLOTTING
        self._announce()

    def finish(self, errors: Sequence[str], plotted: str = "") -> None:
        self._work, self._errors = "", errors
        if plotted:
            self.report, self._plots = plotted, uuid.uuid4().hex
        self._announce()

    def close(self) -> None:
        self._is_closed = True
        self._announce()

    def page(self) -> str:
        """The report with the panel and the script added. A model's text cannot hold these tags."""
        page = self.report or self._part("blank", self._title)
        style, script = Markup(_asset("live.css")), Markup(_asset("live.js"))
        head = self._part("head", style, script, self._versions())
        page = page.replace(_POLICY, f"{_POLICY} connect-src 'self';", 1)
        page = page.replace("</head>", f"{head}</head>", 1)
        return page.replace("<body>", f'<body><aside id="live">{self._panel()}</aside>', 1)

    async def events(self) -> AsyncIterator[str]:
        """The state now and after each change, as server-sent events."""
        while not self._is_closed:
            changed = self._changed
            yield f"data: {json.dumps(self._versions() | {'panel': self._panel()})}\n\n"
            await changed.wait()

    def _versions(self) -> dict[str, str]:
        return {"model": self._title, "results": self._results, "plots": self._plots}

    def _panel(self) -> str:
        is_old = bool(self._errors) or self._work in (_READING, _ANALYSING)
        return self._part("panel", self._title, self._work, self._errors, self.warnings, is_old)

    def _part(self, name: str, *arguments: object) -> str:
        return str(getattr(self._parts, name)(*arguments))

    def _announce(self) -> None:
        self._changed.set()
        self._changed = asyncio.Event()


def _asset(name: str) -> str:
    return resources.files(__package__).joinpath(name).read_text(encoding="utf-8")
