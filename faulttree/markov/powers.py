"""Many steps of a Markov chain at once, by repeated squaring."""

import numpy as np

from faulttree import budget
from faulttree.numerics.arrays import Array


class Powers:
    """M, M², M⁴, … of a stochastic matrix, so that n steps take log₂ n products."""

    def __init__(self, matrix: Array) -> None:
        self._powers, self._is_final = [matrix], False

    def _power(self, doublings: int) -> Array:
        while len(self._powers) <= doublings and not self._is_final:
            budget.check("solving a chain")
            if len(self._powers) * self._powers[0].nbytes > budget.memory() / 2:
                raise budget.out_of_memory()
            square = self._powers[-1] @ self._powers[-1]
            square[square < 1e-300] = 0.0
            square /= square.sum(axis=1, keepdims=True)  # or rounding would double each time
            self._is_final = bool((np.abs(square - self._powers[-1]) <= 1e-13 * square).all())
            self._powers.append(square)
        return self._powers[min(doublings, len(self._powers) - 1)]

    def advance(self, rows: Array, steps: Array, backward: bool = False) -> Array:
        """Each row, after its own whole number of steps: row·Mⁿ, or Mⁿ·row if `backward`."""
        for doublings in range(int(steps.max(initial=0)).bit_length()):
            power, halves = self._power(doublings), np.floor(steps / 2)
            is_last = self._is_final and doublings >= len(self._powers)
            if len(odd := (steps if is_last else steps - 2 * halves).nonzero()[0]):
                rows[odd] = rows.take(odd, axis=0) @ (power.T if backward else power)
            if is_last:
                break
            steps = halves
        return rows
