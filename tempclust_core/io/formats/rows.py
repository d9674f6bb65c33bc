"""What a reader found, as arrays: a row for each edge, and for each mention of a node alone."""

from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from tempclust_core.arrays import Bools, Ints
from tempclust_core.timescale.plain import Cells, are_digits, as_column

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
    end_times: tuple[Cells | None, Cells | None] = (None, None)
    """The source's own time and the target's."""

    def line(self, row: int) -> int:
        """0 where it is not known."""
        return int(self.lines[row]) if len(self.lines) else 0

    def take(self, keep: Bools) -> "Rows":
        """The marked rows of a table. Every name stays."""

        def part(cells: Cells | None) -> Cells | None:
            return None if cells is None else as_column(cells).filter(keep)

        return Rows(
            self.names,
            self.ends[keep],
            None if self.lone is None else self.lone[keep],
            times=part(self.times),
            weights=part(self.weights),
            lines=np.asarray(self.lines)[keep].tolist(),
            only_target=None if self.only_target is None else self.only_target[keep],
            end_times=(part(self.end_times[0]), part(self.end_times[1])),
        )

    def without(self, absent: Bools) -> "Rows":
        """Drop the marked names from a table. A row that loses one has the other at both ends."""
        rows = self.take(~(absent[self.ends[:, 0]] & absent[self.ends[:, 1]]))
        if not len(rows.ends):
            return replace(rows, names=rows.names[:0])
        empty = absent[rows.ends]
        used = renumber(ends := np.where(empty, rows.ends[:, ::-1], rows.ends))
        first, second = (
            None if cells is None else pc.if_else(gone, "", cells)
            for cells, gone in zip(rows.end_times, empty.T, strict=True)
        )
        return replace(
            rows,
            names=rows.names.take(used),
            ends=ends,
            lone=empty[:, 0] | empty[:, 1],
            only_target=empty[:, 0],
            end_times=(first, second),
        )


def number_names(source: pa.ChunkedArray, target: pa.ChunkedArray) -> tuple[pa.Array, Ints]:
    """The distinct names in the order in which they turn up, and each row's two places."""
    ends: Ints = np.empty((len(source), 2), np.int32)
    with ThreadPoolExecutor(2) as pool:
        # Both must have ended before anything else is written to ``ends``.
        numbered = list(pool.map(_as_small_numbers, (source, target), ends.T))
        if all(numbered) and ends.max() < 4 * ends.size + 100_000:  # Such numbers need no hashing.
            return pa.array(renumber(ends)).cast(pa.string()), ends
        left, right = pool.map(_as_places, (source, target), ends.T)
    both = pa.concat_arrays([left, right]).dictionary_encode()
    _look_up(both.indices.to_numpy()[len(left) :], ends[:, 1])
    return both.dictionary.take(renumber(ends)), ends


def _as_places(column: pa.ChunkedArray, out: Ints) -> pa.Array:
    """The distinct cells. ``out`` is filled with each cell's place among them."""
    chunks = column.dictionary_encode().chunks
    np.concatenate([chunk.indices.to_numpy() for chunk in chunks], out=out)
    return chunks[-1].dictionary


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


def renumber(ends: Ints) -> Ints:
    """The numbers that are used, by their first use. ``ends`` become places among those."""
    flat = ends.ravel()
    first = np.full(int(flat.max()) + 1, len(flat), np.int32)
    for start in range(0, len(flat), _STEP):
        part = flat[start : start + _STEP]
        np.minimum.at(first, part, np.arange(start, start + len(part), dtype=np.int32))
    used = flat[np.sort(first[first < len(flat)])]
    first[used] = np.arange(len(used), dtype=np.int32)
    _look_up(first, ends)
    return used


def _look_up(table: Ints, places: Ints) -> None:
    """In place and in steps: at this size, fresh memory costs more than the work."""
    for start in range(0, len(places), _STEP):
        places[start : start + _STEP] = table.take(places[start : start + _STEP])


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
