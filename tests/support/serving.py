"""`faulttree serve` as a user starts it: in a process of its own."""

import http.client
import os
import re
import subprocess
import sys
import time
from contextlib import closing, contextmanager

from tests.support.models import ROOT

PATIENCE = 60  # seconds


class Server:
    def __init__(self, process):
        self.process, self.address = process, process.stdout.readline().strip()
        self.port = int(re.fullmatch(r"http://127\.0\.0\.1:(\d+)/", self.address)[1])

    def get(self, path="/", **headers):
        with closing(http.client.HTTPConnection("127.0.0.1", self.port, PATIENCE)) as connection:
            connection.request("GET", path, headers=headers)
            answer = connection.getresponse()
            return answer.status, answer.read().decode("utf-8")

    def shows(self, text):
        """Waits for it, at the address that does not itself look for a save."""
        return until(lambda: text in (page := self.get("/now")[1]) and page)


@contextmanager
def serving(folder, *arguments, port=0):
    with subprocess.Popen(
        [sys.executable, "-m", "faulttree", "serve", *arguments, "--port", str(port)],
        cwd=folder,
        env=os.environ | {"PYTHONPATH": str(ROOT)},
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        encoding="utf-8",
    ) as process:
        try:
            yield Server(process)
        finally:
            process.terminate()
        assert process.communicate(timeout=PATIENCE) == ("", "")


def until(found):
    deadline = time.monotonic() + PATIENCE
    while not (value := found()):
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(0.02)
    return value


def save_by_rename(path, text):
    draft = path.with_name("draft.tmp")
    draft.write_text(text, encoding="utf-8")
    draft.replace(path)
