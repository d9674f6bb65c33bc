"""What the linear and integer programmes share: their coefficients and the order constraints."""

import time
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from tempclust_core.arrays import Bools, Floats, Ints
from tempclust_core.errors import InputError
from tempclust_core.ordering.checks import check_seconds, check_size
from tempclust_core.ordering.pairs import free_nodes, given_block
from tempclust_core.results.estimate import Estimate

TOLERANCE = 1e-7


class TimeLimitError(InputError):
    """A programme was not solved within its time limit."""


class Deadline:
    def __init__(self, name: str, seconds: float) -> None:
        check_seconds(seconds)
        self._end = time.monotonic() + seconds
        self._message = (
            f"{name} was not solved within {seconds:g} s. Allow more time or use fewer nodes."
        )

    def options(self) -> dict[str, float]:
        """The HiGHS option for the time that is left."""
        left = self._end - time.monotonic()
        if left <= 0:
            raise TimeLimitError(self._message)
        return {"time_limit": left}

    def check(self, result: Any) -> None:
        """Raise unless SciPy's ``result`` is optimal."""
        if result.status == 1:
            raise TimeLimitError(self._message)
        if result.status != 0:
            raise InputError(f"The solver failed: {result.message} Try another minimum density.")


@dataclass(frozen=True, eq=False)
class Coefficients:
    """p_uv among the non-seed nodes, and the pairs that precision and density count."""

    p_uv: Floats
    counted: Bools
    """Symmetric, and False on the diagonal."""

    @property
    def size(self) -> int:
        return len(self.p_uv)

    @property
    def total(self) -> int:
        return int(np.count_nonzero(self.counted)) // 2


def coefficients(source: Estimate | ArrayLike, name: str, limit: int, remedy: str) -> Coefficients:
    """From an estimate, in the order of its ranking, or from a matrix, whose pairs all count."""
    if isinstance(source, Estimate):
        free = free_nodes(source)
        check_size(name, len(free), limit, remedy)
        p_uv, given = source.chances.block(free, free), given_block(source.known, free, free)
    else:
        p_uv = _checked_matrix(source)
        check_size(name, len(p_uv), limit, remedy)
        given = np.zeros(p_uv.shape, bool)
    return Coefficients(p_uv, ~(given | given.T | np.eye(len(p_uv), dtype=bool)))


def _checked_matrix(source: ArrayLike) -> Floats:
    try:
        p_uv = np.array(source, float)
    except (TypeError, ValueError):
        p_uv = np.empty(0)
    if p_uv.ndim != 2 or p_uv.shape[0] != p_uv.shape[1] or len(p_uv) < 2:
        raise InputError("p_uv must be a square matrix for two or more nodes, or an estimate.")
    np.fill_diagonal(p_uv, 0)
    if not ((p_uv >= -TOLERANCE) & (p_uv <= 1 + TOLERANCE)).all():
        raise InputError("Every p_uv must be a number from 0 to 1. Check the matrix.")
    return p_uv


def triangle_rows(triples: Ints, size: int) -> sparse.csr_array:
    """y_uv + y_vw - y_uw for each row (u, v, w), over the flattened matrix y."""
    u, v, w = triples.T
    return _rows(np.column_stack([u * size + v, v * size + w, u * size + w]), [1, 1, -1], size)


def antisymmetry_rows(pairs: Bools) -> sparse.csr_array:
    """y_uv + y_vu for each pair marked above the diagonal, over the flattened matrix y."""
    size = len(pairs)
    u, v = np.nonzero(np.triu(pairs, 1))
    return _rows(np.column_stack([u * size + v, v * size + u]), [1, 1], size)


def _rows(columns: Ints, signs: list[int], size: int) -> sparse.csr_array:
    values = np.tile(np.array(signs, float), len(columns))
    starts = np.arange(len(columns) + 1) * len(signs)
    return sparse.csr_array((values, columns.ravel(), starts), shape=(len(columns), size * size))


def violated_triples(y: Floats) -> Ints:
    """For each pair (u, w) that breaks transitivity, the row (u, v, w) that breaks it most."""
    triples = []
    for u, row in enumerate(y):
        excess = row[:, None] + y - row - 1
        w = np.flatnonzero(excess.max(axis=0) > TOLERANCE)
        triples.append(np.column_stack([np.full(len(w), u), excess[:, w].argmax(axis=0), w]))
    return np.concatenate(triples)
