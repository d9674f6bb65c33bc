"""Which of a table's readings to take: a clear winner, or else the user's choice."""

import math
import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from itertools import islice

from tempclust_core.errors import AmbiguousInput, InputError, quote
from tempclust_core.io.formats.matrices import CERTAIN, NOT_SQUARE, matrix_reading
from tempclust_core.io.formats.unsupported import describes_papers, list_of_papers
from tempclust_core.io.options import ReadOptions
from tempclust_core.io.tables import headers
from tempclust_core.io.tables.columns import guess_time
from tempclust_core.io.tables.delimited import SPACES
from tempclust_core.io.tables.preamble import SAMPLE_ROWS, SURE, is_total
from tempclust_core.io.tables.roles import Reading, edge_readings, given_reading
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
_FORMATS = {
    "edges": "each row is one link, and any further cells describe it",
    "adjlist": "each row has a node, and then all its neighbours",
    "sif": "each row has a node, a kind of link, and then its neighbours",
    "matrix": "rows and columns are nodes, and each cell that is not 0 links the two",
}
_HEADINGS = (["source", "target"], ["id", "label"])
_LIKELY = 6.0
"""A reading that is further behind the best is not offered."""
_MOST_CHOICES = 8
_LIKELY_HEADER = 0.6


def propose(table: Table, options: ReadOptions, format: str | None) -> list[Reading]:
    """The readings that the options allow, the likeliest first. Each gives another network."""
    neighbours = Reading({0: "from"} | dict.fromkeys(range(1, table.width), "to"), 0, "adjlist")
    if format == "adjlist":
        return [neighbours]
    if options.roles is not None:
        return [given_reading(table, options)]
    if options.says_edges:
        return edge_readings(table, options)
    matrix = matrix_reading(table)
    rest = [i for i in table.filled_columns() if i not in matrix.roles]
    if "from" in matrix.roles.values() and (time := guess_time(table, rest)) is not None:
        matrix = replace(matrix, roles={**matrix.roles, time: "from-date"})
    if format == "matrix" or matrix.score >= CERTAIN:
        return [matrix]
    if _is_adjacency_list(table):
        return [neighbours]
    readings = edge_readings(table, options)
    if matrix.score > SURE:  # Counts overlap, as small numbers do.
        readings = [r for r in readings if not set(r.roles) <= set(matrix.columns("matrix"))]
    readings = sorted([*readings, matrix], key=lambda reading: -reading.score)
    return readings[:1] + [each for each in readings[1:] if each.score > -math.inf]


def choose(table: Table, readings: list[Reading], options: ReadOptions) -> list[str]:
    """Ask, or refuse, unless the first reading can be taken. What comes back are the warnings.

    The plain reading is kept wherever no other is likelier.
    """
    best, warnings = readings[0], []
    if options.format is None and not options.says_edges and best.score < CERTAIN:
        _check_shape(table, best)
    if best.format == "edges" and -1 < table.header_odds < 2 * SURE:
        warnings.append(_first_row(table, options))
    if len(readings) < 2 or best.score - readings[1].score >= SURE:
        return warnings
    rival = readings[1]
    nested = rival.format == "edges" and len(set(best.roles) & set(rival.roles)) > 1
    if not (best.plain or nested or options.says_edges):
        cause = "The table can be read in more than one way."
        if best.score < SURE:
            cause = "This seems to be a table of nodes or records: no two columns share names."
        raise question(table, readings, cause)
    if best.score - rival.score < SURE / 2 or nested:
        warnings.append(
            f"It was assumed that {_meaning(table, best)}. If instead {_meaning(table, rival)}, "
            f'set `roles="{rival.spelled(table.width)}"`.'
        )
    return warnings


def question(table: Table, readings: Sequence[Reading], cause: str) -> AmbiguousInput:
    """The likely readings as a choice of formats, or else of roles."""
    likely = [each for each in readings if each.score > readings[0].score - _LIKELY]
    likely = likely[:_MOST_CHOICES]
    likely += [each for each in readings if each.format == "matrix" and each not in likely]
    if len({each.format for each in likely}) == len(likely):
        return AmbiguousInput(cause, "format", {r.format: _meaning(table, r) for r in likely})
    choices = {each.spelled(table.width): _meaning(table, each) for each in likely}
    return AmbiguousInput(cause, "roles", choices)


def _meaning(table: Table, reading: Reading) -> str:
    if reading.format != "edges":
        return _FORMATS[reading.format]
    source, *targets = (quote(table.columns[i]) for i in reading.ends)
    rows = (
        [row[i] for i in reading.ends[:2]]
        for row in table.sample
        if len(row) > max(reading.ends[:2])
    )
    example = next((" to ".join(map(quote, row)) for row in rows if all(row)), "")
    text = f"each row links column {source} to {' and '.join(targets)}"
    return f"{text}, such as {example}" if example else text


def _first_row(table: Table, options: ReadOptions) -> str:
    """A warning, or a question, where it is not plain whether the first row is a header."""
    row = f"The first row, {quote(', '.join(table.header or table.sample[0]))},"
    if table.header:
        return f"{row} was read as the columns' names. If it is an edge, set `header=False`."
    if table.header_odds > _LIKELY_HEADER and not options.says_edges:
        choices = {"yes": "it names the columns", "no": "it is a link like the other rows"}
        raise AmbiguousInput(f"{row} has names that no other row has.", "header", choices)
    return f"{row} was read as an edge. If it names the columns, set `header=True`."


