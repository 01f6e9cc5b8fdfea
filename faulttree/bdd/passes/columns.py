"""The top's probability at many times or samples: one column each, evaluated in blocks."""

from collections.abc import Callable

import numpy as np

from faulttree import budget
from faulttree.bdd.circuit import Circuit
from faulttree.bdd.passes import differences, evaluate, fast_pass
from faulttree.laws.base import Chances
from faulttree.numerics.arrays import Array, Indices

_SLOPE_TOLERANCE = 1e-11
_EPSILON = 2.0**-52

# Gives the chances of the circuit's variables in some of the columns.
Events = Callable[[slice | Indices], Chances]


def root_chances(
    circuit: Circuit, events_in: Events, count: int, typical: int = 0, with_slope: bool = False
) -> Chances:
    """A row for each root. By the `typical` column, the fast pass picks P or 1 − P to compute."""
    roots, left = np.array(circuit.roots), np.arange(count)
    rows = np.zeros((3, len(roots), count))
    found = Chances(*rows)
    if len(roots) == 1 and count > 40 and circuit.size * count > fast_pass.WORTHWHILE:
        left = _by_fast_pass(circuit, events_in, typical, with_slope, found)
    rows[:, :, left] = full_pass(circuit, lambda part: events_in(left[part]), len(left), with_slope)
    # Rounding may carry a sum of probabilities a hair past 1.
    return Chances(np.minimum(found.true, 1.0), np.minimum(found.false, 1.0), found.slope)


def by_corners(circuit: Circuit, true: Array, false: Array, varying: Indices) -> Chances:
    """The first root, with no slope, where only a few rows differ between the columns.

    It is the sum over those variables' states of P(states) × P(root | states), so the circuit is
    evaluated once for each combination of states, however many columns there are.
    """
    count = 2 ** len(varying)
    states = (np.arange(count) >> np.arange(len(varying))[:, None]) & 1
    fixed = Chances(*(np.repeat(rows[:, :1], count, axis=1) for rows in (true, false, 0 * true)))
    fixed.true[varying], fixed.false[varying] = states, 1 - states
    given = full_pass(circuit, lambda part: Chances(*(r[:, part] for r in fixed)), count, False)
    weights = np.ones((count, true.shape[1]))
    for row, state in zip(varying, states):
        weights *= np.where(state[:, None], true[row], false[row])
    return Chances(*np.minimum(given[:, 0] @ weights, 1.0))


def full_pass(
    circuit: Circuit, events_in: Events, count: int, with_slope: bool = True, width: int = 0
) -> Array:
    """P(true), P(false) and the first root's slope, by root and column; `width` columns a block."""
    roots, found = np.array(circuit.roots), np.zeros((3, len(circuit.roots), count))
    fixed = [slice(start, start + width) for start in range(0, count, width)] if width else None
    for block in fixed or evaluate.blocks(circuit, count):
        budget.check("evaluating")
        events = events_in(block)
        values = evaluate.probabilities(circuit, events.true, events.false)
        found[:2, :, block] = values[roots], values[roots ^ 1]
        if with_slope:
            found[2, 0, block] = slope_of(circuit, events, values)
    return found


def _by_fast_pass(
    circuit: Circuit, events_in: Events, typical: int, with_slope: bool, found: Chances
) -> Indices:
    """Fills in the columns in which the fast pass keeps enough digits, and returns the others."""
    is_left, usual = np.ones(found.true.shape[1], dtype=bool), events_in(np.array([typical]))
    fast = fast_pass.FastPass(circuit, evaluate.probabilities(circuit, *usual[:2])[:, 0])
    for block in evaluate.blocks(circuit, len(is_left), sides=1 + with_slope):
        budget.check("evaluating")
        events = events_in(block)
        if not with_slope or np.isfinite(events.slope).all():
            slope = events.slope if with_slope else None
            rows, is_left[block] = fast(events.true, events.false, slope)
            found.true[0, block], found.false[0, block], found.slope[0, block] = rows
            if with_slope:
                # The fast pass may take P(high) − P(low) near 1, where rounding costs more.
                size = np.where(np.minimum(*rows[:2]) < 1e-3, np.minimum(*rows[:2]), 1.0)
                is_left[block] |= _is_noisy(events, size, rows[2])
    return np.flatnonzero(is_left)


def _is_noisy(events: Chances, size: Array, slope: Array) -> np.ndarray:
    """Where rounding may spoil dP/dt: it adds about ε·size·Σ |p′|/min(p, q); size is min(P, Q)."""
    with np.errstate(all="ignore"):
        smaller = np.minimum(events.true, events.false)
        spread = np.where(events.slope != 0, np.abs(events.slope) / smaller, 0.0).sum(axis=0)
        return np.asarray(_EPSILON * size * spread > _SLOPE_TOLERANCE * np.abs(slope))


def slope_of(circuit: Circuit, events: Chances, values: Array) -> Array:
    """dP/dt of the first root: the sum over the events of Birnbaum importance × dp/dt."""
    root = circuit.roots[0]
    is_steep = np.isinf(events.slope)
    slope = np.where(is_steep, 0.0, events.slope)
    found = evaluate.slopes(circuit, values, slope)[root]
    size = np.minimum(values[root], values[root ^ 1])
    doubtful = np.flatnonzero(_is_noisy(events._replace(slope=slope), size, found))
    if len(doubtful):
        gaps = differences.gaps(circuit, events.true[:, doubtful], events.false[:, doubtful])
        precise = evaluate.slopes(circuit, values[:, doubtful], slope[:, doubtful], gaps)
        found[doubtful] = precise[root]
    if is_steep.any():
        # An infinite density counts in full if its event matters, and is 0·∞ if it does not.
        weight = evaluate.slopes(circuit, values, is_steep.astype(float))[root]
        steep = np.where(weight != 0, np.copysign(np.inf, weight), np.nan)
        found = np.where(is_steep.any(axis=0), steep, found)
    return np.asarray(found)
