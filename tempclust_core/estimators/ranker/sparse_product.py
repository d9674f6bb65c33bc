"""Sums over each node's neighbours, where the ranker spends most of its time on a large graph.

The time goes into waiting for memory. So rows start on a cache line, and are asked for early.
"""

from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.extending import intrinsic
from scipy import sparse

from tempclust_core.arrays import Floats, Ints
from tempclust_core.graphs import IndexedGraph
from tempclust_core.jit import as_int, kernel

COLUMNS = 16
"""How many vectors are best multiplied at once: a row of them fills one cache line."""
_LINE_BYTES = 4 * COLUMNS
_AHEAD = 32


def affordable(graph: IndexedGraph) -> int:
    """How many columns can be carried over this graph in a moment. Effort is scaled by it."""
    return 60_000_000 // (graph.edge_count + 10 * graph.n)


def sum_neighbours(links: sparse.csr_array, x: Floats, factor: Floats | None = None) -> Floats:
    """``factor * (links @ x)`` in single precision, with a ``factor`` for each row."""
    n, width = x.shape
    whole_lines = width % COLUMNS == 0 and x.ctypes.data % _LINE_BYTES == 0
    if not (whole_lines and x.dtype == np.float32 and x.flags.c_contiguous):
        x, given = _lines(n, width), x
        x[:, :width] = given
    total = _lines(n, width)
    factor = np.ones(n, np.float32) if factor is None else factor.astype(np.float32).ravel()
    _sum(links.indptr, links.indices, links.data.astype(np.float32, copy=False), factor, x, total)
    return total[:, :width]


def _lines(n: int, width: int) -> Floats:
    """Zeros, in rows of whole cache lines."""
    width += -width % COLUMNS
    room = np.zeros(n * width + COLUMNS, np.float32)
    return room[-room.ctypes.data % _LINE_BYTES // 4 :][: n * width].reshape(n, width)


@intrinsic
def _prefetch(_: Any, address: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        pointer, word = ir.IntType(8).as_pointer(), ir.IntType(32)
        kind = ir.FunctionType(ir.VoidType(), [pointer, word, word, word])
        function = builder.module.declare_intrinsic("llvm.prefetch", fnty=kind)
        builder.call(function, [builder.inttoptr(arguments[0], pointer), word(0), word(3), word(1)])

    return types.void(types.int64), generate


@intrinsic
def _add_line(_: Any, total: Any, x: Any, weight: Any) -> Any:
    """``total += weight * x`` for the lines at two addresses, which Numba would not vectorise."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        line = ir.VectorType(ir.FloatType(), COLUMNS)
        total, x = (builder.inttoptr(address, line.as_pointer()) for address in arguments[:2])
        weights = line(None)
        for lane in range(COLUMNS):
            weights = builder.insert_element(weights, arguments[2], ir.IntType(32)(lane))
        term = builder.fmul(weights, builder.load(x, align=4))
        builder.store(builder.fadd(builder.load(total, align=4), term), total, align=4)

    return types.void(types.int64, types.int64, types.float32), generate


@kernel
def _sum(
    indptr: Ints, indices: Ints, weights: Floats, factor: Floats, x: Floats, total: Floats
) -> None:
    row, last = 4 * x.shape[1], len(indices) - 1
    source, target = as_int(x.ctypes.data), as_int(total.ctypes.data)
    for u in range(len(x)):
        for edge in range(indptr[u], indptr[u + 1]):
            _prefetch(source + row * indices[min(edge + _AHEAD, last)])  # type: ignore[call-arg]
            here, there = target + row * u, source + row * as_int(indices[edge])
            for offset in range(0, row, _LINE_BYTES):
                _add_line(here + offset, there + offset, factor[u] * weights[edge])
