"""Adaptive integration by Chebyshev panels (after Clenshaw and Curtis, 1960), on whole arrays."""

import math
from collections.abc import Callable
from fractions import Fraction
from functools import partial
from typing import Any

import numpy as np
from numpy.polynomial import chebyshev

from faulttree.errors import NotDefinedError
from faulttree.numerics.arrays import Array, distinct
from faulttree.numerics.kinks import Kinks
from faulttree.numerics.panels import DEGREE, NODES, Curve, Panels, panel_areas, to_series

# Gives each panel's integral, an estimate of its error, and whatever else is to be kept of it,
# from its ends and its group. The last axis of each is the panel.
Rule = Callable[[Array, Array, Any], tuple[Array, ...]]

TOLERANCE = 1e-10
_MOST_ROUNDS = 80
_MOST_PANELS = 300_000
_MOST_KINKS_AT_ONCE = 1000
MOST_STRETCHES = 50_000  # between kinks, where each one is needed and none stands for others
_FEW_KINKS = 8


def integrate_each(
    curve: Callable[[Array, Any], Array], cuts: Array, tolerance: float | Array = TOLERANCE
) -> Array:
    """An integral for each row of cuts. The curve is told the row of each point.

    It may give several rows of values, which then share their points.
    """
    row, panel = np.nonzero(np.diff(cuts, axis=1) > 0)
    if not len(row):
        return np.zeros(len(cuts))
    tolerances = np.broadcast_to(tolerance, len(cuts))
    rule = partial(_chebyshev, curve, False)
    return _refine(rule, cuts[row, panel], cuts[row, panel + 1], row, tolerances)[0]


def _chebyshev(
    curve: Callable[[Array, Any], Array], keep: bool, low: Array, high: Array, owner: Any
) -> tuple[Array, ...]:
    """A `Rule`. With `keep`, the series comes third."""
    half = (high - low) / 2
    points = (low + half)[:, None] + half[:, None] * NODES
    values = curve(points.ravel(), owner.repeat(len(NODES)))
    series = values.reshape(*values.shape[:-1], *points.shape) @ to_series()
    found = half * (series @ panel_areas()), half * np.abs(series[..., -2:]).sum(axis=-1) / 4
    return (*found, series.swapaxes(-1, -2)) if keep else found


def _refine(
    rule: Rule, low: Array, high: Array, owner: Any, tolerances: Array, whole: bool = False
) -> tuple[Array, ...]:
    """Halves the worst panels until each `owner`'s sum is accurate; at integers, if `whole`.

    Gives the sums, the ends of the panels, and what the rule keeps of them.
    """

    def by_group(values: Array) -> Array:
        sums = [np.bincount(owner, row, len(tolerances)) for row in np.atleast_2d(values)]
        return np.array(sums, dtype=float).reshape(*values.shape[:-1], -1)

    area, error, *kept = rule(low, high, owner)
    for _ in range(_MOST_ROUNDS):
        totals = by_group(area)
        allowed = tolerances * np.abs(totals) + 1e-270
        share = allowed[..., owner] / np.bincount(owner)[owner]
        is_rough = (by_group(error) > allowed)[..., owner] & (error > share)
        split = np.atleast_2d(is_rough).any(axis=0)
        split &= high - low > 1e-13 * np.abs(high)  # floats can tell no more
        if not split.any():
            return totals, low, high, *kept
        if len(low) > _MOST_PANELS:
            break
        middle = low[split] + (high[split] - low[split]) / 2
        middle = np.floor(middle) if whole else middle
        starts, stops = np.append(low[split], middle), np.append(middle, high[split])
        halves = starts, stops, np.tile(owner[split], 2)
        parts = (*halves, *rule(*halves))
        low, high, owner, area, error, *kept = (
            np.append(old[..., ~split], new, axis=-1)
            for old, new in zip((low, high, owner, area, error, *kept), parts)
        )
    raise NotDefinedError("the integral over time did not settle to the accuracy that is promised")


def panels(curve: Curve, edges: Array, kinks: Kinks, tolerance: float = TOLERANCE) -> Panels:
    """From the first edge to the last, on which every row of the curve is a polynomial."""
    start, stop = float(edges[0]), float(edges[-1])
    if kinks.count_in(stop - start) > MOST_STRETCHES:
        raise NotDefinedError(f"the mission has more than {MOST_STRETCHES:,} tests")
    cuts = _graded_cuts(curve, edges, kinks, start, stop, tolerance)
    rule = partial(_chebyshev, lambda t, _: curve(t), True)
    owner = np.zeros(len(cuts) - 1, dtype=int)
    _, low, high, series = _refine(rule, cuts[:-1], cuts[1:], owner, np.array([tolerance]))
    return Panels(low, high, series.swapaxes(-1, -2))


