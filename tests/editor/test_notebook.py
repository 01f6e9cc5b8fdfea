"""`%%faulttree`, in a real kernel that listens on the loopback address."""

import os
import sys

import pytest
from jupyter_client import KernelManager
from jupyter_client.kernelspec import KernelSpec

from tests.support.models import EXAMPLES, ROOT

PUMPS = "top NoFlow = A and B\nevent A = 0.5\nevent B = exponential(mttf = 1000 h)\nmission 1000"
GAS_LEAK = (EXAMPLES / "gas_leak.ft").read_text(encoding="utf-8")


@pytest.fixture(scope="module")
def cell(tmp_path_factory):
    """Runs a cell, and gives its status and its outputs, each as a kind and its text."""
    home = tmp_path_factory.mktemp("kernel")
    manager = KernelManager(ip="127.0.0.1", connection_file=str(home / "connection.json"))
    manager._kernel_spec = KernelSpec(
        argv=[sys.executable, "-m", "ipykernel_launcher", "-f", "{connection_file}"]
    )
    manager.start_kernel(
        cwd=home, env=os.environ | {"IPYTHONDIR": str(home), "PYTHONPATH": str(ROOT)}
    )
    client = manager.client()

    def run(code):
        outputs = []

        def collect(message):
            content = message["content"]
            outputs.extend(content.get("data", {}).items())
            if "traceback" in content:
                outputs.append(("error", "\n".join(content["traceback"])))
            if message["msg_type"] == "stream":
                outputs.append((content["name"], content["text"]))

        reply = client.execute_interactive(
            code, output_hook=collect, stop_on_error=False, timeout=60
        )
        return reply["content"]["status"], outputs

    try:
        client.start_channels()
        client.wait_for_ready(timeout=60)
        assert run("import faulttree") == ("ok", [])
        assert run("assert get_ipython().find_cell_magic('faulttree')") == ("ok", [])
        assert run("%load_ext faulttree") == ("ok", [])
        yield run
    finally:
        client.stop_channels()
        manager.shutdown_kernel(now=True)


def of_kind(kind, outputs):
    return [text for found, text in outputs if found == kind]


def test_a_cell_shows_its_tree_and_results(cell):
    status, outputs = cell(f"%%faulttree\n{PUMPS}")
    [tree], [results] = of_kind("image/svg+xml", outputs), of_kind("text/html", outputs)
    assert status == "ok" and "NoFlow" in tree and "0.31606" in results  # (1 − 1/e)/2
    assert "Birnbaum" in results and "<button" not in results  # no script would answer it


def test_options_and_a_variable(cell):
    _, outputs = cell(f'%%faulttree pumps --time "2000 h" --show probability --no-tree\n{PUMPS}')
    [results] = of_kind("text/html", outputs)
    assert "0.432332" in results and "cut set" not in results.lower()  # (1 − 1/e²)/2
    assert not of_kind("image/svg+xml", outputs)
    assert cell("faulttree.analyze(pumps).probability(1e9)")[1] == [("text/plain", "0.5")]


@pytest.mark.parametrize("options", ["", "--top Fire"])
def test_an_event_tree(cell, options):
    status, outputs = cell(f"%%faulttree {options}\n{GAS_LEAK}")
    assert status == "ok" and not of_kind("stderr", outputs)
    assert "Fire" in of_kind("image/svg+xml", outputs)[0]
    assert "Fire" in of_kind("text/html", outputs)[0]


def test_a_mistake_is_one_error_at_the_cells_line(cell):
    status, [(kind, text)] = cell("%%faulttree\n\ntop T = Pump or Valv\nevent Pump, Valve = 0.1")
    assert (status, kind) == ("error", "error")
    assert text.startswith("<cell>:3:17: ") and "fix: did you mean Valve?" in text


def test_a_warning_does_not_stop_the_results(cell):
    status, outputs = cell(f"%%faulttree\n{PUMPS}\nevent Idle = 0.1")
    assert status == "ok" and "<cell>:6:" in "".join(of_kind("stderr", outputs))


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("--tim 5", "--time"),
        ("--time soon", "soon"),
        ('--top "A', "quotation"),
        ("plant.ft", "Python variable"),
        ("--top Noflow", "NoFlow"),
    ],
)
def test_a_wrong_option(cell, line, words):
    status, [(_, text)] = cell(f"%%faulttree {line}\n{PUMPS}")
    assert status == "error" and words in text and ".py" not in text
