"""Whole columns of a clean delimited file at once, through Arrow.

Wherever Arrow might cut a line otherwise than ``Delimited.rows`` does, there is no block.
"""

import csv
import re
from collections.abc import Sequence
from itertools import islice

import pyarrow as pa
import pyarrow.compute as pc
from pyarrow import csv as arrow_csv

from tempclust_core.io.tables.delimited import SPACES, Delimited

_LINE_END = re.compile(rb"\r\n?|\n")
_SPACE = r"[\s\pZ\x0b\x1c-\x1f\x85]"
_WIDE_SPACE = re.compile(
    rb"\xc2[\x85\xa0]|\xe1\x9a\x80|\xe2\x80[\x80-\x8a\xa8\xa9\xaf]|\xe2\x81\x9f|\xe3\x80\x80"
)


def read_block(
    source: Delimited, first_line: int, columns: Sequence[int], most_bytes: int | None = None
) -> list[pa.ChunkedArray] | None:
    """These columns from ``first_line`` on, if each line is one row and all are equally long."""
    body = _Body(source, first_line, most_bytes)
    separator = body.separator()
    if separator is None or not body.quotes_are_plain(separator):
        return None
    wanted = range(max(columns) + 1) if source.separator == SPACES else sorted({0, *columns})
    names = [f"f{i}" for i in wanted]
    try:
        table = arrow_csv.read_csv(
            pa.BufferReader(pa.py_buffer(body.data)[body.start : body.end]),
            arrow_csv.ReadOptions(autogenerate_column_names=True),
            arrow_csv.ParseOptions(
                delimiter=separator,
                quote_char='"' if body.quoted else False,
                newlines_in_values=body.quoted,
                ignore_empty_lines=False,
            ),
            arrow_csv.ConvertOptions(
                check_utf8=False,
                column_types=dict.fromkeys(names, pa.string()),
                include_columns=names,
            ),
        )
    except (pa.ArrowInvalid, pa.ArrowKeyError):
        return None
    if len(table) != body.line_count() or body.has_comments(table["f0"]):
        return None
    if source.separator == SPACES and any(pc.any(pc.equal(c, "")).as_py() for c in table.columns):
        return None  # A run of spaces is one separator.
    return [table[f"f{i}"] for i in columns]


class _Body:
    """The bytes below a table's header, without the empty lines at the end."""

    def __init__(self, source: Delimited, first_line: int, most_bytes: int | None) -> None:
        self.source, self.data = source, source.text.data
        data = self.data
        ends = [end.end() for end in islice(_LINE_END.finditer(data), first_line - 1)]
        self.start = len(data) if len(ends) < first_line - 1 else max(ends, default=0)
        self.end = len(data)
        if most_bytes is not None:
            self.end = data.rfind(b"\n", 0, self.start + most_bytes)
        tail = data[max(self.end - 1000, 0) : self.end]
        self.end = max(self.end - len(tail) + len(tail.rstrip(b"\r\n")), self.start)
        self.quoted = source.quoted and self.has(b'"')

    def has(self, *marks: bytes) -> bool:
        """One byte is sought far faster than two, so that is done first."""
        span = self.start, self.end
        return any(
            self.data.find(mark[-1:], *span) >= 0 and self.data.find(mark, *span) >= 0
            for mark in marks
        )

    def line_count(self) -> int:
        if self.end < len(self.data) / 2:
            return self.data.count(b"\n", self.start, self.end) + 1
        outside = self.data.count(b"\n", 0, self.start) + self.data.count(b"\n", self.end)
        return self.source.text.line_feeds - outside + 1

    def separator(self) -> str | None:
        separator = self.source.separator
        if separator != SPACES:
            return separator if len(separator.encode()) == 1 and separator != "\0" else None
        if self.has(*(bytes([mark]) for mark in b'"{[#\x0b\x0c\x1c\x1d\x1e\x1f')):
            return None
        if self.has(b":") and re.search(rb" \d\d?:\d\d", self.data):
            return None
        if not self.data.isascii() and (self.has(b":") or _WIDE_SPACE.search(self.data)):
            return None
        return " " if not self.has(b"\t") else None if self.has(b" ") else "\t"

    def quotes_are_plain(self, separator: str) -> bool:
        """Arrow takes a quote after a space as text, and closes one that the last line opens."""
        if not self.quoted:
            return True
        last = self.data[max(self.data.rfind(b"\n", 0, self.end) + 1, self.start) : self.end]
        try:
            next(csv.reader([last.decode()], delimiter=separator, strict=True))
        except csv.Error:
            return False
        return not self.has(b' "')

    def has_comments(self, first: pa.ChunkedArray) -> bool:
        if not self.has(b"#", b"%", b"//"):
            return False
        mark = r"[#%](\W|$)" if self.source.tagged else "[#%]"
        pattern = rf"^{_SPACE}*({mark}|//|$)"
        return bool(pc.any(pc.match_substring_regex(first, pattern)).as_py())
