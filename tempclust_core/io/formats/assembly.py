"""From what a reader collected to a network, with its times, weights, arrows and report."""

from collections import defaultdict
from dataclasses import replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from tempclust_core.arguments.arrows import arrows_question, doubt_arrows
from tempclust_core.arrays import Floats
from tempclust_core.errors import AmbiguousInput, InputError, listing, quote
from tempclust_core.graphs import EdgeList
from tempclust_core.io import limits
from tempclust_core.io.dating import Dating
from tempclust_core.io.formats.builder import Builder
from tempclust_core.io.formats.rows import Rows, distinct_edges
from tempclust_core.io.network import Network, Report
from tempclust_core.io.options import NONE, REPEATS
from tempclust_core.phrases import counted
from tempclust_core.timescale import Times, read_times
from tempclust_core.timescale.numbers import is_missing, parse_number
from tempclust_core.timescale.plain import Cells, are_digits, as_column
from tempclust_core.timescale.scale import as_spans

_MOST_TYPED = 50_000
"""Longer columns of times were not typed by hand, and are not searched for stray words."""
_ORDERED = ("edges", "adjlist", "sif", "matrix", "json")
"""Formats whose edges may have a direction that the file does not declare."""


def assemble(builder: Builder, format: str) -> Network:
    rows, options = builder.collected(), builder.options
    if not len(rows.names):
        raise InputError(
            f"No nodes were found in the file, read as format {quote(format)}. "
            "Give one with an edge on each line, or set `format`."
        )
    options.check_nodes(len(rows.names))
    is_edge = slice(None) if rows.lone is None else ~rows.lone
    source, target = (np.ascontiguousarray(end) for end in rows.ends[is_edge].T)
    limits.check_limit(len(source), limits.MAX_EDGES, "edges, repeats included")
    distinct = distinct_edges(source, target, bool(options.directed))
    options.check_edges(distinct)
    loops = int(np.count_nonzero(source == target))
    merged = len(source) - loops - distinct

    nodes = rows.names.to_numpy(zero_copy_only=False).tolist()
    times, values = _true_times(rows, nodes, builder)
    weight = edge_weights(rows, builder)
    edges = EdgeList(nodes, source, target, False, None if weight is None else weight[is_edge])
    edges = _with_arrows(replace(edges, side_names=builder.side_names), rows, builder)
    if values is not None:
        values = values[is_edge]
        if both_ways := len(edges.source) - len(source):
            values = np.append(values, np.full(both_ways, np.nan))
    if not edges.directed and merged == distinct:
        edges = halved_if_mirrored(edges)
    _describe(rows.names, edges, merged, loops, builder)
    question = ""
    if (
        options.directed is None
        and not builder.undirected
        and (edges.directed or format in _ORDERED)
    ):
        question = arrows_question(edges, builder.arrows[0])
    builder.warnings += filter(None, [question])
    report = Report(
        format,
        (*builder.warnings, *builder.notes),
        merged,
        loops,
        builder.time_column if times else None,
        builder.time_candidates,
        warnings=tuple(builder.warnings),
        arrows=builder.arrows[0],
        arrows_reason=builder.arrows[1],
        weight_column=None if weight is None else builder.weight_column,
        arrows_question=question,
        **builder.shown,
    )
    return Network(
        replace(edges, notes=report.warnings),
        times,
        report,
        node_table=builder.node_table(),
        directed=bool(options.directed),
        weights=options.weight_column not in (None, NONE),
        edge_values=values,
    )


def _with_arrows(edges: EdgeList, rows: Rows, builder: Builder) -> EdgeList:
    """Among arrows, an edge that the file says has no direction goes both ways."""
    asked = builder.options.directed
    mutual = np.zeros(0, int)
    if rows.mutual is not None:
        mutual = np.flatnonzero(rows.mutual if rows.lone is None else rows.mutual[~rows.lone])
    if len(mutual) == len(edges.source) > 0:
        builder.arrows = (None, "")
        if asked:
            builder.warnings.append(
                "The file says that its edges have no direction, so each goes both ways."
            )
    elif asked and not builder.arrows[0] and (doubt := doubt_arrows(edges)):
        builder.warnings.append(doubt)
    if not (bool(builder.arrows[0]) if asked is None else asked):
        return edges
    if not len(mutual):
        return edges.with_arrows(True)
    source, target, weight = edges.source, edges.target, edges.weight
    return EdgeList(
        edges.nodes,
        np.concatenate([source, target[mutual]]),
        np.concatenate([target, source[mutual]]),
        True,
        None if weight is None else np.concatenate([weight, weight[mutual]]),
    )


