"""The local server. It has three addresses, and none of them names a file."""

import asyncio
import errno
import os
import socket
from collections.abc import Callable, Mapping
from contextlib import suppress
from typing import Any

import uvicorn
from starlette.requests import Request
from starlette.responses import HTMLResponse, PlainTextResponse, Response, StreamingResponse
from starlette.routing import Route, Router
from starlette.types import Receive, Scope, Send

from faulttree import files
from faulttree.editor.live.board import Board
from faulttree.editor.live.following import Follower
from faulttree.editor.live.job import Job
from faulttree.errors import ModelError
from faulttree.views.summary import check_options

_LOOPBACK = "127.0.0.1"
_LONGEST_WAIT = 20  # seconds that a request waits for a report
_HEADERS = {
    "Cache-Control": "no-store",
    "Cross-Origin-Resource-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
}


def serve(
    *paths: files.PathLike,
    port: int = 8000,
    changes: Mapping[str, Any] | None = None,
    **options: Any,
) -> None:
    """Prints the address of a local page with the report, which follows the files until Ctrl-C.

    `changes` are those of `what_if`, and `options` those of `summarize`. Port 0 is any free one.
    """
    names = tuple(os.fspath(path) for path in paths)
    run(Job(names, changes or {}, {"limit": 50} | options), port)


def run(job: Job, port: int, prepare_worker: Callable[[], None] | None = None) -> None:
    _check(job)
    with _listener(port) as listener:
        _Server(job, listener.getsockname()[1], prepare_worker).run([listener])


def _check(job: Job) -> None:
    """Refuses what no save could mend."""
    if not job.paths:
        raise ModelError("no file was named")
    for path in job.paths:
        if path == "-":
            raise ModelError("standard input cannot be followed", None, "name the model's file")
        if os.path.exists(path) and not os.path.isfile(path):
            message = "a folder, a pipe or a device cannot be followed"
            raise ModelError(message, files.place_of_file(path), "name the model's file")
    job.limits()
    check_options(job.options)


def _listener(port: int) -> socket.socket:
    try:
        return socket.create_server((_LOOPBACK, port))
    except OSError as error:
        is_busy = error.errno == errno.EADDRINUSE
        why = "is in use" if is_busy else f"cannot be used: {os.strerror(error.errno or 0)}"
        fix = "name another with --port, or let --port 0 pick a free one"
        raise ModelError(f"port {port} {why}", None, fix) from None


class _Site:
    def __init__(self, board: Board, follower: Follower, port: int) -> None:
        self._board, self._follower = board, follower
        names = (_LOOPBACK, "localhost")
        self._hosts = [f"{name}:{port}" for name in names] + list(names if port == 80 else ())
        routes = {"/": self._current_page, "/now": self._page, "/events": self._events}
        self._router = Router([Route(*route) for route in routes.items()], redirect_slashes=False)

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        # Another site could point its own name at this address, and so read the model.
        if Request(scope).headers.get("host", "").lower() in self._hosts:
            await self._router(scope, receive, send)
        else:
            refusal = PlainTextResponse(f"This page is only at http://{self._hosts[0]}/\n", 403)
            await refusal(scope, receive, send)

    async def _current_page(self, request: Request) -> Response:
        # A browser will be told of the report when it comes. Any other client asks only once.
        if request.headers.get("sec-fetch-dest") != "document":
            with suppress(TimeoutError):
                await asyncio.wait_for(self._follower.until_current(), _LONGEST_WAIT)
        return await self._page(request)

    async def _page(self, request: Request) -> Response:
        return HTMLResponse(self._board.page().encode("utf-8", "replace"), headers=_HEADERS)

    async def _events(self, request: Request) -> Response:
        return StreamingResponse(self._board.events(), 200, _HEADERS, "text/event-stream")


class _Server(uvicorn.Server):
    """Follows the files for as long as it serves."""

    def __init__(self, job: Job, port: int, prepare_worker: Callable[[], None] | None) -> None:
        self._port, self._board = port, Board(job.paths)
        self._follower = Follower(job, self._board, prepare_worker)
        site = _Site(self._board, self._follower, port)
        super().__init__(
            uvicorn.Config(
                site,
                lifespan="off",
                ws="none",
                proxy_headers=False,
                log_config=None,
                log_level="critical",
                timeout_graceful_shutdown=1,
            )
        )

    async def main_loop(self) -> None:
        with suppress(BrokenPipeError):
            print(f"http://{_LOOPBACK}:{self._port}/", flush=True)
        async with asyncio.TaskGroup() as tasks:
            following = tasks.create_task(self._follower.follow())
            await super().main_loop()
            following.cancel()
        self._board.close()
