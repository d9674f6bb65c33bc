"""Ways to hold a strict partial order on the positions 0 to m - 1.

Positions follow a linear extension: i comes before j only if i < j.
"""

from abc import ABC, abstractmethod
from dataclasses import dataclass

import numpy as np

from tempclust_core.arrays import Bools, Ints
from tempclust_core.jit import kernel


class Relation(ABC):
    @abstractmethod
    def pairs(self, i: Ints, j: Ints) -> Bools:
        """Whether ``i[k]`` comes before ``j[k]``, for each k."""

    @abstractmethod
    def rows(self, start: int, stop: int) -> Bools:
        """Whether each position from ``start`` up to ``stop`` comes before each position."""

    @abstractmethod
    def peel(self) -> tuple[Ints, Ints]:
        """Each position's height and component.

        The height is the round in which a position goes, when each round takes all those with
        nothing younger left. The component is any label, or -1 for one that is in no pair.
        """


@dataclass(frozen=True, eq=False)
class Levels(Relation):
    """Clusters in a row: every position comes before all those on a higher level."""

    level: Ints
    """Rises from 0 without gaps."""

    def pairs(self, i: Ints, j: Ints) -> Bools:
        return self.level[i] < self.level[j]

    def rows(self, start: int, stop: int) -> Bools:
        level = self.level.astype(np.int32)
        return level[start:stop, None] < level

    def peel(self) -> tuple[Ints, Ints]:
        return self.level.max(initial=0) - self.level, np.zeros_like(self.level)


@dataclass(frozen=True, eq=False)
class Rows(Relation):
    """Several rows of clusters: a position comes before the higher levels of its own row."""

    level: Ints
    row: Ints
    """-1 for a position in no row."""

    def pairs(self, i: Ints, j: Ints) -> Bools:
        return (self.level[i] < self.level[j]) & (self.row[i] == self.row[j])

    def rows(self, start: int, stop: int) -> Bools:
        level, row = self.level.astype(np.int32), self.row.astype(np.int32)
        return (level[start:stop, None] < level) & (row[start:stop, None] == row)

    def peel(self) -> tuple[Ints, Ints]:
        top = np.zeros(self.row.max(initial=0) + 2, np.int64)
        np.maximum.at(top, self.row, self.level)
        return top[self.row] - self.level, self.row


@dataclass(frozen=True, eq=False)
class Blocks(Relation):
    """Clusters in a DAG: a position comes before all those of the clusters after its own."""

    cluster: Ints
    """Rises from 0 without gaps."""
    before: Bools
    """By cluster, and transitive."""
    keep_loose: bool = False
    """Whether a cluster that is in no pair stays a cluster. If not, only the last may be so."""

    def pairs(self, i: Ints, j: Ints) -> Bools:
        return self.before[self.cluster[i], self.cluster[j]]

    def rows(self, start: int, stop: int) -> Bools:
        return self.before[:, self.cluster][self.cluster[start:stop]]

    def peel(self) -> tuple[Ints, Ints]:
        """Each cluster stays whole, at a height of its own."""
        kept = np.logical_or((self.before | self.before.T).any(axis=0), self.keep_loose)
        return len(self.before) - self.cluster, np.where(kept[self.cluster], 0, -1)


def covers(before: Bools) -> Bools:
    """The pairs of a transitive relation that follow from no others."""
    steps = before.astype(np.float32)
    return before & (steps @ steps == 0)


@dataclass(frozen=True, eq=False)
class Intervals(Relation):
    """Position i owns the interval from ``left[i]`` to ``right[i]``, which contains i.

    It comes before the positions whose intervals start after its own has ended.
    """

    left: Ints
    right: Ints

    def pairs(self, i: Ints, j: Ints) -> Bools:
        return self.right[i] < self.left[j]

    def rows(self, start: int, stop: int) -> Bools:
        return self.right[start:stop, None] < self.left

    def peel(self) -> tuple[Ints, Ints]:
        by_left = np.argsort(self.left)
        first_younger = np.searchsorted(self.left[by_left], self.right, side="right")
        tallest_from = [-1] * (len(by_left) + 1)
        for k, younger in reversed(list(enumerate(first_younger[by_left].tolist()))):
            tallest_from[k] = max(tallest_from[k + 1], tallest_from[younger] + 1)
        height = np.array(tallest_from)[first_younger] + 1
        # Of two pairs of disjoint intervals, one's older end precedes the other's younger end,
        # so all pairs lie in one component.
        in_a_pair = (height > 0) | (self.left > self.right.min(initial=len(height)))
        return height, np.where(in_a_pair, 0, -1)


@dataclass(frozen=True, eq=False)
class Closure(Relation):
    """Any partial order, at one bit a pair."""

    bits: Ints
    height: Ints
    component: Ints

    @classmethod
    def of_bits(cls, bits: Ints) -> "Closure":
        """Close, in place, the pairs i < j that are set in an array from ``no_bits``."""
        height, root = np.zeros(len(bits), np.int64), np.arange(len(bits))
        _close(bits.view("<u8"), height, root)
        return cls(bits, height, np.where(np.bincount(root)[root] > 1, root, -1))

    @classmethod
    def of_matrix(cls, before: Bools) -> "Closure":
        bits = no_bits(len(before))
        set_bits(bits, 0, 0, before)
        return cls.of_bits(bits)

    def pairs(self, i: Ints, j: Ints) -> Bools:
        return (self.bits[i, j >> 3] >> (j & 7) & 1).astype(bool)

    def rows(self, start: int, stop: int) -> Bools:
        rows = self.bits[start:stop].view(np.uint8)
        return np.unpackbits(rows, axis=1, count=len(self.bits), bitorder="little").view(bool)

    def peel(self) -> tuple[Ints, Ints]:
        return self.height, self.component


def no_bits(size: int) -> Ints:
    """An empty square of bits, as bytes, with each row padded to whole 64-bit words."""
    return np.zeros((size, 8 * (size // 64 + 1)), np.uint8)


def set_bits(bits: Ints, row: int, column: int, block: Bools) -> None:
    """Write a block with its corner at (row, column); the column is a multiple of 8."""
    packed = np.packbits(block, axis=1, bitorder="little")
    bits[row : row + len(packed), column // 8 : column // 8 + packed.shape[1]] = packed


@kernel
def _close(words: Ints, height: Ints, root: Ints) -> None:
    """From the youngest up, a row takes in the rows of those successors that it does not imply."""
    size, width = words.shape
    implied = np.empty(width, np.uint64)
    for i in range(size - 1, -1, -1):
        for w in range(width):
            implied[w] = 0
        for w in range(i // 64, width):
            for bit in range(64):
                waiting = (words[i, w] & ~implied[w]) >> np.uint64(bit)
                if not waiting:
                    break
                if waiting & np.uint64(1):
                    j = 64 * w + bit
                    tail, successors = implied[w:], words[j, w:]
                    for k in range(len(tail)):
                        tail[k] |= successors[k]
                    height[i] = max(height[i], height[j] + 1)
                    while root[j] != i:
                        root[j], j = i, root[j]
        for w in range(width):
            words[i, w] |= implied[w]
    for i in range(size):
        root[i] = root[root[i]]
