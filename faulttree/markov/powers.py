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
            self._is_final = np.allclose(square, self._powers[-1], rtol=1e-13, atol=0)
            self._powers.append(square)
        return self._powers[min(doublings, len(self._powers) - 1)]

    def advance(self, rows: Array, steps: Array, backward: bool = False) -> Array:
        """Each row, after its own whole number of steps: row·Mⁿ, or Mⁿ·row if `backward`."""
        doublings = 0
        while steps.any():
            power, is_odd = self._power(doublings), steps % 2 == 1
            if self._is_final and doublings >= len(self._powers):
                is_odd, steps = steps > 0, steps * 0
            rows[is_odd] = rows[is_odd] @ (power.T if backward else power)
            steps, doublings = steps // 2, doublings + 1
        return rows