def _check_shape(table: Table, best: Reading) -> None:
    """Ask about, or refuse, what may be no table of equal rows, or no network."""
    header = table.header or []
    named = headers.names_ends_plainly(header)
    cites = best.score > _LIKELY and any(headers.youth(table.title(i)) for i in best.ends)
    if not (named or cites) and describes_papers(header) and not _joins_two_kinds(table):
        raise list_of_papers()
    _check_for_keywords(table)
    if best.score == NOT_SQUARE:
        raise AmbiguousInput(
            "This seems to be a matrix, but it is not square. As a matrix, its rows and its "
            "columns are two kinds of node.",
            "format",
            {format: _FORMATS[format] for format in ("matrix", "edges")},
        )
    if named or best.format != "edges":
        return
    uneven = len(set(map(len, table.sample))) > 1 and _are_uneven(table)
    if uneven or _may_be_adjacency_list(table):
        text = " ".join(cell for row in table.sample[:200] for cell in row[:200])
        if len(_COMMON_WORDS.findall(text)) > max(0.12 * len(text.split()), 2):
            raise InputError(
                f"This seems to be running text, not a network: line {table.first_line:,} is "
                f"{quote(' '.join(table.sample[0]))}. Give a file with an edge on each line, or "
                'set `format="edges"` if the first two cells of each line are one.'
            )
        shape = "The rows differ in length" if uneven else "The rows go on naming nodes"
        raise AmbiguousInput(
            f"{shape}. Each may be one edge with more about it, a node with all its neighbours "
            "(an adjacency list), or SIF. Names with spaces need quotes or another `separator`.",
            "format",
            {format: _FORMATS[format] for format in ("edges", "adjlist", "sif")},
        )


def _is_adjacency_list(table: Table) -> bool:
    """Whether many rows, of many lengths, name the nodes that the other rows start with."""
    rows = table.sample
    if len(rows) < 8 or len({len(row) for row in rows} - {1}) < 3:
        return False
    firsts = {row[0].removesuffix(":") for row in rows}
    found = [cell in firsts for row in rows for cell in row[1:]]
    return _may_be_adjacency_list(table) and sum(found) > 0.8 * len(found)


def _may_be_adjacency_list(table: Table) -> bool:
    """Whether rows, one for each node, go on naming nodes after their second cell."""
    rows = table.sample
    firsts = [row[0].removesuffix(":") for row in rows]
    later = [cell for row in rows for cell in row[2:]]
    if table.header or len(set(firsts)) < len(firsts) or not later or not all(later):
        return False
    if len({len(row) for row in rows if len(row) > 1}) < 2:
        lists = {first: set(row[1:]) for first, row in zip(firsts, rows, strict=True)}
        returned = [u != v and u in lists[v] for u in lists for v in lists[u] if v in lists]
        return len(rows) > 3 and len(returned) > 1.5 * len(rows) and all(returned)
    names = {*firsts, *(row[1] for row in rows if len(row) > 1)}
    if all(map(str.isdecimal, [*names, *later])):
        return len(set(map(len, rows))) > 2
    words = len(set(later)) > len(later) / 2 and all(map(str.isalnum, later))
    words = words and not any(map(is_time, later)) and len(set(map(len, rows))) > 2
    return words or sum(cell in names for cell in later) > len(later) / 2


def _joins_two_kinds(table: Table) -> bool:
    """Whether rows such as an author and a paper are edges, with more about the paper."""
    repeated = all(len(set(table.values(i))) < len(table.sample) for i in (0, 1))
    lists = any(";" in cell or "|" in cell for cell in table.values(0) + table.values(1))
    return repeated and not lists and headers.names_two_kinds(*table.columns[:2])


def _check_for_keywords(table: Table) -> None:
    """Such lines divide a file into sections, of which at most one lists edges."""
    uses = Counter(cell for row in table.sample for cell in row[:30])
    header = [cell.lower() for cell in table.header or []][:2]
    for row in table.sample:
        if row[0].isdecimal() or uses[row[0]] > 1:
            continue
        is_line = len(row) == 1 or table.separator == SPACES
        keyword = is_line and _KEYWORD.fullmatch(" ".join(row[:30])) and not is_total(row)
        lowered = [cell.lower() for cell in row[:2]]
        if keyword or (header and header != lowered and lowered in _HEADINGS):
            line = next(line for line, cells in table.rows() if trim(cells) == row)
            raise AmbiguousInput(
                f"Line {line:,}, {quote((table.separator or ' ').join(row))}, is a keyword or a "
                "heading and not an edge, so the file seems to have sections, in a format that is "
                "not known. Give the edges alone, or set `skip_rows`.",
                "format",
                {format: _FORMATS[format] for format in ("edges", "adjlist")},
            )


def _are_uneven(table: Table) -> bool:
    """Whether rows have many lengths, or the longer go on with words or with nodes."""
    rows = [cells for _, cells in islice(table.rows(), SAMPLE_ROWS) if any(cells)]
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
