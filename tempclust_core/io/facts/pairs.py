"""Known pairs, from files."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import islice
from typing import Any

import pandas as pd

from tempclust_core.arrays import Node
from tempclust_core.errors import InputError, quote
from tempclust_core.io.options import ReadOptions
from tempclust_core.io.raw.unpack import Source
from tempclust_core.io.reading import PREVIEW_ROWS, OpenFile
from tempclust_core.io.tables import headers
from tempclust_core.io.tables.nodes import Names, data_cells
from tempclust_core.io.tables.roles import end_columns


@dataclass(frozen=True, eq=False)
class PairPreview:
    """Which way round a file of pairs is read."""

    rows: pd.DataFrame
    """The first pairs, in the columns ``older`` and ``younger``."""
    older_column: str
    younger_column: str
    reason: str
    certain: bool
    """Whether the header or the user said which column is the older."""


def read_known_pairs(
    source: Source,
    name: str | None = None,
    *,
    nodes: Iterable[Node] | None = None,
    swap: bool = False,
    **options: Any,
) -> list[tuple[Node, Node]]:
    """Rows of (older, younger), unless a header says that the columns go the other way.

    With ``nodes``, the graph's nodes, every name must be one of them. ``swap`` turns each pair
    round from how it would be read without.

    >>> read_known_pairs(b"citing;cited\\nb;a\\n")
    [('a', 'b')]
    """
    file, pairs = _PairFile(source, name, nodes, swap, options), []
    for line, (older, younger) in file.rows():
        if not older or not younger:
            raise InputError(
                f"Line {line:,} has one name, {quote(older or younger)}, but a known pair needs "
                "the older node and the younger. Complete the line or leave it out."
            )
        pairs.append((file.names.require(older, line), file.names.require(younger, line)))
    return list(dict.fromkeys(pairs))


def preview_pairs(
    source: Source,
    name: str | None = None,
    *,
    nodes: Iterable[Node] | None = None,
    swap: bool = False,
    **options: Any,
) -> PairPreview:
    """How ``read_known_pairs`` reads a file, also one with names that are not in the graph."""
    file = _PairFile(source, name, nodes, swap, options)
    rows = [cells for _, cells in islice(file.rows(), PREVIEW_ROWS)]
    older, younger = (file.table.columns[i] for i in file.ends)
    frame = pd.DataFrame(rows, columns=["older", "younger"])
    return PairPreview(frame, older, younger, file.reason, file.certain)


class _PairFile:
    def __init__(
        self,
        source: Source,
        name: str | None,
        nodes: Iterable[Node] | None,
        swap: bool,
        options: dict[str, Any],
    ) -> None:
        self.names, settings = Names(nodes), ReadOptions.checked(options)
        file = OpenFile(source, name, settings, self.names.exact)
        self.table = file.table("pair pairs known")
        ends = end_columns(self.table, settings)
        titles = [self.table.columns[i] for i in ends]
        chosen = settings.source_column is not None or settings.target_column is not None
        meaning = None if chosen else headers.arrow_meaning(*titles)
        step = -1 if meaning == "to-older" else 1
        older, younger = map(quote, titles[::step])
        self.certain = chosen or swap or meaning in ("to-older", "to-younger")
        self.ends = ends[:: -step if swap else step]
        if swap:
            self.reason = f"Column {younger} is taken as the older, since `swap` is on."
        elif chosen:
            self.reason = f"Column {older} is taken as the older, as chosen."
        elif self.certain:
            self.reason = f"Column {older} is taken as older than {younger}, by their names."
        else:
            self.reason = (
                f"Column {older} is taken as the older, though no header says so. "
                "If it is the younger, set `swap`."
            )

    def rows(self) -> Iterator[tuple[int, list[str]]]:
        return data_cells(self.table, self.ends, self.names)
