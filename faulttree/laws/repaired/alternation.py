"""Solves the renewal equation of one component that is up and down by turns.

With the densities f of a life and g of a repair, and their survival curves R and S:

    failures w = f + w∗f∗g      repairs v = w∗g      down Q = w∗S      up A = R + v∗R

Q and A are found apart from each other, so Q + A = 1 checks the whole solution.
"""

import math
import threading
from functools import cached_property, lru_cache

import numpy as np

from faulttree import budget
from faulttree.laws.base import LifeLaw
from faulttree.laws.lifetimes import Fixed
from faulttree.numerics import volterra
from faulttree.numerics.arrays import Array
from faulttree.numerics.quadrature import integrate, integrate_each
from faulttree.numerics.volterra import Grain, Pieces, TooRoughError, convolved, fitted

_ACCURACY = 2e-7  # what the checks allow, well within the 1e-6 that is promised
_FLOOR = 1e-40  # a probability that need not be told from 0
_REACH = 1e-9  # a solution holds from this share of its horizon; earlier times get their own
_GRAIN = 1e-7  # the first piece, as a share of the earliest time that a solution holds for
_EARLIEST = 1e-200
_FIRST_CYCLES = 16  # a distant time is first tried against the long run after so many
_MOST_KINKS = 200
# For a life with replacements: its pieces, and two for each kink. The cost goes as the square.
_MOST_REPLACED = 600


class _Duration:
    """The landmarks of a life or a repair."""

    def __init__(self, law: LifeLaw) -> None:
        self.law = law
        self.ends, self.never_ends = (float(p[0]) for p in law.at(np.array([np.inf]))[:2])
        self._marks = self._times_to(np.array([1e-3, math.log(2), 7, 100, 1e-9, 20, 700]))
        self.early, self.median, self.late, self.last = self._marks[:4].tolist()

    def _times_to(self, hazards: Array) -> Array:
        """When the cumulative hazard reaches each level, by narrowing down on ln t."""
        logs, step = np.full(len(hazards), -660.0), 1320.0
        for _ in range(7):
            step /= 64
            tried = np.exp(logs[:, None] + step * np.arange(1, 64))
            reached = self.law.cumulative_hazard(tried.ravel()).reshape(tried.shape)
            logs += step * (reached < hazards[:, None]).sum(axis=1)
        return np.asarray(np.exp(logs + step))

    def kinks(self, stop: float) -> Array:
        """0 and the kinks before `stop`, as far as any unit lives to see them."""
        times, periodic = self.law.kinks().before(min(stop, self.last * 1.001))
        if periodic:
            raise TooRoughError
        return np.unique([0.0, *times])

    @cached_property
    def mean(self) -> float:
        if isinstance(self.law, Fixed):
            return float(self.law.time)
        if self.never_ends:
            return math.inf
        if self.law.kinks().periodic:
            edges = np.append(0.0, np.sort(self._marks)[:-1])
            return integrate(lambda t: self.law.at(t).false, edges, self.law.kinks())
        steps = _graded(max(self._marks.min(), self.median * 1e-12), self._marks.max())
        cuts = np.unique([*steps, *self._marks, *self.kinks(math.inf)])
        return float(integrate_each(lambda t, _: self.law.at(t).false, cuts[None])[0])

    def ended_by(self, time: float) -> float:
        return float(self.law.at(np.array([time])).true[0])

    def _share(self, low: Array, high: Array) -> Array:
        """The probability that it ends between two times."""
        alive = self.law.at(low).false
        return np.where(alive > 0, -alive * np.expm1(-self.law.hazard_over(low, high - low)), 0.0)

    def density(self, stop: float, grain: Grain) -> Pieces:
        edges = np.append(self.kinks(stop), stop)
        if self.law.kinks().periodic:  # where it starts anew from 0, earlier failures outweigh it
            grain = grain._replace(steepest=1e100)
        return fitted(lambda t: self.law.at(t).slope, edges, grain, self._share)

    def survival(self, stop: float, grain: Grain) -> Pieces:
        return fitted(lambda t: self.law.at(t).false, np.append(self.kinks(stop), stop), grain)


def _graded(start: float, stop: float) -> Array:
    """Times that rise by a factor of 3, from about `start` to `stop`."""
    return np.exp(math.log(stop) - math.log(3) * np.arange(math.log(stop, 3) - math.log(start, 3)))


