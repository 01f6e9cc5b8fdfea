import pytest

from tests.support.models import error_of, warnings_of

EVENTS = "event Pump, Valve, Tank = 0.1\n"


def test_error_has_place_line_and_fix():
    first, line, caret, fix = str(error_of(EVENTS + "top T = Tank or Pmup")).splitlines()
    assert first.startswith("<text>:2:17: Pmup")
    assert line.endswith("top T = Tank or Pmup")
    assert caret.index("^") == line.index("Pmup")
    assert "did you mean Pump?" in fix


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("top T = G or Pump; gate G = H; gate H = T", "T -> G -> H -> T"),
        ("top Pump; param a = b; param b = a", "a -> b -> a"),
        ("top Tank = Pump", "<text>:1:"),
        ("top T = 3 of (Pump, Valve)", "1 to 2"),
        ("top T = 0 of (Pump, Valve)", "1 to 2"),
        ("top T = 2 of (Pump, Pump, Valve)", "twice"),
        ("top T = Pump xor Pump", "twice"),
        ("top T = inhibit(Pump)", "2 inputs"),
        ("top T = Pump or p; param p = 0.1", "parameter"),
        ("top A; event A = exponental(1)", "exponential"),
        ("top A; event A = weibull(shap = 1, scale = 2)", "shape"),
        ("top Pump; unit dais", "day"),
        ("top Pump; evnt A = 0.1", "event"),
    ],
)
def test_errors(text, said):
    error = error_of(EVENTS + text)
    assert error.place.line == 2
    assert said in str(error)


def test_all_errors_are_listed_in_order():
    error = error_of("event A = 2\ntop T = A or B\nevent A = 0.1")
    assert [found.place.line for found in error.errors] == [1, 2, 3]


@pytest.mark.parametrize(
    ("formula", "said"),
    [
        ("Pump or Valve", "no top event uses Tank"),
        ("or(Pump, Valve, Tank, Pump)", "twice"),
        ("xor(Pump, Valve, Tank)", "exactly"),
    ],
)
def test_warnings(formula, said):
    assert said in warnings_of(f"{EVENTS}top T = {formula}")


def test_a_sound_model_has_no_warnings():
    assert not warnings_of(f"{EVENTS}top T = Pump or (Valve and Tank)")
