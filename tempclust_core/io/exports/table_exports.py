"""Results as CSV that a spreadsheet opens safely."""

import codecs
import re
from typing import Any

import numpy as np
import pandas as pd

from tempclust_core.errors import InputError
from tempclust_core.io.raw.output import Target, opened
from tempclust_core.io.raw.text import guard_formula
from tempclust_core.ordering import PartialOrder, node_table
from tempclust_core.results.estimate import Estimate

MAX_P_UV_NODES = 5_000
_ROWS_AT_ONCE = 128
_NEEDS_QUOTES = re.compile(r'[,;|"\t\r\n]|^[#%/\s]|\s$')


def write_table(frame: pd.DataFrame, target: Target) -> None:
    """Any table as CSV. Text that a spreadsheet would run gets a leading apostrophe."""
    rows = [frame.columns, *frame.itertuples(index=False, name=None)]
    text = "".join(",".join(map(_cell, row)) + "\n" for row in rows)
    with opened(target) as file:
        file.write(_opening(text))


def write_node_table(estimate: Estimate, order: PartialOrder, target: Target) -> None:
    """One row a node, oldest first, with its cluster, rank and range of ranks."""
    write_table(node_table(estimate, order), target)


def write_p_uv(estimate: Estimate, target: Target) -> None:
    """The chance that each row's node came before each column's, oldest first on both sides."""
    order = estimate.order
    if len(order) > MAX_P_UV_NODES:
        raise InputError(
            f"p_uv is exported for up to {MAX_P_UV_NODES:,} nodes, and this graph has "
            f"{len(order):,}. Export the node table, or save the analysis, which keeps all of p_uv."
        )
    names = [_cell(str(node)) for node in estimate.ranking]
    numbers = ",%.9g" * len(order) + "\n"
    with opened(target) as file:
        file.write(_opening(",".join(["node", *names]) + "\n"))
        for start in range(0, len(order), _ROWS_AT_ONCE):
            block = estimate.chances.block(order[start : start + _ROWS_AT_ONCE], order)
            for name, row in zip(names[start:], block.tolist(), strict=False):
                file.write((name + numbers % tuple(row)).encode(errors="replace"))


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
