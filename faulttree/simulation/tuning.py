"""Chooses the proposals for a rare top event, and tunes them by cross-entropy on pilot runs.

For each rare figure there is a proposal for each likely cut set, and a wide one over all parts
for the sets that are not among those. Where there are many sets, a guided one is added.
The pilot runs are thrown away, so tuning adds no bias.
"""

import math
from dataclasses import replace

import numpy as np

from faulttree.numerics.arrays import Array
from faulttree.simulation import histories
from faulttree.simulation.gates import Flags
from faulttree.simulation.rare import suspects
from faulttree.simulation.rare.forcing import LEVELS, Counts, Forcing, Mixture
from faulttree.simulation.rare.guide import Guide
from faulttree.simulation.tables import Tables

_ROUNDS = 5
_FOCUS_ROUNDS = 3  # pace and focus may both mend one error and overshoot, so the pace ends alone
_SLOWED_OUTAGES = 24  # repairs are put off this near to the time of analysis
_FEWEST_WINDOWS, _MOST_WINDOWS = 4, 16
_MANY_SETS = 16  # from which there may be many more, so that a guided proposal is worth its cost
_SLIGHT = 0.01  # of a figure; beside a guided proposal, one that finds less is dropped
_EVEN, _WIDE = 0.2, 0.15  # of a figure's runs: shared evenly, and kept for the wide proposal


def first_guess(tables: Tables, time: float, aims: list[bool], unforced: float) -> Mixture:
    """An aim is True for the top's first failure, and False for its being true at the time."""
    plan = tables.plan
    outages = np.array([part.outage for part in plan.parts])
    for cause, members in plan.strikes.items():
        outages[cause] = outages[members[0]]
    outages = np.maximum(outages, 1e-9 * time)
    edges, rows = _edges(time, float(outages.min()) if False in aims else time), []
    guide, guided = None, []
    for aim in aims:
        search = suspects.Search(plan, time, aim)
        sets = search.likeliest()
        for members in sets:
            rows.append((*_proposal(tables, members, len(members), outages, edges, aim), aim))
        everything, order = list(range(len(outages))), max(map(len, sets), default=2)
        pace, focus, stride = _proposal(tables, everything, order, outages, edges, aim)
        if len(sets) >= _MANY_SETS:
            guide = guide or Guide(search)
            guided.append(len(rows))
            rows.append((pace, focus * len(everything) / order, stride, aim))
        rows.append((pace, focus, stride, aim))
    pace, focus, stride, is_for_first = map(np.array, zip(*rows))
    near = np.array([time - _SLOWED_OUTAGES * part.outage for part in plan.parts])
    slow_from = edges[np.searchsorted(edges, near)]
    slow_from[(slow_from >= time) | (outages >= time / 4) | (False not in aims)] = np.inf
    is_guided = np.isin(np.arange(len(rows)), guided)
    shares = np.where(is_guided, suspects.MOST, 1.0)
    mixture = Mixture(edges, pace, focus, stride, is_for_first, is_guided, shares, slow_from, guide)
    return _shared_out(mixture, shares, unforced)


def _edges(time: float, outage: float) -> Array:
    """Windows that shrink toward the time of analysis, until they are shorter than an outage."""
    if not time:
        return np.array([0.0, np.inf])
    last = min(time / 8, outage)
    count = np.clip(math.ceil(math.log2(time / last)) + 1, _FEWEST_WINDOWS, _MOST_WINDOWS)
    return np.array([0.0, *(time - np.geomspace(time, last, count)[1:]), time, np.inf])