def _sums(a: Array, b: Array) -> Array:
    return np.unique(np.add.outer(a, b))[:_MOST_KINKS]


def _edges(stop: float, *times: Array) -> Array:
    """From 0 to `stop`. Times that differ only by rounding count once."""
    found = np.unique(np.concatenate([[0.0, stop], *times]))
    found = found[found <= stop]
    return np.asarray(found[np.append(np.diff(found) > 1e-13 * found[1:], True)])


class _Solution:
    """The curves up to a horizon."""

    def __init__(self, unit: "Alternation", stop: float) -> None:
        budget.check("solving a renewal equation")
        self._unit, self.stop = unit, stop
        life, repair = unit.life, unit.repair
        start = _GRAIN * min(_REACH * stop, life.median, repair.median)
        # Where both densities are infinite at 0, whole cycles could hide in the first piece.
        while start > _EARLIEST and life.ended_by(start) * repair.ended_by(start) > 1e-11:
            start *= 1e-3
        self._of_chance, self._of_rate = Grain(start, _FLOOR), Grain(start, _FLOOR / stop)
        self._first = life.density(stop, self._of_rate)
        self._mending = None if unit.delay else repair.density(stop, self._of_rate)
        self._in_repair = repair.survival(stop, self._of_chance)
        edges = _edges(stop, self._first.edges, unit.kinks(stop))
        if life.law.kinks().periodic and len(edges) + 2 * len(life.kinks(stop)) > _MOST_REPLACED:
            raise TooRoughError
        self._failures = volterra.renewed(
            self._first,
            self._cycle(),
            unit.delay,
            life.median + repair.median,
            edges,
            self._of_rate,
        )
        self._down = self._table(self._in_repair, self._of_chance)
        if self._mending:
            self._repairs = self._table(self._mending, self._of_rate)
        else:
            self._repairs = self._failures  # as they were `delay` earlier
        self._alive = life.survival(stop, self._of_chance)
        t = np.append(self._failures.edges[::-4], stop * np.array([0.3, 0.7]))
        t = t[t >= _REACH * stop]
        if not np.all(np.abs(self._down(t) + self._up_at(t) - 1) < _ACCURACY):
            raise TooRoughError

    def _cycle(self) -> Pieces:
        """The density of a life and a repair together, apart from a fixed delay."""
        life, repair, stop = self._unit.life, self._unit.repair, self.stop
        cycle, mending = self._first, self._mending
        if mending:
            kinks = _sums(life.kinks(stop), repair.kinks(stop))
            edges = _edges(stop, kinks, np.array([life.median + repair.median]))
            cycle = fitted(lambda t: convolved(self._first, mending, t), edges, self._of_rate)
        # An error in its mass would grow with each cycle, so that is set right where it is known.
        if life.last + repair.last < stop and abs((area := cycle.area()) - 1) < _ACCURACY:
            return cycle._replace(series=cycle.series / area)
        return cycle

    def _table(self, after: Pieces, grain: Grain) -> Pieces:
        """The failures, convolved with what follows each."""
        edges = _edges(self.stop, self._failures.edges, self._unit.kinks(self.stop))
        return fitted(lambda t: convolved(self._failures, after, t), edges, grain)

    def _up_at(self, t: Array) -> Array:
        again = convolved(self._repairs, self._alive, t - self._unit.delay)
        return np.asarray(self._unit.life.law.at(t).false + again)

    @cached_property
    def _up(self) -> Pieces:
        return fitted(self._up_at, self._down.edges, self._of_chance)

    def at(self, t: Array) -> Array:
        down = np.minimum(self._down(t), 1.0)
        up = np.where(down < 0.5, 1 - down, self._up(t)) if down.max() >= 0.5 else 1 - down
        later = np.maximum(self._failures(t) - self._first(t), 0.0)
        repairs = np.where(t > self._unit.delay, self._repairs(t - self._unit.delay), 0.0)
        return np.array([down, up, self._unit.life.law.at(t).slope + later, repairs])

    @cached_property
    def has_settled(self) -> bool:
        """Whether all of its second half is at the long run."""
        edges = self._failures.edges
        t = np.append(np.linspace(0.5, 1, 97) * self.stop, edges[edges > self.stop / 2])
        limit = self._unit.long_run[:, None]
        return bool(np.all(np.abs(self.at(t) - limit) <= _ACCURACY * limit + 100 * _FLOOR))


