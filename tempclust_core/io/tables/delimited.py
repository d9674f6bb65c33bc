"""Delimited text: its separator, quotes and comments, read row by row or else by whole columns.

Columns come through Arrow, but not where it might cut a line otherwise than ``Delimited.rows``.
"""

import csv
import re
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import islice
from typing import TypeAlias

import pyarrow as pa
import pyarrow.compute as pc
from pyarrow import csv as arrow_csv

from tempclust_core.errors import InputError, quote
from tempclust_core.io.options import ReadOptions
from tempclust_core.io.raw.text import Text
from tempclust_core.timescale.numbers import SPREADSHEET_ERROR, is_number

Row: TypeAlias = tuple[int, list[str]]
"""A line's number, from 1, and its cells."""

SPACES = " "
_NAMED_SEPARATORS = {"tab": "\t", "\\t": "\t", "space": SPACES, "comma": ",", "semicolon": ";"}
_MARKS = ("#", "%", "//")
_TAG = re.compile(r"[#%]\w")
_CELL = re.compile(
    r'"((?:[^"]|"")*+)"(?!\S)'
    r"|((?<=\s)(?:\{['}].*|<\[[^>]*+>(?!\S)|\[[\d-][^\]]*+\](?!\S))"
    r"|[\d./-]{6,10} \d\d?:\d\d\S*(?: [AaPp][Mm]\b)?|\S+)"
    r"(?:\s++#\s.*)?"
)
_WRAPPED = re.compile(r'(?<= )("[^"]*+"|<\[[^>]*+>|\[[^\]]*+\])(?!\S)')
_NEEDS_CARE = re.compile(r'["{:#\[]')


@dataclass(frozen=True)
class Delimited:
    text: Text
    separator: str
    skip_rows: int
    quoted: bool
    tagged: bool
    """Names may start with a comment mark, as hashtags do."""

    @classmethod
    def sniff(cls, text: Text, options: ReadOptions) -> "Delimited":
        skip_rows = options.skip_rows or 0
        lines = _first_lines(islice(text.lines(), skip_rows, None))
        declared = re.fullmatch(r'"?sep=(.)"?\W*', lines[0], re.IGNORECASE) if lines else None
        if declared:
            skip_rows += 1
        plain = [line for line in lines if not line.lstrip().startswith(_MARKS)]
        tags = [line for line in lines if _TAG.match(line)]
        separator = _given_separator(options.separator or (declared[1] if declared else None))
        separator = separator or _guess_separator(
            plain if len(plain) > 1 else plain + tags or lines
        )
        rows = [_split(line, separator) for line in plain]
        tagged = any(
            _TAG.match(cell.strip()) and not is_number(row[0].lstrip("#%"))
            for row in rows + [_split(line, separator) for line in tags]
            for cell in row[1:2]
        ) or (separator != SPACES and _tags_among_names(lines, rows, separator))
        # Tab-separated exports often leave quote marks in their text unescaped.
        quoted = separator != "\t" or _quotes_pair_up(plain)
        return cls(text, separator, skip_rows, quoted, tagged)

    def rows(self) -> Iterator[Row]:
        """Every row but comments. An empty line gives no cells."""
        number, in_record = self.skip_rows, False

        def lines() -> Iterator[str]:
            nonlocal number, in_record
            for line in islice(self.text.lines(), self.skip_rows, None):
                number += 1
                if in_record or not self._is_comment(line):
                    in_record = True
                    yield line

        try:
            for cells in self._records(lines()):
                in_record = False
                yield number, cells
        except csv.Error:
            raise InputError(
                f"A quote mark at or before line {number:,} is never closed, or a cell is far too "
                "long. Close the quote, or set `separator`."
            ) from None

    def _records(self, lines: Iterator[str]) -> Iterator[list[str]]:
        if self.separator == SPACES:
            yield from map(split_on_spaces, lines)
        elif len(self.separator) > 1 or not self.quoted:
            yield from (line.rstrip("\n").split(self.separator) for line in lines)
        else:
            ended = False

            def watched() -> Iterator[str]:
                nonlocal ended
                yield from lines
                ended = True

            for cells in csv.reader(watched(), delimiter=self.separator, skipinitialspace=True):
                if ended:  # Only an open quote makes the reader look past a record's last line.
                    raise csv.Error
                yield cells

    def _is_comment(self, line: str) -> bool:
        line = line.lstrip()
        if not line.startswith(_MARKS) or SPREADSHEET_ERROR.match(line):
            return False
        return not (self.tagged and _TAG.match(line))

    def opening_comments(self) -> list[str]:
        """Those above the data, or among the titles that precede it."""
        comments, others = [], 0
        for line in islice(self.text.lines(), self.skip_rows, self.skip_rows + 500):
            if self._is_comment(line):
                comments.append(line.strip())
            elif line.strip():
                others += 1
                if others > 10 or line.lstrip()[0].isdecimal():
                    break
        return comments

    def doubtful_comments(self) -> tuple[str, ...]:
        """A note on lines that were skipped as comments, but may start with a name."""
        data = self.text.data
        opening = re.match(rb"(?:\s*+(?:[#%]|//)[^\r\n]*+)*+", data)
        start = opening.end() if opening else 0
        if self.tagged or max(data.find(b"#", start), data.find(b"%", start)) < 0:
            return ()
        for found in re.compile(rb"\n([#%][^\r\n]*)").finditer(data, start):
            line = found[1].decode()
            if _TAG.match(line) and self._is_comment(line):
                return (
                    f"Skipped lines such as {quote(line.strip())} as comments. "
                    "If they hold names, put those in double quotes.",
                )
        return ()

    def split_comment(self, comment: str) -> list[list[str]]:
        """The ways to read a comment as a header."""
        bare = re.sub(r"(?i)^[#%/\s]+((columns|fields|format): *)?", "", comment)
        return [_split(bare, separator) for separator in (self.separator, ",", SPACES)]


