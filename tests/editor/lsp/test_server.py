"""The server's start and end, for a client that has no capabilities."""

import json
import subprocess
import sys
from pathlib import Path

import pytest
from lsprotocol import types as lsp

from tests.support.editing import COMMAND, hard_model
from tests.support.workers import has_ended, wait_until

pytestmark = pytest.mark.asyncio(loop_scope="module")


def send(process, method, params=None, **more):
    body = json.dumps({"jsonrpc": "2.0", "method": method, "params": params, **more}).encode()
    process.stdin.write(b"Content-Length: %d\r\n\r\n%s" % (len(body), body))
    process.stdin.flush()


def answer(process, number):
    while True:
        headers = list(iter(process.stdout.readline, b"\r\n"))
        assert all(line.startswith(b"Content-") for line in headers)
        message = json.loads(process.stdout.read(int(headers[0].split()[1])))
        if message.get("id") == number:
            return message["error"]["code"] if "error" in message else message["result"]


@pytest.mark.skipif(sys.platform != "linux", reason="it looks for processes in /proc")
@pytest.mark.parametrize("ending", ["shutdown", "closed pipe", "kill"])
async def test_a_plain_client_is_served_and_no_process_is_left(ending):
    pipes = dict.fromkeys(["stdin", "stdout", "stderr"], subprocess.PIPE)
    with subprocess.Popen(COMMAND, **pipes) as process:
        send(process, "shutdown", id=0)
        assert answer(process, 0) == -32002  # ServerNotInitialized
        send(process, "initialize", {"capabilities": {}}, id=1)
        answer(process, 1)
        document = {"uri": "untitled:a", "languageId": "ft", "version": 1, "text": hard_model()}
        send(process, "textDocument/didOpen", {"textDocument": document})
        at = {"textDocument": {"uri": "untitled:a"}, "position": {"line": 0, "character": 5}}
        send(process, "textDocument/hover", at, id=2)
        send(
            process,
            "textDocument/completion",
            at | {"position": {"line": 2, "character": 18}},
            id=3,
        )
        items = {item["label"]: item for item in answer(process, 3)["items"]}
        assert items["weibull"]["textEdit"]["newText"] == "weibull"
        send(process, "textDocument/documentSymbol", at, id=5)
        assert max(entry["kind"] for entry in answer(process, 5)) <= lsp.SymbolKind.Array
        lists = Path(f"/proc/{process.pid}/task").glob("*/children")
        children = [int(pid) for path in lists for pid in path.read_text("ascii").split()]
        assert len(children) == 2
        if ending == "shutdown":
            send(process, "shutdown", id=4)
            answer(process, 4)
            send(process, "textDocument/hover", at, id=6)
            assert answer(process, 6) == -32600  # InvalidRequest
            send(process, "exit")
        elif ending == "kill":
            process.kill()
        else:
            process.stdin.close()
        assert process.wait(20) == {"shutdown": 0, "closed pipe": 1, "kill": -9}[ending]
        assert process.stderr.read() == b""
    wait_until(lambda: all(map(has_ended, children)))
