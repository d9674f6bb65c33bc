"""Ways to hold p_uv: a matrix, sampled orders, or latent times. Large graphs need no matrix."""

from abc import ABC, abstractmethod
from dataclasses import dataclass

import numpy as np
from scipy.special import expit

from tempclust_core.arrays import Bools, Floats, Ints
from tempclust_core.jit import kernel

MAX_LOG_ODDS = 16.0
"""Only the known facts make a pair certain."""


class Chances(ABC):
    """p_uv by node index; p_uu is 0.

    Subclasses are frozen dataclasses of arrays and numbers, so that they can be saved.
    """

    @abstractmethod
    def pairs(self, u: Ints, v: Ints) -> Floats:
        """The chance that ``u[i]`` is older than ``v[i]``, for each i."""

    def block(self, rows: Ints, columns: Ints) -> Floats:
        """The matrix of p_uv for u in ``rows`` and v in ``columns``."""
        u, v = np.repeat(rows, len(columns)), np.tile(columns, len(rows))
        return self.pairs(u, v).reshape(len(rows), len(columns))


@dataclass(frozen=True, eq=False)
class MatrixChances(Chances):
    """The whole matrix."""

    matrix: Floats

    def pairs(self, u: Ints, v: Ints) -> Floats:
        return self.matrix[u, v]

    def block(self, rows: Ints, columns: Ints) -> Floats:
        return self.matrix[np.ix_(rows, columns)]


@dataclass(frozen=True, eq=False)
class OrderChances(Chances):
    """Equally likely orders: node u has rank ``ranks[u, s]`` in order s. Equal ranks count half."""

    ranks: Ints

    def pairs(self, u: Ints, v: Ints) -> Floats:
        return _share_before(self.ranks, np.asarray(u, np.int64), np.asarray(v, np.int64))

    def block(self, rows: Ints, columns: Ints) -> Floats:
        return _share_block(self.ranks, np.asarray(rows, np.int64), np.asarray(columns, np.int64))


@kernel
def _share(a: Ints, b: Ints) -> float:
    halves = np.int32(0)
    for s in range(len(a)):
        halves = np.int32(halves + np.int32(a[s] < b[s]) + np.int32(a[s] <= b[s]))
    return halves / (2 * len(a))


@kernel
def _share_before(ranks: Ints, u: Ints, v: Ints) -> Floats:
    shares = np.zeros(len(u))
    for i in range(len(u)):
        if u[i] != v[i]:
            shares[i] = _share(ranks[u[i]], ranks[v[i]])
    return shares


@kernel
def _share_block(ranks: Ints, rows: Ints, columns: Ints) -> Floats:
    shares = np.zeros((len(rows), len(columns)))
    for start in range(0, len(columns), 256):  # A tile of columns stays in the cache.
        for i in range(len(rows)):
            for j in range(start, min(start + 256, len(columns))):
                if rows[i] != columns[j]:
                    shares[i, j] = _share(ranks[rows[i]], ranks[columns[j]])
    return shares


@dataclass(frozen=True, eq=False)
class LatentChances(Chances):
    """The log odds of u before v are ``slope * d + bend * d * |d|`` for the margin d of the times.

    p_uv is 1 where a path leads from u to v in the graph of known facts. That graph is held with
    its vertices in topological order: node u is vertex ``place[u]``.
    """

    mean: Floats
    variance: Floats
    slope: float
    bend: float
    place: Ints
    indptr: Ints
    indices: Ints

    def pairs(self, u: Ints, v: Ints) -> Floats:
        u, v = np.asarray(u, np.int64), np.asarray(v, np.int64)
        margin = (self.mean[v] - self.mean[u]) / np.sqrt(self.variance[u] + self.variance[v])
        chances = expit(log_odds(margin, self.slope, self.bend))
        a, b = self.place[u], self.place[v]
        if len(self.indices):
            implied = _reaches(self.indptr, self.indices, np.minimum(a, b), np.maximum(a, b))
            chances = np.where(implied, a < b, chances)
        chances[u == v] = 0
        return chances


def log_odds(margin: Floats, slope: float, bend: float) -> Floats:
    return np.clip(margin * (slope + bend * abs(margin)), -MAX_LOG_ODDS, MAX_LOG_ODDS)


@kernel
def _reaches(indptr: Ints, indices: Ints, source: Ints, target: Ints) -> Bools:
    """Whether a path leads from each source to its target. One pass serves 64 sources."""
    size = len(indptr) - 1
    batches = size // 64 + 1
    head, last = np.full(batches, -1), np.full(batches, -1)
    following = np.empty(len(source), np.int64)
    asked = np.zeros(size, np.int64)
    for i in range(len(source)):
        s = source[i]
        if indptr[s] < indptr[s + 1]:
            following[i], head[s >> 6] = head[s >> 6], i
            last[s >> 6] = max(last[s >> 6], target[i])
            asked[s] = 1 << (s & 63)
    found = np.zeros(len(source), np.bool_)
    reached = np.zeros(size, np.int64)
    for batch in range(batches):
        first, i = 64 * batch, head[batch]
        for u in range(first, last[batch] + 1):
            reached[u] = asked[u] if u < first + 64 else 0
        for u in range(first, last[batch]):
            bits = reached[u]
            if bits:
                for arc in range(indptr[u], indptr[u + 1]):
                    reached[indices[arc]] |= bits
        while i >= 0:
            found[i] = reached[target[i]] & asked[source[i]] != 0
            i = following[i]
    return found
