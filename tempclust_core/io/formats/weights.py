"""The weights of edges."""

import numpy as np
import pyarrow as pa

from tempclust_core.arrays import Floats
from tempclust_core.errors import InputError, quote
from tempclust_core.graphs import EdgeList
from tempclust_core.io.formats.builder import Builder
from tempclust_core.io.formats.rows import Rows
from tempclust_core.io.options import NONE, REPEATS
from tempclust_core.timescale.numbers import is_missing, parse_number
from tempclust_core.timescale.plain import as_column


def edge_weights(rows: Rows, builder: Builder) -> Floats | None:
    """One for each row, 1 where it is missing. Only weights that were asked for can be refused."""
    chosen = builder.options.named_weight
    option = builder.options.weight_column
    if option == NONE or (option == REPEATS and str(builder.weight_column).lower() != REPEATS):
        return None
    if rows.weights is None or (chosen is not None and builder.weight_column is None):
        if chosen is None:
            return None
        raise InputError(
            f"No edge has a weight {quote(chosen)}. Set another `weight_column`, or "
            f'`weight_column="{REPEATS}"` to count how often each edge is listed.'
        )
    column = as_column(rows.weights)
    values = _numbers(column, builder.options.decimal)
    wrong = ~(np.isfinite(values) & (values >= 0))
    if not wrong.any():
        return values if option is not None or (values != 1).any() else None
    row = int(wrong.argmax())
    where = f" on line {rows.line(row):,}" if rows.line(row) else ""
    cause = f"The weight {quote(column[row].as_py().strip())}{where} is not a number from 0 up."
    if chosen is not None:
        raise InputError(f"{cause} Correct it, or set another `weight_column`.")
    builder.notes.append(f"No weights were read from {quote(builder.weight_column)}. {cause}")
    return None


def _numbers(column: pa.ChunkedArray, decimal: str | None) -> Floats:
    if decimal != ",":
        try:
            values = column.cast(pa.float64()).to_numpy()
            if np.isfinite(values).all():
                return values
        except pa.ArrowInvalid:
            pass
    coded = column.dictionary_encode().combine_chunks()
    cells = coded.dictionary.to_pylist()
    readings = [
        np.array([1.0 if is_missing(cell) else parse_number(cell, mark) for cell in cells])
        for mark in decimal or ".,"
    ]
    return min(readings, key=lambda values: np.isnan(values).sum())[coded.indices.to_numpy()]


def halved_if_mirrored(edges: EdgeList) -> EdgeList:
    """A symmetric matrix or list gives each edge twice, which must not double its weight."""
    u, v, n = edges.source.astype(np.int64), edges.target.astype(np.int64), len(edges.nodes)
    weight = edges.weight
    if weight is None:
        return edges
    forth, back = np.argsort(u * n + v), np.argsort(v * n + u)
    if all(np.array_equal(a[forth], b[back]) for a, b in ((u, v), (v, u), (weight, weight))):
        return edges.with_weight(np.where(u == v, weight, weight / 2))
    return edges
