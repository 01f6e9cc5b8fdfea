"""Each gate's own probability."""

import math

from tests.support.models import analysis_of, close


def test_a_spare_gate_that_a_house_event_cuts_off():
    text = """top T = X or (Off and G); house Off = false; gate G = spare(A, B)
        event A, B = exponential(0.01); event X = 0.1"""
    assert analysis_of(text).gates(100) == {"T": close(0.1), "G": close(1 - 2 / math.e, 1e-9)}
