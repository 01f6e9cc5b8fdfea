import math
import subprocess
import sys

import pytest

import faulttree
from faulttree.formats.ft.parser import parse_expression
from faulttree.formats.ft.reader import read_expression
from tests.support.models import close, error_of, probability_of


@pytest.mark.parametrize(
    ("written", "value"),
    [
        ("5%", 0.05),
        (".5", 0.5),
        ("1E-3", 0.001),
        ("1 - 2 * 0.3", 0.4),
        ("1 / 2 / 4", 0.125),
        ("2^-3", 0.125),
        ("1 + -0.5^2", 0.75),
        ("0.5^2^3", 0.5**8),
        ("exp(-1) * sqrt(0.25) * log(2)", math.log(2) / 2 / math.e),
        ("min(0.3, max(0.1, 0.2))", 0.2),
        ("1e-3/h * 2 days", 0.048),
    ],
)
def test_arithmetic(written, value):
    assert probability_of(f"top A; event A = {written}") == close(value)


@pytest.mark.parametrize(
    ("words", "hours"),
    [
        ("s sec second seconds", 1 / 3600),
        ("min minute Minutes", 1 / 60),
        ("h hr hrs HOUR", 1),
        ("d day days", 24),
        ("week weeks", 168),
        ("month months", 730),
        ("y yr year years", 8760),
    ],
)
def test_units(words, hours):
    for word in words.split():
        for law in (f"exponential(0.5/{word})", f"exponential(mttf = 2 {word})"):
            assert probability_of(f"top A; event A = {law}", hours) == close(-math.expm1(-0.5))


def test_bare_numbers_are_in_the_models_unit():
    text = "unit days; mission 48 h; top T = A or B\n"
    text += "event A = exponential(0.1); event B = exponential(1e6 FIT)"
    assert probability_of(text) == close(-math.expm1(-0.2 - 0.048))


@pytest.mark.parametrize(
    "law",
    [
        "exponential(100 h)",
        "exponential(mttf = 1e-3/h)",
        "weibull(2, 5/year)",
        "weibull(2 h, 5)",
        "weibull(shape = 2, lambda = 1e-3/h)",
        "weibull(shape = 2, rate = 1e-3)",
        "1e-3/h",
        "0,01",
        "exponential(0,001)",
        "exponential(mttf = 10,000)",
        "weibull(2, 10,000)",
        "weibull(1,5, 100)",
        "min(0,5, 1)",
        "exponential(mttf = 1d+3h)",
    ],
)
def test_doubtful_number_is_refused_with_a_fix(law):
    error = error_of(f"top A\nevent A = {law}")
    assert error.place.line == 2
    assert error.fix


@pytest.mark.parametrize(
    "law",
    [
        "1.5",
        "-0.1",
        "1/0",
        "log(0)",
        "sqrt(-1)",
        "(-1)^0.5",
        "9^9^9",
        "exponential(1e999)",
        "exponential(-1)",
        "exponential(mttf = 0)",
        "exponential(rate = 1, mttf = 1)",
        "exponential(rate = 1, rate = 2)",
        "exponential()",
        "weibull(0, 1)",
        "weibull(2)",
    ],
)
def test_impossible_value_is_refused(law):
    assert error_of(f"top A\nevent A = {law}").place.line == 2


def test_comma_with_one_reading():
    assert probability_of("top A; event A = weibull(3,200)", 200) == close(-math.expm1(-1))


def test_parameter_cannot_take_a_units_name():
    assert "unit" in error_of("top A; event A = 0.1; param day = 3").message


def test_power_of_a_unit_is_not_taken_for_a_power_of_the_time():
    """A data sheet's 0.001 h^-1 is not 1000 per hour. Refusing it is as good as reading it."""
    try:
        found = probability_of("top A; event A = exponential(0.001 h^-1)", 1)
    except faulttree.ModelError as error:
        assert "/h" in error.fix
    else:
        assert found == close(-math.expm1(-0.001))


@pytest.mark.parametrize("text", ["0", "007", "1.", ".5", "2.5E-3", "0e-999"])
def test_a_plain_number_reads_as_the_parser_reads_it(text):
    plain, parsed = read_expression(text, "--time"), parse_expression(text, "--time")
    assert (plain, str(plain.place)) == (parsed, str(parsed.place))


def test_a_plain_number_too_small_for_a_float_is_refused():
    with pytest.raises(faulttree.ModelError, match="too small"):
        read_expression("1e-999", "--time")


def test_a_plain_number_does_not_load_the_parser():
    code = (
        "import sys; from faulttree.formats.ft.reader import read_expression; "
        "read_expression('1e3', '--time'); sys.exit('lark' in sys.modules)"
    )
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0