def _true_times(rows: Rows, nodes: list[str], builder: Builder) -> tuple[Times, Floats | None]:
    """Each node's own time, or else that of its first edge; and the time of each row."""
    options, column, count = builder.options, quote(builder.time_column), len(rows.ends)
    columns = (rows.times, *rows.end_times)
    given = [as_column(cells) for cells in columns if cells is not None]
    if not given or options.time_column == NONE:
        return Times(), None
    cells: Cells = pa.chunked_array([part for each in given for part in each.chunks], pa.string())
    if len(cells) < _MOST_TYPED:
        cells, words = Dating().cleaned(column, as_column(cells).to_pylist(), builder.notes)
        if words:
            examples = listing(sorted(set(map(str.strip, words))), 3)
            builder.warnings.append(f"Some cells of {column} hold no time: {examples}.")
    try:
        values, bounds, scale = read_times(
            cells,
            options.date_order,
            options.decimal,
            None,
            builder.notes,
            lambda i: rows.line(i % count),
        )
    except InputError as error:
        cause = str(error).partition(" If the times are named eras")[0]
        if isinstance(error, AmbiguousInput):
            raise
        if options.time_column is not None:
            raise InputError(cause) from None
        builder.warnings.append(f"No times were read from {column}. {cause}")
        return Times(), None
    places = iter(range(0, len(values), count))
    of_edge, *of_ends = (None if each is None else next(places) for each in columns)
    if of_ends == [None, None]:
        of_ends = [of_edge, of_edge]
    parts = [(end, i) for end, i in zip(rows.ends.T, of_ends, strict=True) if i is not None]
    first, latest = np.full(len(nodes), np.inf), np.fmin(values, np.inf)
    for end, start in parts:
        np.minimum.at(first, end, latest[start : start + count])
    dated = np.flatnonzero(first < np.inf)
    if len(dated):
        left = len(nodes) - len(dated)
        builder.notes.append(
            f"True times come from {column}: each node has its earliest."
            + (f" Left without one: {counted(left, 'node')}." if left else "")
        )
    named = map(nodes.__getitem__, dated.tolist())
    times = Times(zip(named, first[dated].tolist(), strict=True), scale)
    ranges = np.flatnonzero(bounds[:, 0] < bounds[:, 1])
    for end, start in parts:
        own = ranges[(start <= ranges) & (ranges < start + count)]
        own = own[first[end[own - start]] == values[own]]
        spans = as_spans(bounds[own], values[own])
        times.update(zip([nodes[i] for i in end[own - start]], spans, strict=True))
    return times, None if of_edge is None else values[:count]


def _describe(names: pa.Array, edges: EdgeList, merged: int, loops: int, builder: Builder) -> None:
    notes = builder.notes
    if merged:
        kind = "repeated edge" if builder.options.directed else "repeated or reversed edge"
        notes.append(f"Merged {counted(merged, kind)}.")
    if loops:
        notes.append(f"Dropped {counted(loops, 'self-loop')}, keeping the nodes.")
    joined, proper = np.zeros(len(names), bool), edges.source != edges.target
    for end in (edges.source, edges.target):
        joined[end[proper] if loops else end] = True
    if lone := len(names) - int(joined.sum()):
        notes.append(f"Kept {counted(lone, 'node')} with no edges.")
    if are_digits(names):
        return
    is_ascii = pc.all(pc.string_is_ascii(names)).as_py()
    folded = pc.utf8_lower(names if is_ascii else pc.utf8_normalize(names, "NFKC"))
    folded = pc.utf8_trim(folded, " .")
    if not folded.equals(names) and len(folded.unique()) < len(names):
        spellings = defaultdict(list)
        for key, name in zip(folded.to_pylist(), edges.nodes, strict=True):
            spellings[key].append(name)
        alike = next(group for group in spellings.values() if len(group) > 1)
        builder.warnings.append(
            f"Names that differ only in letter case or the like, such as {quote(alike[0])} and "
            f"{quote(alike[1])}, are different nodes. If they are one, spell them alike."
        )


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
