"""Which format a table is in, where neither the file nor the user says."""

import re
from collections import Counter
from itertools import islice

from tempclust_core.errors import AmbiguousInput, InputError, quote
from tempclust_core.io.formats.foreign import describes_papers, list_of_papers
from tempclust_core.io.formats.matrices import matrix_layout, may_be_rectangle
from tempclust_core.io.formats.neighbour_lists import may_be_adjacency_list
from tempclust_core.io.options import ReadOptions
from tempclust_core.io.tables import headers
from tempclust_core.io.tables.delimited import SPACES
from tempclust_core.io.tables.footers import is_total
from tempclust_core.io.tables.preamble import SAMPLE_ROWS
from tempclust_core.io.tables.table import Table, trim
from tempclust_core.timescale.dates import is_time
from tempclust_core.timescale.numbers import is_missing

_KEYWORD = re.compile(
    r"(?i)\*\s*(vertices|nodes?|edges|arcs|links|ties?|network|matrix)\b.*|\[[a-z _]+\]|[a-z ]{3,}:"
    r"|\}|(.* )?\{|\w+ ?= ?[^=]+|(begin |end )?(nodes|vertices|edges|links|arcs)( \d+)?|</\w+>"
)
_COMMON_WORDS = re.compile(
    r"(?i)\b(the|of|and|to|in|is|that|it|for|was|with|are|this|der|die|und|le|la|les|et|el|que)\b"
)
_LISTS = ["edges", "adjlist", "sif"]


def table_format(table: Table, options: ReadOptions) -> str:
    """Raises a question or a refusal where the table does not look like any network."""
    if options.says_edges:
        return "edges"
    if matrix_layout(table):
        return "matrix"
    ends = headers.names_ends_plainly(table.header or [])
    if not ends and describes_papers(table.header or []) and not _joins_two_kinds(table):
        raise list_of_papers()
    rows = [(line, cells) for line, cells in islice(table.rows(), SAMPLE_ROWS) if any(cells)]
    _check_for_keywords(table, rows)
    if ends:
        return "edges"
    if may_be_rectangle(table):
        raise AmbiguousInput(
            "This seems to be a matrix, but it is not square. As a matrix, its rows and its "
            "columns are two kinds of node.",
            "format",
            ["matrix", "edges"],
        )
    uneven = _are_uneven(table, [cells for _, cells in rows])
    if uneven or may_be_adjacency_list(table):
        text = " ".join(cell for row in table.sample[:200] for cell in row[:200])
        if len(_COMMON_WORDS.findall(text)) > max(0.12 * len(text.split()), 2):
            raise InputError(
                f"This seems to be running text, not a network: line {rows[0][0]:,} is "
                f"{quote(' '.join(rows[0][1]))}. Give a file with an edge on each line, or set "
                '`format="edges"` if the first two cells of each line are one.'
            )
        shape = "The rows differ in length" if uneven else "The rows go on naming nodes"
        raise AmbiguousInput(
            f"{shape}. Each may be one edge with more about it, a node with all its neighbours "
            "(an adjacency list), or SIF. Names with spaces need quotes or another `separator`.",
            "format",
            _LISTS,
        )
    return "edges"


def _joins_two_kinds(table: Table) -> bool:
    """Whether rows such as an author and a paper are edges, with more about the paper."""
    repeated = all(len(set(table.values(i))) < len(table.sample) for i in (0, 1))
    lists = any(";" in cell or "|" in cell for cell in table.values(0) + table.values(1))
    return repeated and not lists and headers.names_two_kinds(*table.columns[:2])


def _check_for_keywords(table: Table, rows: list[tuple[int, list[str]]]) -> None:
    """Such lines divide a file into sections, of which at most one lists edges."""
    uses = Counter(cell for row in table.sample for cell in row[:30])
    for line, cells in rows:
        if cells[0].isdecimal() or uses[cells[0].strip()] > 1:
            continue
        row = trim(cells[:30])
        keyword = (len(row) == 1 or table.separator == SPACES) and _KEYWORD.fullmatch(" ".join(row))
        lowered = [cell.lower() for cell in row[:2]]
        second_header = lowered in (["source", "target"], ["id", "label"]) and (
            table.header is not None and lowered != [cell.lower() for cell in table.header[:2]]
        )
        if (keyword and not is_total(row)) or second_header:
            raise AmbiguousInput(
                f"Line {line:,}, {quote((table.separator or ' ').join(row))}, is a keyword or a "
                "heading and not an edge, so the file seems to have sections, in a format that is "
                "not known. Give the edges alone, or set `skip_rows`.",
                "format",
                _LISTS[:2],
            )


def _are_uneven(table: Table, rows: list[list[str]]) -> bool:
    """Whether rows have many lengths, or the longer go on with words or with nodes."""
    rows = [row for row in rows if len(row) > 1 and not is_total(row)]
    lengths = Counter(map(len, rows))
    if len(lengths) < 2 or (table.header and max(lengths) <= len(table.header)):
        return False
    usual, count = lengths.most_common(1)[0]
    rare = count > 0.9 * len(rows)
    shortest = usual if rare else min(lengths)
    later = [cell for row in rows for cell in row[shortest:][:30] if not is_missing(cell)][:200]
    words = [cell for cell in later if not is_time(cell) and not cell.startswith("{")]
    names = {cell for row in rows for cell in row[:2]}
    if later and names.issuperset(later) and (words or max(lengths) > shortest + 1):
        return True
    if rare:
        return not names.isdisjoint(words)
    return len(lengths) > 2 or len(words) > len(later) / 2