class Alternation:
    """One life and one repair. The equation is solved as far as the times that are asked for."""

    def __init__(self, life: LifeLaw, repair: LifeLaw) -> None:
        self.life, self.repair = _Duration(life), _Duration(repair)
        self.delay = float(repair.time) if isinstance(repair, Fixed) else 0.0
        self._solutions: list[_Solution] = []
        self._too_far = math.inf  # the nearest horizon that could not be reached

    @cached_property
    def long_run(self) -> Array:
        life, repair = self.life, self.repair
        if life.never_ends or repair.never_ends:  # the first that never ends decides
            shares = np.array([life.ends * repair.never_ends, life.never_ends, 0.0, 0.0])
        else:
            shares = np.array([repair.mean, life.mean, 1.0, 1.0])
        return np.asarray(shares / shares[:2].sum())

    @property
    def _sharpness(self) -> float:
        """About how many cycles pass before the peaks of the failures run into each other."""
        life, repair = self.life, self.repair
        spread = math.hypot(life.late - life.early, repair.late - repair.early)
        cycle = life.median + repair.median
        return float(cycle / max(spread, 1e-6 * cycle)) ** 2

    def kinks(self, stop: float) -> Array:
        """The kinks of the first cycles, which later ones smooth out, and any narrow peaks."""
        life, repair = self.life, self.repair
        own = life.kinks(stop)
        mends = np.array([self.delay]) if self.delay else repair.kinks(stop)
        found = [failures := own]
        for _ in range(3):
            found += [repairs := _sums(failures, mends), failures := _sums(repairs, own)]
        cycle = life.median + repair.median
        peaks = np.arange(int(min(self._sharpness, 200)))
        found += [life.median + cycle * peaks, cycle * (peaks + 1)]
        return _edges(stop, *found)[1:-1]

    def at(self, t: Array) -> Array:
        """The rows are P(down), P(up), and how often it fails and how often a repair ends."""
        first = self.life.law.at(t)
        found = np.array([first.true, first.false, first.slope, np.zeros_like(t)])
        if (t == np.inf).any():
            found[:, t == np.inf] = self.long_run[:, None]
        is_waiting = (first.true > 0) & (t > _EARLIEST) & (t < np.inf)
        while is_waiting.any():
            solution = self._reaching(latest := float(t[is_waiting].max()))
            if solution.stop < latest:
                served = is_waiting & (t > solution.stop)
                found[:, served] = self.long_run[:, None]
            else:
                served = is_waiting & (t >= _REACH * solution.stop)
                found[:, served] = solution.at(t[served])
            is_waiting &= ~served
        return found

    def _reaching(self, time: float) -> _Solution:
        """A solution that holds at this time, or one that has settled before it."""
        for solution in self._solutions:
            if _REACH * solution.stop <= time <= solution.stop:
                return solution
        earlier = [solution for solution in self._solutions if solution.stop < time]
        reached = max(earlier, key=lambda solution: solution.stop, default=None)
        enough = _FIRST_CYCLES * (self.life.median + self.repair.median)
        if not (self.life.never_ends or self.repair.never_ends):
            enough = _FIRST_CYCLES * (self.life.mean + self.repair.mean)
        enough *= max(1.0, 6 * self._sharpness)
        while not (reached and reached.stop >= enough and reached.has_settled):
            # A little beyond the time, so that times which creep up need few solutions.
            stop = min(time * 1.05, max(enough, 8 * reached.stop if reached else 0.0))
            if stop >= self._too_far:
                raise TooRoughError
            try:
                self._solutions.append(reached := _Solution(self, stop))
            except TooRoughError:
                self._too_far = stop
                raise
            if stop >= time:
                break
        return reached


def alternation(life: LifeLaw, repair: LifeLaw) -> Alternation:
    """Like events share one solution; but threads do not, since it grows as it is asked."""
    return _alternation(life, repair, threading.get_ident())


@lru_cache(maxsize=2048)
def _alternation(life: LifeLaw, repair: LifeLaw, thread: int) -> Alternation:
    with np.errstate(all="ignore"):
        return Alternation(life, repair)
