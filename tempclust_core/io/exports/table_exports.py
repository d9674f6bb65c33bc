"""Results as CSV that a spreadsheet opens safely."""

import codecs
import re
from collections.abc import Mapping
from typing import Any, TypeAlias

import numpy as np
import pandas as pd

from tempclust_core.arrays import Node
from tempclust_core.errors import InputError
from tempclust_core.io.formats.attributes import TRUE_TIME
from tempclust_core.io.raw.output import Target, opened
from tempclust_core.io.raw.text import guard_formula
from tempclust_core.known import is_given
from tempclust_core.ordering import PartialOrder, node_table
from tempclust_core.ordering.scores import align
from tempclust_core.results.estimate import Estimate
from tempclust_core.results.trust import Verdict, judge

Attributes: TypeAlias = Mapping[str, Mapping[Node, Any]]
"""The columns of a node table, each by node."""

MAX_P_UV_NODES = 5_000
_RESERVED = (TRUE_TIME, "verdict", "warning")
_ROWS_AT_ONCE = 128
_NEEDS_QUOTES = re.compile(r'[,;|"\t\r\n]|^[#%/\s]|\s$')


def write_table(frame: pd.DataFrame, target: Target) -> None:
    """Any table as CSV. Text that a spreadsheet would run gets a leading apostrophe."""
    columns = [[_cell(name), *_cells(column)] for name, column in frame.items()]
    with opened(target) as file:
        file.write(_opening("\n".join(map(",".join, zip(*columns, strict=True))) + "\n"))


def with_attributes(table: pd.DataFrame, attributes: Attributes) -> pd.DataFrame:
    """A node table with the user's own columns after it, as text."""
    table = table.copy(deep=False)
    for name, values in attributes.items():
        while name in table or name in _RESERVED:
            name += "_given"
        cells = [None if each is None else str(each) for each in map(values.get, table["node"])]
        table[name] = pd.Series(cells, table.index, object)
    return table


def write_node_table(estimate: Estimate, order: PartialOrder, target: Target) -> None:
    """One row a node, oldest first, with its cluster, rank and range of ranks."""
    write_table(node_table(estimate, order), target)


def write_p_uv(estimate: Estimate, target: Target, *, verdict: Verdict | None = None) -> None:
    """The chance that each row's node came before each column's, oldest first on both sides.

    The corner cell names a doubtful ``verdict``, which is the estimate's own by default.
    """
    verdict = verdict or judge(estimate)
    corner = f"node ({verdict.level})" if verdict.doubtful else "node"
    order = estimate.order
    if len(order) > MAX_P_UV_NODES:
        raise InputError(
            f"p_uv is exported for up to {MAX_P_UV_NODES:,} nodes, and this graph has "
            f"{len(order):,}. Export the node table, or save the analysis, which keeps all of p_uv."
        )
    names = [_cell(str(node)) for node in estimate.ranking]
    numbers = ",%.9g" * len(order) + "\n"
    with opened(target) as file:
        file.write(_opening(",".join([corner, *names]) + "\n"))
        for start in range(0, len(order), _ROWS_AT_ONCE):
            block = estimate.chances.block(order[start : start + _ROWS_AT_ONCE], order)
            for name, row in zip(names[start:], block.tolist(), strict=False):
                file.write((name + numbers % tuple(row)).encode(errors="replace"))


def write_pairs(estimate: Estimate, order: PartialOrder, target: Target, verdict: Verdict) -> None:
    """Each ordered pair of non-seed nodes, with its p_uv and whether the user gave it."""
    free = align(order, estimate).argsort()[order.free]
    names = [_cell(str(estimate.nodes[i])) for i in free]
    with opened(target) as file:
        file.write(b"" if "".join(names).isascii() else codecs.BOM_UTF8)
        file.write(b"older,younger,chance,given,verdict\n")
        for start in range(0, len(free), _ROWS_AT_ONCE):
            i, j = np.nonzero(order.relation.rows(start, start + _ROWS_AT_ONCE))
            u, v = free[start + i], free[j]
            columns = (start + i, j, estimate.chances.pairs(u, v), is_given(estimate.known, u, v))
            lines = [
                f"{names[a]},{names[b]},{chance:.6g},{'yes' if given else 'no'},{verdict.level}\n"
                for a, b, chance, given in zip(*(each.tolist() for each in columns), strict=True)
            ]
            file.write("".join(lines).encode(errors="replace"))


def _cells(column: pd.Series) -> list[str]:
    """Each distinct value is spelled once."""
    try:
        codes, values = pd.factorize(column)
    except TypeError:
        return list(map(_cell, column))
    spelled = list(map(str if values.dtype.kind in "iuf" else _cell, values.tolist()))
    return list(np.array([*spelled, ""], object)[codes])


def _opening(text: str) -> bytes:
    """Excel takes a file for UTF-8 only after a byte-order mark."""
    return (b"" if text.isascii() else codecs.BOM_UTF8) + text.encode(errors="replace")


def _cell(value: Any) -> str:
    if value is None or value is pd.NA or value is pd.NaT:
        return ""
    if isinstance(value, int | float | np.number):
        return str(value) if value == value else ""
    text = guard_formula(str(value))
    return '"' + text.replace('"', '""') + '"' if _NEEDS_QUOTES.search(text) else text
