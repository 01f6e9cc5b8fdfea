import pytest

from faulttree import ModelError, load, parse, summarize
from faulttree.analysis.studies import arrays, sequence_arrays
from tests.support.models import EXAMPLES

TRAINS = """
mission 1000 h
param lam = 1e-4/h
param interval = 300 h
component Train(power, p) { event Pump = p; top F = Pump or power }
use A = Train(Bus, 0.1)
use B = Train(Bus, 0.2)
event Bus = 0.01
event X, Y = repairable(lam, mttr = 50 h)
ccf Both = beta(0.1) of (X, Y)
event Z = tested(1e-4/h, interval)
event Day = 0.6
event Night = 0.3
exclusive (Day, Night)
gate Late = (X and Y and Day) or (Z and Night)
initiator I = 0.1/year
eventtree E from I {
  S1 : not A -> Safe
  S2 : A, not B -> Safe
  S3 : A, B, not Late -> Melt
  S4 : A, B, Late -> Melt
}
require frequency(Melt) < 5e-3/year
"""


def leaves(value, path=()):
    if isinstance(value, dict | list):
        items = value.items() if isinstance(value, dict) else enumerate(value)
        return {at: x for key, item in items for at, x in leaves(item, (*path, key)).items()}
    return {path: value}


def test_an_end_state_follows_its_formula():
    found = summarize(parse(TRAINS), sweep={"A.p": [0, 0.3, 1], "I": "1/year,2/year"})
    expected = [n * (0.01 + 0.99 * 0.2 * p) / 8760 for p in (0, 0.3, 1) for n in (1, 2)]
    assert found.swept("end_states.Melt.frequency").ravel() == pytest.approx(expected, rel=1e-12)


@pytest.mark.parametrize(
    ("text", "sweep"),
    [
        (TRAINS, ["A.p=0,1,0.5", "Bus=0,1"]),
        (TRAINS, ["lam=0,1e-3/h,1e-2/h", "I=0,1/year"]),
        (TRAINS, "interval=100h,250h,333h,1000h,2000h"),
        (TRAINS, "Day=0:0.7:5"),
        (TRAINS + "top T = A and B; require T < 0.05", "B.Pump=0:1:5"),
        (None, ["leaks=0.01/year,1/year", "Fan=0,0.5,1"]),
    ],
)
def test_arrays_give_what_single_points_give(text, sweep, monkeypatch):
    model = parse(text) if text else load(EXAMPLES / "gas_leak.ft")
    passes, parts = [], sequence_arrays.parts
    monkeypatch.setattr(sequence_arrays, "parts", lambda *a: passes.append(a) or parts(*a))
    together = leaves(summarize(model, sweep=sweep).to_dict())
    assert len(passes) == 1
    monkeypatch.setattr(arrays, "suits", lambda *_: False)
    singly = leaves(summarize(model, sweep=sweep).to_dict())
    close = {k: pytest.approx(x, rel=1e-10, abs=0) for k, x in singly.items() if type(x) is float}
    assert together == singly | close


@pytest.mark.parametrize("sweep", ["Day=0,0.9,0.1,0.2,0.3", "I=1/h,-1/h,2/h,3/h,4/h"])
def test_an_impossible_point_is_named(sweep):
    with pytest.raises(ModelError, match=r"at (Day = 0.9|I = -1)"):
        summarize(parse(TRAINS), sweep=sweep)