def _graded_cuts(
    curve: Curve, edges: Array, kinks: Kinks, start: float, stop: float, tolerance: float
) -> Array:
    """The kinks, and after each test some short panels for the repair that follows it.

    One stretch of each series of tests is refined first, and lends its shortest panel to the
    rest. So nearly all stretches are right at the first pass.
    """
    cuts = _cuts(kinks, start, stop, edges)
    series = [_cuts(Kinks((), (pair,)), start, stop, np.empty(0))[1:-1] for pair in kinks.periodic]
    series = [tests for tests in series if len(tests) > _FEW_KINKS]
    if not series:
        return cuts
    middles = np.array([tests[len(tests) // 2] for tests in series])
    ends = cuts[np.minimum(np.searchsorted(cuts, middles * (1 + 1e-12)), len(cuts) - 1)]
    rule, owner = partial(_chebyshev, lambda t, _: curve(t), False), np.arange(len(series))
    _, low, high = _refine(rule, middles, ends, owner, np.full(len(series), tolerance))
    more = [cuts]
    for tests, middle, end in zip(series, middles, ends):
        if (width := high[low == middle].min() - middle) < (end - middle) / 3:
            # A power of two, so that tests which fall together mostly share their cuts.
            offsets = 2.0 ** np.ceil(np.log2(width)) * np.array([1, 3])
            more.append((tests[:, None] + offsets[offsets < end - middle]).ravel())
    found = distinct(np.concatenate(more))
    return np.asarray(found[found <= stop])


def instants(kinks: Kinks, stop: float) -> Array:
    """0 and the kinks before `stop`. Those that differ only by rounding count once."""
    found = _cuts(kinks, 0.0, stop, np.empty(0))
    return np.asarray(found[:-1][np.diff(found) > 1e-12 * found[1:]])


def integrate(curve: Curve, edges: Array, kinks: Kinks) -> float:
    """The integral from the first edge to the last; the others are a first guess at panels."""
    start, stop = float(edges[0]), float(edges[-1])
    if stop <= start:
        return 0.0
    cycle = cycle_of(kinks)
    settled = max(start, *kinks.times, *(first for first, _ in kinks.periodic), 0.0)
    settled = min(settled, stop)
    if cycle is None or kinks.count_in(stop - settled) <= _MOST_KINKS_AT_ONCE:
        return _by_panels(curve, edges, kinks, start, stop)
    cycles = math.floor((stop - settled) / cycle)
    return (
        _by_panels(curve, edges, kinks, start, settled)
        + _by_cycles(curve, kinks, settled, cycle, cycles)
        + _by_panels(curve, edges, kinks, min(stop, settled + cycles * cycle), stop, cycle)
    )


def cycle_of(kinks: Kinks) -> float | None:
    """The least common multiple of the periods; None if there is none, or it has too many kinks."""
    periods = sorted({period for _, period in kinks.periodic})
    if not periods:
        return None
    ratios = [Fraction(period / periods[0]).limit_denominator(10_000) for period in periods]
    if any(abs(ratio * periods[0] / period - 1) > 1e-12 for ratio, period in zip(ratios, periods)):
        return None
    cycle = periods[0] * min(math.lcm(*(ratio.numerator for ratio in ratios)), 10**9)
    return cycle if kinks.count_in(cycle) <= _MOST_PANELS / 10 else None


def _cuts(kinks: Kinks, start: float, stop: float, more: Array) -> Array:
    """The ends, and the kinks and further points between them."""
    if kinks.count_in(stop - start) > _MOST_PANELS:
        raise NotDefinedError(
            f"the curve has more than {_MOST_PANELS:,} tests or renewals with no common cycle"
        )
    points = [np.array([start, stop, *kinks.times]), more]
    for first, period in kinks.periodic:
        skipped = max(0.0, np.floor((start - first) / period))
        count = max(0, int((stop - max(start, first)) / period) + 3)
        points.append(first + period * (skipped + np.arange(count)))
    found = distinct(np.concatenate(points))
    return np.asarray(found[(found >= start) & (found <= stop)])


def _by_panels(
    curve: Curve, edges: Array, kinks: Kinks, start: float, stop: float, most: float = math.inf
) -> float:
    cuts = _graded_cuts(curve, edges, kinks, start, min(stop, start + most), TOLERANCE)
    return float(integrate_each(lambda t, _: curve(t), cuts[None])[0])


def _by_cycles(curve: Curve, kinks: Kinks, start: float, cycle: float, cycles: int) -> float:
    """The area of cycle n is smooth in n, so a few cycles stand for a long run of them."""
    offsets = _cuts(kinks, start, start + cycle, np.empty(0))

    def areas(numbers: Array) -> Array:
        cuts = offsets + cycle * numbers[:, None]
        found = integrate_each(lambda t, _: curve(t), cuts)
        # Far out, rounding stretches a cycle, or leaves it no length at all.
        length = cuts[:, -1] - cuts[:, 0]
        found = found * cycle / np.where(length > 0, length, cycle)
        if not length.all():
            found[length == 0] = curve(cuts[length == 0, 0]) * cycle
        return np.asarray(found)

    return smooth_sum(areas, cycles)


def smooth_sum(areas: Curve, cycles: int) -> float:
    """Σ areas(n) for 0 ≤ n < cycles, where the terms are smooth in n."""

    def rule(low: Array, high: Array, _: Any) -> tuple[Array, Array]:
        total, error = np.array([_sum(areas, a, b) for a, b in zip(low, high)]).T
        return total, error

    bounds = np.unique(np.minimum([0.0, *16.0 ** np.arange(1, 250)], float(cycles)))
    owner = np.zeros(len(bounds) - 1, dtype=int)
    return float(_refine(rule, bounds[:-1], bounds[1:], owner, np.array([TOLERANCE]), True)[0][0])


def _sum(term: Curve, first: float, stop: float) -> tuple[float, float]:
    """Σ term(n) for first ≤ n < stop, by a polynomial through some terms and Euler–Maclaurin."""
    if stop - first <= 128:
        return float(term(np.arange(first, stop)).sum()), 0.0
    half, middle = (stop - first) / 2, (first + stop - 1) / 2
    numbers = np.round(middle + (half - 0.5) * NODES)
    series = chebyshev.chebfit((numbers - middle) / half, term(numbers), DEGREE)
    total = half * float(series @ panel_areas())
    for order, weight in ((1, -1 / 24), (3, 7 / 5760)):
        ends = chebyshev.chebval([-1.0, 1.0], chebyshev.chebder(series, order, 1 / half))
        total += weight * (ends[1] - ends[0])
    return total, half * float(np.abs(series[-2:]).sum()) / 4
