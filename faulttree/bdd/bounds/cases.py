"""Many cases of one formula side by side, as its variables are set one after another.

A gate is open in a case if it has no value yet and can still affect the top. The inputs of an
open AND that do have a value are all true, so the set of open gates says what is left of the
formula: two cases with the same set are one. A row is an integer with one bit for each case.
"""

from heapq import heappop, heappush

import numpy as np
from numpy.typing import NDArray

from faulttree.bdd.bounds.conjunctions import Conjunctions
from faulttree.logic.graph import FALSE, TRUE
from faulttree.numerics.arrays import Indices

Words = NDArray[np.uint64]
Flags = NDArray[np.bool_]

_ODD_MIXER = np.uint64(0x9E3779B97F4A7C15)


class Cases:
    """Call `split` and then `keep`, for each variable in turn."""

    def __init__(self, formula: Conjunctions) -> None:
        self._formula, self._variable, self.count = formula, 0, 1
        # Where each gate is open. One that has no variable set yet is open where a parent is.
        self.open = {formula.top: 1}
        self._row_of: dict[int, int] = {}
        self._keys = np.zeros((0, 0), np.uint64)

    def split(self) -> tuple[Flags, Indices, Indices]:
        """Doubles the cases: the next variable is true in the first half, false in the second.

        Returns where the top is now true; the cases where it is open, with equal ones
        together; and for each of these, the number of its group.
        """
        self._variable += 1
        first_half, count = (1 << self.count) - 1, 2 * self.count
        for gate in self._formula.starting[self._variable]:
            if row := self._needed(gate):
                self.open[gate] = row
        self.open = {gate: row | row << self.count for gate, row in self.open.items()}
        false, changed = self._settle(first_half, first_half << self.count)
        self._close_needless(changed)
        rows: dict[int, int] = {}
        self._row_of = {gate: rows.setdefault(row, len(rows)) for gate, row in self.open.items()}
        self._keys = _by_case(list(rows), count)
        top = self._formula.top
        undecided = np.flatnonzero(flags(self.open[top], count))
        return flags(false.get(2 * top + 1, 0), count), *_grouped(self._keys, undecided)

    def keep(self, cases: Indices) -> None:
        rows = _by_gate(self._keys.take(cases, axis=1))
        self.open = {gate: rows[number] for gate, number in self._row_of.items() if rows[number]}
        self.count = len(cases)

    def _needed(self, gate: int) -> int:
        """Where a parent of the gate is open."""
        row, users = 0, self._formula.users
        for parent in users[2 * gate] + users[2 * gate + 1]:
            if parent in self.open:
                row = row | self.open[parent] if row else self.open[parent]
        return row

    def _settle(self, high: int, low: int) -> tuple[dict[int, int], list[int]]:
        """Passes values up. Gives where each literal has become false, and the gates changed."""
        formula, variable = self._formula, self._variable
        false: dict[int, int] = {}
        refuted: dict[int, int] = {}  # by gate: where one of its inputs has become false
        pending: list[int] = []
        changed = []

        def tell_users(literal: int, row: int) -> None:
            false[literal] = row
            for user in formula.users[literal]:
                if user in refuted:
                    refuted[user] |= row
                elif user in self.open:
                    refuted[user] = row
                    heappush(pending, user)

        tell_users(FALSE, high | low)
        tell_users(TRUE, 0)
        tell_users(2 * variable, low)
        tell_users(2 * variable + 1, high)
        while pending:
            gate = heappop(pending)
            was_open = self.open[gate]
            fails = was_open & refuted.pop(gate)
            still_open = unrefuted = was_open ^ fails if fails else was_open
            if formula.all_started[gate] <= variable:
                still_open &= self._waiting(gate)
            if still_open != was_open:
                self.open[gate] = still_open
                changed.append(gate)
                tell_users(2 * gate, fails)
                tell_users(2 * gate + 1, unrefuted ^ still_open)
        return false, changed

    def _waiting(self, gate: int) -> int:
        """Where an input of the gate is open."""
        row = 0
        for literal in self._formula.inputs[gate]:
            if literal >> 1 in self.open:
                row = row | self.open[literal >> 1] if row else self.open[literal >> 1]
        return row

    def _close_needless(self, changed: list[int]) -> None:
        """Closes each gate, from the top down, in the cases where no parent is open any more."""
        pending: list[int] = []
        seen = set[int]()

        def review_inputs(gate: int) -> None:
            for literal in self._formula.inputs[gate]:
                if (child := literal >> 1) in self.open and child not in seen:
                    seen.add(child)
                    heappush(pending, -child)

        for gate in changed:
            review_inputs(gate)
        while pending:
            gate = -heappop(pending)
            if (row := self.open[gate] & self._needed(gate)) != self.open[gate]:
                self.open[gate] = row
                review_inputs(gate)


def flags(row: int, count: int) -> Flags:
    """The lowest `count` bits of a row."""
    packed = np.frombuffer(row.to_bytes(-(-count // 8), "little"), np.uint8)
    return np.unpackbits(packed, count=count, bitorder="little").view(np.bool_)


def _by_case(rows: list[int], count: int) -> Words:
    """A column of words for each case, which hold its bit of every row."""
    words, blocks = -(-count // 64), len(rows) // 64 + 1
    bits = np.zeros((64 * blocks, words), np.uint64)
    for number, row in enumerate(rows):
        bits[number] = np.frombuffer(row.to_bytes(8 * words, "little"), "<u8")
    return _flipped(bits.reshape(blocks, 64, words)).transpose(0, 2, 1).reshape(blocks, -1)


def _by_gate(keys: Words) -> list[int]:
    """The reverse of `_by_case`."""
    padded = np.zeros((len(keys), -(-keys.shape[1] // 64) * 64), np.uint64)
    padded[:, : keys.shape[1]] = keys
    bits = _flipped(padded.reshape(len(keys), -1, 64).transpose(0, 2, 1).copy())
    rows = bits.astype("<u8", copy=False).reshape(64 * len(keys), -1)
    return [int.from_bytes(row.tobytes(), "little") for row in rows]


def _flipped(bits: Words) -> Words:
    """Transposes, in place, each square of 64 words along the middle axis by their 64 bits.

    It swaps the square's two off-diagonal quarters, then those of each quarter, and so on.
    """
    for size in (32, 16, 8, 4, 2, 1):
        lower_bits = np.uint64((2**64 - 1) // (2**size + 1))
        pairs = bits.reshape(-1, 2, size * bits.shape[2])
        swap = pairs[:, 0] >> np.uint64(size)
        swap ^= pairs[:, 1]
        swap &= lower_bits
        pairs[:, 1] ^= swap
        swap <<= np.uint64(size)
        pairs[:, 0] ^= swap
    return bits


def _grouped(keys: Words, cases: Indices) -> tuple[Indices, Indices]:
    """The cases sorted by a hash, and their groups. Only whole keys that are equal share one."""
    hashes = np.zeros(keys.shape[1], np.uint64)
    for word in keys:
        hashes ^= word
        hashes ^= hashes >> np.uint64(32)
        hashes *= _ODD_MIXER
    # With the case in the hash's low bits, a plain sort does the work of a slower argsort.
    low_bits = np.uint64(2 ** keys.shape[1].bit_length() - 1)
    cases = (np.sort(hashes[cases] & ~low_bits | cases.astype(np.uint64)) & low_bits).astype(
        np.intp
    )
    is_new = np.zeros(len(cases), np.bool_)
    for word in keys:
        in_turn = word[cases]
        is_new[1:] |= in_turn[1:] != in_turn[:-1]
    return cases, np.cumsum(is_new)
