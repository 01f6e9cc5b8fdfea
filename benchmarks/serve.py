"""The time from a save until `faulttree serve` has the new report, beside `faulttree report`."""

import statistics
import subprocess
import sys
import tempfile
import time
from hashlib import sha256
from http.client import HTTPConnection
from pathlib import Path
from urllib.parse import urlsplit

from benchmarks.measure import FAULTTREE, measure

MOST_SECONDS = 1.0
TIMEOUT = 60.0


def save(model: Path, text: bytes, server: HTTPConnection) -> tuple[float, float] | None:
    """The seconds until the numbers and until the plots, or None if the model is refused."""
    started, numbers = time.monotonic(), 0.0
    model.write_bytes(text)
    while (seconds := time.monotonic() - started) < TIMEOUT:
        server.request("GET", "/now" if numbers else "/")
        page = server.getresponse().read().decode("utf-8")
        if 'id="live-errors"' in page:
            return None
        if sha256(text).hexdigest() in page:
            numbers = numbers or time.monotonic() - started
            if "plot pending" not in page:
                return numbers, max(numbers, seconds)
        time.sleep(0.03)
    raise TimeoutError(model)


def main(paths: list[str]) -> int:
    with tempfile.TemporaryDirectory() as folder:
        model, rows = Path(folder, "model.ft"), []
        command = [*FAULTTREE, "serve", str(model), "--port", "0"]
        with subprocess.Popen(command, stdout=subprocess.PIPE, encoding="utf-8") as process:
            try:
                assert process.stdout
                server = HTTPConnection(urlsplit(process.stdout.readline().strip()).netloc)
                for value in range(2):  # until both workers have started
                    save(model, f"top A; event A = {value}".encode(), server)
                for path in paths:
                    if row := save(model, Path(path).read_bytes(), server):
                        rows.append(row)
                    print(path, "{:.2f} s, with plots {:.2f} s".format(*row) if row else "refused")
            finally:
                process.terminate()
        report = measure([*FAULTTREE, "report", paths[0], "-o", f"{folder}/report.html"], TIMEOUT)
    numbers, plots = zip(*rows)
    print(f"numbers: median {statistics.median(numbers):.2f} s, at most {max(numbers):.2f} s")
    print(f"plots: median {statistics.median(plots):.2f} s, at most {max(plots):.2f} s")
    print(f"faulttree report {paths[0]}: {report.seconds:.2f} s")
    return int(max(numbers) > MOST_SECONDS)


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
