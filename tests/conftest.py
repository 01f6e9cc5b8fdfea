import shlex
import signal

import pytest
from click.testing import CliRunner

from faulttree.cli import faulttree as commands

# A shell's background job ignores Ctrl-C, and so would every command that the tests start.
signal.signal(signal.SIGINT, signal.default_int_handler)


@pytest.fixture
def folder(tmp_path, monkeypatch):
    """An empty working directory."""
    monkeypatch.chdir(tmp_path)
    return tmp_path


@pytest.fixture
def save(folder):
    """Writes text or bytes to a file in the working directory, and gives its name."""

    def save(name, content):
        path = folder / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content.encode("utf-8") if isinstance(content, str) else content)
        return name

    return save


@pytest.fixture
def run(folder):
    """Runs a command line in this process. A traceback fails the test."""

    def run(line, stdin=None):
        arguments = shlex.split(line, comments=True)
        return CliRunner().invoke(commands, arguments, input=stdin, catch_exceptions=False)

    return run
