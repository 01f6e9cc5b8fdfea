"""A long curve of smooth laws, from a few of its points.

With such laws ln P, ln Q and ln dP/dt are analytic in ln t, so a short Chebyshev series gives
them to rounding. A stretch of time whose series does not die away is evaluated point by point.
"""

from collections.abc import Callable

import numpy as np

from faulttree.laws.base import Chances, Law
from faulttree.laws.lifetimes import Exponential, Weibull
from faulttree.laws.repaired.repair import Repairable
from faulttree.numerics.arrays import Array, Indices

WORTHWHILE = 2_000_000  # nodes times columns
_SPAN = 2.0  # of a stretch, in ln t
_POINTS, _TAIL = 33, 6  # Chebyshev points of a stretch; its last coefficients, which must vanish
_TOLERANCES = np.array([1e-13, 1e-13, 1e-12])  # for P, Q and the slope
_STEEPEST_SHAPE = 5.0  # a steeper Weibull law could fall between the points


def is_smooth(law: Law) -> bool:
    """Whether it has no kink, and changes only slowly with ln t."""
    if isinstance(law, Weibull):
        return bool(np.all(law.location == 0) and np.all(law.shape <= _STEEPEST_SHAPE))
    return not law.timed or isinstance(law, Exponential | Repairable)


def interpolated(chances: Callable[[Array], Chances], t: Array, with_slope: bool) -> Chances:
    """What `chances` gives at these times, to 13 digits, and the slope to 12."""
    stretches, is_left = _stretches(t), np.ones(len(t), dtype=bool)
    for columns in stretches:
        is_left[columns] = False
    # One call takes the Chebyshev points and all times that are in no stretch.
    asked = np.array(chances(np.concatenate([*(_points(t[c]) for c in stretches), t[is_left]])))
    found, rows = np.zeros((3, len(t))), 2 + with_slope
    found[:, is_left], is_left[:] = asked[:, _POINTS * len(stretches) :], False
    for number, columns in enumerate(stretches):
        fitted = _fitted(asked[:rows, _POINTS * number : _POINTS * (number + 1)], t[columns])
        if fitted is None:
            is_left[columns] = True
        else:
            found[:rows, columns] = fitted
    if is_left.any():
        found[:, is_left] = chances(t[is_left])
    return Chances(np.minimum(found[0], 1.0), np.minimum(found[1], 1.0), found[2])


def _stretches(t: Array) -> list[Indices]:
    """The columns of each stretch that has enough times to repay its Chebyshev points."""
    columns = np.flatnonzero((t > 1e-100) & (t < 1e100))
    numbers = np.log(t[columns].max(initial=0.0) / t[columns]) // _SPAN
    groups = (columns[numbers == number] for number in sorted(set(numbers.tolist())))
    return [g for g in groups if len(g) > 2 * _POINTS and t[g].max() > 1.001 * t[g].min()]


def _angles() -> Array:
    return np.pi * (np.arange(_POINTS) + 0.5) / _POINTS


def _points(t: Array) -> Array:
    return np.asarray(t.min() * (t.max() / t.min()) ** ((1 + np.cos(_angles())) / 2))


def _fitted(values: Array, t: Array) -> Array | None:
    """Each row at times t, from its values at `_points(t)`; or None if that would lose digits."""
    if not ((values > 1e-290) & (values < 1e290)).all():
        return None
    middle, degrees = values[:, [_POINTS // 2]], np.arange(_POINTS)
    with np.errstate(all="ignore"):
        series = np.log(values / middle) @ np.cos(np.outer(_angles(), degrees)) * (2 / _POINTS)
    series[:, 0] /= 2
    if not (np.abs(series[:, -_TAIL:]).sum(axis=1) <= _TOLERANCES[: len(values)]).all():
        return None
    places = 2 * np.log(t / t.min()) / np.log(t.max() / t.min()) - 1
    basis = np.cos(np.outer(degrees, np.arccos(np.clip(places, -1, 1))))
    return np.asarray(middle * np.exp(series @ basis))