def _proposal(
    tables: Tables, members: list[int], order: int, outages: Array, edges: Array, aim: bool
) -> tuple[Array, Array, Array]:
    """The pace, focus and stride that should fail about `order` of these parts."""
    time, pace = edges[-2], np.zeros((LEVELS, len(edges)))
    brief = [part for part in members if outages[part] < time / 4]
    lasting = len(members) - len(brief)
    stride = np.zeros(len(outages))
    stride[members] = 1
    step = lasting + 1 if order == len(members) and lasting < 3 else 1
    stride[brief] = step
    ends = tables.moves.ends.ravel()[tables.chance_move]
    degrades = tables.depth[ends] > tables.depth[tables.chance_state]
    degrades |= np.isin(tables.chance_part, list(tables.plan.strikes))
    focus = np.isin(tables.chance_part, members) * np.where(degrades, 1.0, 0.02)
    pace[:, 0] = 2.0
    to_go = time - (edges[:-2] + edges[1:-1]) / 2  # from the middle of each window
    if not brief:
        pace[:, 1:-1] = 1 / to_go
    elif aim:
        pace[:, 1:-1] = _pace_to_first(tables, brief, outages, time)[
            np.arange(LEVELS) // step, None
        ]
    else:
        # An outage lasts until the time with the chance e^(−μs), and the pace of least variance
        # goes as the root of that. Queues for a crew, and several moves, make it longer.
        moves = tables.depth[np.isin(tables.part, brief)].max()
        stretch = 1 + max(moves, 1) + (order - 1) * bool(tables.plan.crews) / 2
        spans = stretch * np.unique(outages[brief])[:, None] / math.log(2)
        rates = 1 / spans / np.expm1(np.minimum(to_go / spans, 50))
        pace[:, 1:-1] = np.maximum(rates.max(axis=0), 1.5 / time if lasting else 0.02 / to_go)
        onward = _pace_to_first(tables, brief, outages, time)[np.arange(step, LEVELS) // step]
        onward *= 0.3 if moves < 2 else 1
        pace[step:, 1:-1] = np.maximum(pace[step:, 1:-1], onward[:, None])
    return pace, focus * order / len(members), stride


def _pace_to_first(tables: Tables, brief: list[int], outages: Array, time: float) -> Array:
    """At each level, about one forced failure in all the time that a run spends there."""
    parts = [tables.plan.parts[part] for part in brief]
    down = sum(suspects.rough_chance(part, [part.broken], time) for part in parts if part.broken)
    spent = [time * min(1.0, down**level / math.factorial(level)) for level in range(LEVELS)]
    return np.asarray(1 / np.maximum(spent, 1.5 * np.median(outages[brief])))


def _shared_out(mixture: Mixture, found: Array, unforced: float) -> Mixture:
    """Each aim gets as many runs, and its proposals get them mostly by what they `found`."""
    shares, aims = np.zeros(len(found)), np.unique(mixture.is_for_first)
    for aim in aims:
        own = np.flatnonzero(mixture.is_for_first == aim)
        earned = found[own] / found[own].sum() if found[own].any() else 1 / len(own)
        shares[own] = (1 - _EVEN - _WIDE) * earned + _EVEN / len(own)
        shares[own[-1]] += _WIDE
    return replace(mixture, shares=shares * (1 - unforced) / len(aims))


def tuned(
    tables: Tables, mixture: Mixture, time: float, size: int, seeds: np.random.SeedSequence
) -> Mixture:
    guess = mixture.pace
    for number, seed in enumerate(seeds.spawn(_ROUNDS)):
        rng = np.random.default_rng(seed)
        forcing = Forcing(tables, mixture, size, rng)
        found = histories.run(tables, size, time, rng, forcing)
        weights, owners = forcing.weights()
        hits = np.where(
            mixture.is_for_first[:, None], found.first_failures() <= time, found.down_at(time)
        )
        credit = owners * weights * hits
        # The same runs again, now that their weights are known, so that no path need be kept.
        rng, counts = np.random.default_rng(seed), Counts(mixture, _as_counts(credit))
        histories.run(tables, size, time, rng, Forcing(tables, mixture, size, rng, counts))
        earned, unforced = credit.sum(axis=1), mixture.unforced
        kept = _worth_keeping(mixture, earned)
        refitted = _refitted(mixture, counts)
        if number >= _FOCUS_ROUNDS:
            refitted = replace(refitted, focus=mixture.focus)
        mixture = _shared_out(refitted.only(kept), earned[kept], unforced)
        guess = guess[kept]
    if tables.plan.stays_failed:
        return mixture
    # Cross-entropy makes a forced failure race a repair at the repair's own rate μ. The variance
    # goes as 1/(b·(μ − b)), which is infinite there and least at half of it. It also starves the
    # windows in which few histories begin, so these keep most of their first pace.
    pace, for_first = mixture.pace.copy(), mixture.is_for_first
    pace[for_first, 1:, 1:] *= 0.45
    pace[~for_first] = np.maximum(0.7 * pace, 0.5 * guess)[~for_first]
    return replace(mixture, pace=pace)


def _worth_keeping(mixture: Mixture, earned: Array) -> Flags:
    kept = np.ones(len(earned), dtype=bool)
    for guided in np.flatnonzero(mixture.is_guided):
        own = mixture.is_for_first == mixture.is_for_first[guided]
        if earned[guided] > earned[own].sum() / 4:
            kept[own] = earned[own] >= _SLIGHT * earned[own].sum()
            kept[guided + 1] = True  # the wide one
    return kept


def _as_counts(credit: Array) -> Array:
    """Scales each row to add up to its effective number of runs."""
    credit = credit / np.maximum(credit.max(axis=1, keepdims=True), 1e-300)
    total, squares = credit.sum(axis=1, keepdims=True), (credit**2).sum(axis=1, keepdims=True)
    return np.asarray(credit * total / np.maximum(squares, 1.0))


def _refitted(mixture: Mixture, counts: Counts) -> Mixture:
    """Scales each rate by came/expected. A few failures added to both damp what is seldom seen."""
    came = counts.came_by_pace.reshape(mixture.pace.shape)
    expected = counts.expected_by_pace.reshape(mixture.pace.shape)
    by_level = np.ones_like(came)
    in_mission = [each[..., 1:].sum(axis=2, keepdims=True) for each in (came, expected)]
    by_level[..., 1:] = (in_mission[0] + 0.5) / (in_mission[1] + 0.5)
    expected = expected * by_level
    damping = np.clip(3 * expected, 0.2, 3)  # a pace that is far too low must be free to rise
    pace = mixture.pace * by_level * (came + damping) / (expected + damping)
    came, expected = counts.came_by_focus, counts.expected_by_focus
    overall = (came.sum(axis=1, keepdims=True) + 0.5) / (expected.sum(axis=1, keepdims=True) + 0.5)
    change = np.where(mixture.is_guided[:, None], 1.0, (came + 3) / (expected * overall + 3))
    return replace(mixture, pace=pace, focus=mixture.focus * change)
