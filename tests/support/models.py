"""Short ways to ask the public API about a model given as text."""

from pathlib import Path

import pytest

import faulttree

ROOT = Path(__file__).parents[2]
EXAMPLES = ROOT / "examples"


def close(expected, rel=1e-12):
    """Relative only: pytest's absolute tolerance would pass any small probability."""
    return pytest.approx(expected, rel=rel, abs=0)


def analysis_of(text, top=None):
    return faulttree.analyze(faulttree.parse(text), top)


def probability_of(text, time=None):
    return analysis_of(text).probability(time)


def error_of(text):
    with pytest.raises(faulttree.ModelError) as caught:
        faulttree.parse(text)
    return caught.value


def warnings_of(text):
    return "\n".join(map(str, faulttree.parse(text).warnings))
