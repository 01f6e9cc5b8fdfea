"""Arithmetic with twice a float's digits (Dekker, 1971)."""

from faulttree.numerics.arrays import Array

Pair = tuple[Array, Array]  # a float, and what rounding left over


def _halves(x: Array) -> Pair:
    scaled = x * 134217729.0  # 2^27 + 1
    head = scaled - (scaled - x)
    return head, x - head


def product(a: Pair, b: Pair) -> Pair:
    (a1, a2), (b1, b2) = _halves(a[0]), _halves(b[0])
    head = a[0] * b[0]
    return head, (a1 * b1 - head + a1 * b2 + a2 * b1 + a2 * b2) + (a[0] * b[1] + a[1] * b[0])


def total_of(a: Pair, b: Pair) -> Pair:
    head = a[0] + b[0]
    part = head - a[0]
    rest = (a[0] - (head - part)) + (b[0] - part) + a[1] + b[1]
    total = head + rest
    return total, rest - (total - head)
