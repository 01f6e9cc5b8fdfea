"""How long after an edit the language server's errors come, on a model of 2,000 lines."""

import json
import statistics
import subprocess
import time
from typing import IO, Any

from benchmarks.measure import FAULTTREE

EDITS = 21
MOST_SECONDS = 0.2
URI = "untitled:plant"


def model() -> list[str]:
    """A binary tree of 999 gates over 1,000 events, each with a label and a law of its own."""
    lines = ["mission 1000 h"]
    for n in range(1, 1000):
        left, right = (f"G{k}" if k < 1000 else f"E{k}" for k in (2 * n, 2 * n + 1))
        lines.append(f'gate G{n} "Section {n} fails" = {left} {"and" if n % 3 else "or"} {right}')
    return lines + [f'event E{n} "Part {n}" = exponential({n}e-9/h)' for n in range(1000, 2000)]


class Client:
    def __init__(self, requests: IO[bytes], answers: IO[bytes]) -> None:
        self._requests, self._answers = requests, answers

    def ask(self, method: str, params: object, **more: int) -> Any:
        """Sends a message, and gives the next one that comes."""
        body = json.dumps({"jsonrpc": "2.0", "method": method, "params": params, **more}).encode()
        self._requests.write(b"Content-Length: %d\r\n\r\n%s" % (len(body), body))
        self._requests.flush()
        size = int(self._answers.readline().split()[1])
        while self._answers.readline().strip():
            pass
        return json.loads(self._answers.read(size))


def delays(client: Client, mistake: str) -> list[float]:
    """Each edit puts the mistake in another line, and must bring one error, in that line."""
    found = []
    for edit in range(EDITS):
        lines, line = model(), 1 + 47 * edit
        lines[line] += mistake
        params = {
            "textDocument": {"uri": URI, "version": edit + 1},
            "contentChanges": [{"text": "\n".join(lines)}],
        }
        start = time.perf_counter()
        errors = client.ask("textDocument/didChange", params)["params"]["diagnostics"]
        found.append(time.perf_counter() - start)
        if [error["range"]["start"]["line"] for error in errors] != [line]:
            raise SystemExit(f"wrong errors for line {line + 1}: {errors}")
    return found


def main() -> int:
    pipe, medians = subprocess.PIPE, []
    with subprocess.Popen([*FAULTTREE, "lsp"], stdin=pipe, stdout=pipe) as server:
        assert server.stdin and server.stdout
        client = Client(server.stdin, server.stdout)
        client.ask("initialize", {"capabilities": {}}, id=1)
        document = {"uri": URI, "languageId": "faulttree", "version": 0, "text": "\n".join(model())}
        client.ask("textDocument/didOpen", {"textDocument": document})
        print("| Mistake | Median | Slowest |\n|---|---|---|")
        for kind, mistake in {"A misspelt name": " or G1O", "Bad syntax": " = 3"}.items():
            found = delays(client, mistake)
            medians.append(statistics.median(found))
            print(f"| {kind} | {medians[-1] * 1e3:.0f} ms | {max(found) * 1e3:.0f} ms |")
    return int(max(medians) > MOST_SECONDS)


if __name__ == "__main__":
    raise SystemExit(main())
