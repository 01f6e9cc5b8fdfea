"""The laws that a model may name. A new law is a class in `laws` and a line here."""

import numpy as np

from faulttree.checking.numbers import quantities
from faulttree.checking.numbers.signatures import (
    A_RATE,
    A_TIME,
    COUNT,
    DURATION,
    ERROR_FACTOR,
    LIFE,
    LOG_TIME,
    POSITIVE,
    POSITIVE_COUNT,
    PROBABILITY,
    REPAIR,
    STATED_DURATION,
    SWITCH,
    TIMED_LAW,
    WEIBULL_LAMBDA,
    Form,
)
from faulttree.errors import ModelError
from faulttree.laws.base import Law, LifeLaw
from faulttree.laws.composite import Aged, Piecewise, Replaced
from faulttree.laws.constant import Constant, complement, constant
from faulttree.laws.lifetimes import Exponential, PowerHazard, Uniform, Weibull
from faulttree.laws.openpsa import Glm, PeriodicTest
from faulttree.laws.repaired.modes import UNDETECTED, Modes, detected_mode, tested_modes
from faulttree.laws.repaired.renewal import Fixed, Renewal
from faulttree.laws.repaired.repair import Repairable
from faulttree.laws.special import Z_95, Gamma, Lognormal, Normal
from faulttree.numerics.arrays import Value

LAMBDA = (("lambda", "rate"), ("λ", "rate"))
PIECEWISE_USAGE = "write piecewise(law until t1, law until t2, law)"


def require(condition: Value, fault: str, fix: str | None = None) -> None:
    """Checks a rule between arguments, such as low < high. The caller adds the file and line."""
    if not np.all(condition):
        raise ModelError(fault, None, fix)


def _binomial(n: Value, p: Value, at_least: Value) -> Constant:
    from scipy.special import betainc, betaincc

    require(at_least <= n, "at_least is above n")
    if np.all(at_least == 0):
        return constant(1.0)
    return Constant(*(tail(at_least, n - at_least + 1, p) for tail in (betainc, betaincc)))


def _poisson(rate: Value, at_least: Value) -> Law:
    return Gamma(at_least, rate) if np.any(at_least) else constant(1.0)


def _uniform(low: Value, high: Value) -> Uniform:
    require(low < high, "low must be below high")
    return Uniform(low, high)


def _aged(law: LifeLaw, age: Value) -> Aged:
    with np.errstate(all="ignore"):
        require(np.isfinite(law.cumulative_hazard(np.asarray(age))), "no unit survives to this age")
    return Aged(law, age)


def _renewal(life: LifeLaw, repair: LifeLaw) -> Law:
    if isinstance(life, Exponential) and isinstance(repair, Exponential):
        return Repairable(life.rate, repair.rate)
    return Renewal(life, repair)


def _exposed(law: Law, time: Value) -> Constant:
    found = law.at(np.asarray(time))
    return Constant(*(p if p.ndim else float(p) for p in (found.true, found.false)))


def _bathtub(rate: Value, until: Value, infant: Value, wear_from: Value, wear: Value) -> Piecewise:
    require((until is None) == (infant is None), "infant_until and infant_shape go together")
    require((wear_from is None) == (wear is None), "wear_from and wear_shape go together")
    ends = tuple(end for end in (until, wear_from) if end is not None)
    require(len(ends) < 2 or until <= wear_from, "infant_until must not be after wear_from")
    early = [] if until is None else [PowerHazard(rate, until, infant)]
    late = [] if wear_from is None else [PowerHazard(rate, wear_from, wear)]
    return Piecewise((*early, Exponential(rate), *late), ends)


def _proof_tests(rate: Value, interval: Value, *options: Value) -> dict[str, Law]:
    overhaul = options[-1]
    require(
        overhaul is None or overhaul >= interval * (1 - 1e-12),  # 12 months may round below 1 year
        "the overhaul is shorter than the interval",
        "overhaul is the time between the rarer tests that find everything",
    )
    return tested_modes(rate, interval, *options)


