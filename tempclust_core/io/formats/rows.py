"""What a reader found, as arrays: a row for each edge, and for each mention of a node alone."""

from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass

import numpy as np
import pyarrow as pa

from tempclust_core.arrays import Bools, Ints
from tempclust_core.timescale.plain import Cells, are_digits

_LONGEST_NUMBER = 9
_STEP = 1 << 16


@dataclass(frozen=True)
class Rows:
    names: pa.Array
    """Of the nodes, each once."""
    ends: Ints
    """Two places in ``names`` a row."""
    lone: Bools | None = None
    """Marks the rows that are no edge, and have their node at both ends."""
    mutual: Bools | None = None
    """Marks the edges that the file says have no direction."""
    times: Cells | None = None
    weights: Cells | None = None
    lines: Sequence[int] = ()
    only_target: Bools | None = None
    """Marks the lone nodes that stood where an edge has its target."""

    def line(self, row: int) -> int:
        """0 where it is not known."""
        return int(self.lines[row]) if len(self.lines) else 0


def number_names(source: pa.ChunkedArray, target: pa.ChunkedArray) -> tuple[pa.Array, Ints]:
    """The distinct names in the order in which they turn up, and each row's two places."""
    ends: Ints = np.empty((len(source), 2), np.int32)
    with ThreadPoolExecutor(2) as pool:
        numbered = all(pool.map(_as_small_numbers, (source, target), ends.T))
    if numbered and ends.max() < 4 * ends.size + 100_000:  # Such numbers need no hashing.
        used, ends = in_order_of_use(ends)
        return pa.array(used).cast(pa.string()), ends
    coded = pa.chunked_array(source.chunks + target.chunks, pa.string()).dictionary_encode()
    codes = np.concatenate([chunk.indices.to_numpy() for chunk in coded.chunks])
    ends[:] = codes.reshape(2, -1).T
    used, ends = in_order_of_use(ends)
    return coded.chunks[-1].dictionary.take(used), ends


def _as_small_numbers(column: pa.ChunkedArray, out: Ints) -> bool:
    """Fill ``out``, if the cells are digits that a 32-bit number would be written as again."""
    if not are_digits(column):
        return False
    done = 0
    for chunk in filter(len, column.chunks):
        _, offsets, data = chunk.buffers()
        starts = np.frombuffer(offsets, np.int32, len(chunk) + 1, 4 * chunk.offset)
        lengths, first = np.diff(starts), np.frombuffer(data, np.uint8).take(starts[:-1])
        if lengths.max() > _LONGEST_NUMBER or (lengths[first == ord("0")] > 1).any():
            return False
        out[done : done + len(chunk)] = chunk.cast(pa.int32()).to_numpy()
        done += len(chunk)
    return True


def in_order_of_use(ends: Ints) -> tuple[Ints, Ints]:
    """The numbers that are used, by their first use, and ``ends`` as places among those."""
    flat = ends.ravel()
    first = np.full(int(flat.max()) + 1, len(flat), np.int32)
    for start in range(0, len(flat), _STEP):  # In steps, so that the counter stays in the cache.
        part = flat[start : start + _STEP]
        np.minimum.at(first, part, np.arange(start, start + len(part), dtype=np.int32))
    used = flat[np.sort(first[first < len(flat)])]
    first[used] = np.arange(len(used), dtype=np.int32)
    return used, first.take(ends)


def renamed(ends: Ints, names: Sequence[str]) -> tuple[pa.Array, Ints]:
    """Give the nodes these names. Nodes that get the same one become one."""
    coded = pa.array(names, pa.string()).dictionary_encode()
    return coded.dictionary, coded.indices.to_numpy().take(ends)


def distinct_edges(source: Ints, target: Ints, directed: bool = False) -> int:
    """How many edges are left without repeats and loops."""
    high, low = (
        (source, target) if directed else (np.minimum(source, target), np.maximum(source, target))
    )
    codes = high.astype(np.int64)
    codes <<= 32
    codes |= low
    codes[source == target] = -1
    codes.sort()
    return int(np.count_nonzero(codes[1:] != codes[:-1])) + int(len(codes) > 0 and codes[0] >= 0)