def split_on_spaces(line: str) -> list[str]:
    """Quoted text, a date with its time, an interval and a dictionary are one cell each."""
    if not _NEEDS_CARE.search(line):
        return line.split()
    return [plain or quoted.replace('""', '"') for quoted, plain in _CELL.findall(line)]


def _first_lines(lines: Iterable[str]) -> list[str]:
    first = (line.rstrip("\n")[:20_000] for line in islice(lines, 2000) if not line.isspace())
    return list(islice(first, 300))


def _given_separator(separator: str | None) -> str | None:
    if separator is not None and (not isinstance(separator, str) or set(separator) & set('"\r\n')):
        raise InputError(f"The separator cannot be {quote(separator)}. Use one like ',' or 'tab'.")
    return _NAMED_SEPARATORS.get(separator or "", separator)


def _split(line: str, separator: str) -> list[str]:
    if separator == SPACES:
        return split_on_spaces(line)
    if len(separator) > 1:
        return line.split(separator)
    return next(csv.reader([line[:100_000]], delimiter=separator, skipinitialspace=True), [])


def _guess_separator(lines: list[str]) -> str:
    """The mark that cuts most lines into equally many cells. Spaces are the last resort."""
    best, best_score = SPACES, 0.0
    for separator in ("\t", ";", ",", "|", "::", "->", " -- "):
        if not any(separator in line for line in lines):
            continue
        rows = [_split(line, separator) for line in lines]
        cut = [row for row in rows if len(row) > 1]
        if not cut or _cuts_within_cells(lines, cut, separator):
            continue
        titles = min(rows.index(cut[0]), 10 if len(cut) > 1 else 1)
        share = len(cut) / (len(rows) - titles)
        even = Counter(map(len, cut)).most_common(1)[0][1] / len(cut)
        score = share + even / 4 - titles / 100 + _recurrence(cut) / 50
        score += 0.05 * (separator == "\t")  # Cells hardly ever hold tabs.
        only_mark = all(len(split_on_spaces(row[0])) < 2 for row in rows[titles:] if len(row) == 1)
        if (share > 0.5 or only_mark) and score > best_score:
            best, best_score = separator, score
    return best


def _recurrence(rows: list[list[str]]) -> float:
    """Between marks that fit equally, the right one gives whole names, which come again."""
    whole = sum(not re.search(r"\w[;,|\t]\w", row[0] + " " + row[1]) for row in rows) / len(rows)
    return whole + bool({row[0] for row in rows} & {row[1].strip() for row in rows})


def _cuts_within_cells(lines: list[str], cut: list[list[str]], separator: str) -> bool:
    """Whether the mark only turns up inside the cells of lines that spaces separate."""
    within = sum(bool(re.fullmatch(r"\s*\d+ +\d+( .*)?|.* \{.*", row[0])) for row in cut)
    if within - sum(f'"{separator}' in line for line in lines if line[:1] == '"') > len(cut) / 2:
        return True
    if not any(separator in _WRAPPED.sub("", line) for line in lines):
        return True
    spaced = [split_on_spaces(line) for line in lines]
    if len(set(map(len, spaced))) > 1:
        return False
    if separator == "\t":
        return len(spaced[0]) > 1 and any("\t" not in line for line in lines[1:])
    if separator == "," and len(spaced[0]) > 2:
        return all("," not in row[0] + row[1] and is_number(row[2]) for row in spaced[1:] or spaced)
    return separator == "|" and len(spaced[0]) == 2


def _tags_among_names(lines: list[str], rows: list[list[str]], separator: str) -> bool:
    """Whether the rows hold text, and those that start with a mark are shaped like the rest."""
    if not rows or all(is_number(row[0]) for row in rows[1:] or rows if row):
        return False
    opening = next(i for i, line in enumerate(lines) if not line.lstrip().startswith(_MARKS))
    if any(_TAG.match(line) for line in lines[:opening]):
        return False
    width = len(rows[-1])
    return all(len(_split(line, separator)) == width for line in lines if _TAG.match(line))


def _quotes_pair_up(lines: list[str]) -> bool:
    """Whether every cell that opens with a quote mark also closes with one."""
    text = re.sub(r'(?m)(^|(?<=\t)) *"([^"]|"")*" *(?=\t|$)', "", "\n".join(lines)[:200_000])
    return not re.search(r'(?m)(^|\t)"', text)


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