def _tested(*arguments: Value) -> Law:
    modes = _proof_tests(*arguments)
    return Modes(modes) if len(modes) > 1 else modes[UNDETECTED]


def _channel(
    du: Value, dd: Value, interval: Value, first: Value, mttr: Value, *rest: Value
) -> Modes:
    coverage, overhaul, mrt = rest
    modes = _proof_tests(du, interval, first, mttr if mrt is None else mrt, coverage, overhaul)
    return Modes(modes | ({} if dd is None else detected_mode(dd, mttr)))


def _periodic_test(*given: Value) -> PeriodicTest:
    defaults = (None, None, None, None, 0.0, 0.0, 0.0, 1.0, 1.0, 0.0)
    law = PeriodicTest(
        *(usual if value is None else value for value, usual in zip(given, defaults))
    )
    require(law.duration <= law.interval, "a test cannot last longer than the interval")
    return law


def by_median(median: Value, ef: Value) -> tuple[Value, Value]:
    """A lognormal's mu and sigma, from its median and error factor (95th percentile/median)."""
    return np.log(median), np.log(ef) / Z_95


def by_mean(mean: Value, ef: Value) -> tuple[Value, Value]:
    log_mean, sigma = by_median(mean, ef)
    return log_mean - sigma**2 / 2, sigma


def by_moments(mean: Value, sd: Value) -> tuple[Value, Value]:
    variance = np.log1p(np.square(sd / mean))
    require(np.isfinite(variance), "sd is too far above the mean to compute with")
    return np.log(mean) - variance / 2, np.sqrt(variance)


_TEST = {"rate": A_RATE, "repair_rate": A_RATE, "interval": DURATION, "first": A_TIME}
_TEST_PHASE = {"test_rate": A_RATE, "test_failure": PROBABILITY, "duration": A_TIME}
_TEST_PHASE |= {"available": SWITCH, "coverage": PROBABILITY, "bad_restart": PROBABILITY}
_PROOF = {"interval": DURATION, "first": A_TIME, "mttr": A_TIME, "coverage": PROBABILITY}
_PROOF |= {"overhaul": DURATION}
_CHANNEL, _OPTIONAL = _PROOF | {"mrt": A_TIME}, ("first", "coverage", "overhaul", "mrt")
_BATHTUB = {"infant_until": DURATION, "infant_shape": POSITIVE}
_BATHTUB |= {"wear_from": DURATION, "wear_shape": POSITIVE}

