"""The oracle: sums over every state of a tree's events."""

import numpy as np

# Whether a gate holds, given how many of its n inputs do.
_RULES = {
    "and": lambda failed, n, k: failed == n,
    "parallel": lambda failed, n, k: failed == n,
    "inhibit": lambda failed, n, k: failed == n,
    "or": lambda failed, n, k: failed > 0,
    "series": lambda failed, n, k: failed > 0,
    "not": lambda failed, n, k: failed == 0,
    "nor": lambda failed, n, k: failed == 0,
    "nand": lambda failed, n, k: failed < n,
    "xor": lambda failed, n, k: failed % 2 == 1,
    "atleast": lambda failed, n, k: failed >= k,
    "needs": lambda failed, n, k: n - failed < k,
    "exactly": lambda failed, n, k: failed == k,
}


class TruthTable:
    """`columns[name][row]` is whether it holds; bit i of the row is the state of event i."""

    def __init__(self, tree):
        self.tree = tree
        self.rows = np.arange(2 ** len(tree.rates))
        self.columns = {name: self.rows >> i & 1 == 1 for i, name in enumerate(tree.rates)}
        for name, (kind, inputs, k) in tree.gates.items():
            failed = np.sum([self.columns[part] for part in inputs], axis=0)
            self.columns[name] = _RULES[kind](failed, len(inputs), k)
        self.top = self.columns[tree.top]

    def weights(self, t):
        weights = np.ones(1)
        for rate in self.tree.rates.values():
            weights = np.concatenate([weights * np.exp(-rate * t), weights * -np.expm1(-rate * t)])
        return weights

    def probability(self, t):
        return self.weights(t)[self.top].sum()

    def complement(self, t):
        return self.weights(t)[~self.top].sum()

    def gates(self, t):
        weights = self.weights(t)
        return {name: weights[self.columns[name]].sum() for name in self.tree.gates}

    def frequency(self, t):
        """The flow out of working states into failed ones."""
        weights = self.weights(t)
        return sum(rate * weights[~self.top & after].sum() for rate, after in self._failures())

    def can_clear(self):
        return any((self.top & ~after).any() for _, after in self._failures())

    def mttf(self):
        """The mean time to absorption of the chain of states, from the last row back."""
        left = np.zeros(len(self.rows))
        for row in self.rows[~self.top][::-1]:
            ways = [(r, row | 1 << i) for i, r in enumerate(self.tree.rates.values())]
            ways = [(rate, to) for rate, to in ways if to != row]
            left[row] = (1 + sum(r * left[to] for r, to in ways)) / sum(r for r, _ in ways)
        return left[0]

    def _failures(self):
        """Each event's rate, and the top in every row once that event has failed."""
        for i, rate in enumerate(self.tree.rates.values()):
            yield rate, self.top[self.rows | 1 << i]
