"""Ways to hold p_uv. Large graphs never need the whole n x n matrix."""

from abc import ABC, abstractmethod
from dataclasses import dataclass

import numpy as np

from tempclust_core.arrays import Floats, Ints
from tempclust_core.jit import kernel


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