LAWS: dict[str, list[Form]] = {
    "exponential": [
        Form(Exponential, {"rate": A_RATE}, 1, aliases=LAMBDA),
        Form(
            lambda mttf: Exponential(1 / mttf), {"mttf": DURATION}, 0, aliases=(("mtbf", "mttf"),)
        ),
    ],
    "weibull": [
        Form(
            lambda shape, scale, location: Weibull(
                shape, scale, 0.0 if location is None else location
            ),
            {"shape": POSITIVE, "scale": DURATION, "location": A_TIME},
            3,
            optional=("location",),
        ),
        Form(
            lambda shape, factor, unit: PowerHazard(factor * shape / unit, unit, shape),
            {"shape": POSITIVE, "lambda": WEIBULL_LAMBDA},
            1,
            aliases=(("λ", "lambda"),),
        ),
    ],
    "reliability": [Form(lambda r: Constant(complement(r), r), {"r": PROBABILITY}, 1)],
    "binomial": [Form(_binomial, {"n": POSITIVE_COUNT, "p": PROBABILITY, "at_least": COUNT}, 3)],
    "poisson": [Form(_poisson, {"rate": A_RATE, "at_least": COUNT}, 2, aliases=LAMBDA)],
    "normal": [Form(Normal, {"mean": A_TIME, "sd": DURATION}, 2)],
    "lognormal": [
        Form(
            lambda mu, sigma, unit: Lognormal(mu + np.log(unit), sigma),
            {"mu": LOG_TIME, "sigma": POSITIVE},
            0,
        ),
        Form(
            lambda *a: Lognormal(*by_median(*a)), {"median": STATED_DURATION, "ef": ERROR_FACTOR}, 0
        ),
        Form(lambda *a: Lognormal(*by_mean(*a)), {"mean": STATED_DURATION, "ef": ERROR_FACTOR}, 0),
        Form(lambda *a: Lognormal(*by_moments(*a)), {"mean": DURATION, "sd": DURATION}, 0),
    ],
    "gamma": [
        Form(
            lambda shape, scale: Gamma(shape, 1 / scale), {"shape": POSITIVE, "scale": DURATION}, 2
        )
    ],
    "erlang": [Form(Gamma, {"stages": POSITIVE_COUNT, "rate": A_RATE}, 2, aliases=LAMBDA)],
    "uniform": [Form(_uniform, {"low": A_TIME, "high": DURATION}, 2)],
    "bathtub": [Form(_bathtub, {"rate": A_RATE} | _BATHTUB, 5, tuple(_BATHTUB), LAMBDA)],
    "repairable": [
        Form(Repairable, {"rate": A_RATE, "repair_rate": A_RATE}, 1, aliases=LAMBDA),
        Form(
            lambda rate, mttr: Repairable(rate, 1 / mttr),
            {"rate": A_RATE, "mttr": DURATION},
            1,
            aliases=LAMBDA,
        ),
        Form(
            lambda mttf, rate: Repairable(1 / mttf, rate),
            {"mttf": DURATION, "repair_rate": A_RATE},
            0,
        ),
        Form(
            lambda up, down: Repairable(1 / up, 1 / down), {"mttf": DURATION, "mttr": DURATION}, 0
        ),
        Form(_renewal, {"life": LIFE, "repair": REPAIR}, 0),
        Form(
            lambda life, mttr: _renewal(life, Exponential(1 / mttr)),
            {"life": LIFE, "mttr": DURATION},
            0,
        ),
    ],
    "fixed": [Form(Fixed, {"time": DURATION}, 1)],
    "tested": [Form(_tested, {"rate": A_RATE} | _PROOF, 3, tuple(_PROOF)[1:], LAMBDA)],
    "channel": [
        Form(_channel, {"du": A_RATE, "dd": A_RATE} | _CHANNEL, 0, ("dd", *_OPTIONAL)),
        Form(
            lambda rate, dc, *rest: _channel((1 - dc) * rate, dc * rate, *rest),
            {"rate": A_RATE, "dc": PROBABILITY} | _CHANNEL,
            0,
            _OPTIONAL,
            LAMBDA,
        ),
    ],
    "glm": [
        Form(
            lambda demand, *rates: Glm(demand, Repairable(*rates)),
            {"demand": PROBABILITY, "rate": A_RATE, "repair_rate": A_RATE},
            2,
            aliases=LAMBDA,
        )
    ],
    "periodic_test": [Form(_periodic_test, _TEST | _TEST_PHASE, 1, tuple(_TEST_PHASE), LAMBDA)],
    "aged": [Form(_aged, {"law": LIFE, "age": A_TIME}, 2)],
    "exposed": [Form(_exposed, {"law": TIMED_LAW, "time": A_TIME}, 2)],
    "replaced": [Form(Replaced, {"law": LIFE, "every": DURATION}, 2)],
}


def fewest_arguments(function: str) -> int:
    """How many arguments a law, a common-cause model or a function needs at least."""
    if function in LAWS:
        return min(len(form.kinds) - len(form.optional) for form in LAWS[function])
    if function in ("mgl", "alpha", "phi"):
        return 1
    return quantities.fewest_arguments(function)
