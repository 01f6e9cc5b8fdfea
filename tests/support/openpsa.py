"""Open-PSA text made in a few words, and SCRAM's answer for it."""

import shutil
import subprocess
from xml.etree import ElementTree

import pytest

HAS_SCRAM = bool(shutil.which("scram"))
needs_scram = pytest.mark.skipif(not HAS_SCRAM, reason="SCRAM is not installed")
SCRAM_DIGITS = 6e-6
TIME = "<system-mission-time/>"


def x(kind, /, *parts, **attributes):
    """An element. A number among its parts is a <float>."""
    inner = "".join(p if isinstance(p, str) else f'<float value="{p!r}"/>' for p in parts)
    written = "".join(f' {name}="{value}"' for name, value in attributes.items())
    return f"<{kind}{written}>{inner}</{kind}>"


def refs(*names):
    return [x("event", name=name) for name in names]


def gate(name, formula, **attributes):
    return x("define-gate", formula, name=name, **attributes)


def event(name, value, **attributes):
    return x("define-basic-event", value, name=name, **attributes)


def parameter(name, value, **attributes):
    return x("define-parameter", value, name=name, **attributes)


def tree(*definitions, name="FT"):
    return x("opsa-mef", x("define-fault-tree", *definitions, name=name))


def lone_event(value, *definitions):
    return tree(gate("T", *refs("A")), event("A", value), *definitions)


def scram(path, hours=8760):
    """The probability of each top gate."""
    command = ["scram", "--bdd", "--probability", "true", "--ccf", "true"]
    command += ["--mission-time", str(hours), path]
    done = subprocess.run(command, capture_output=True, check=False, timeout=60)
    assert done.returncode == 0, done.stderr.decode("utf-8", "replace")
    tops = ElementTree.fromstring(done.stdout).iter("sum-of-products")
    return {top.get("name"): float(top.get("probability")) for top in tops}
