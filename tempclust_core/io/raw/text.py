"""Bytes in any encoding to lines of text."""

import codecs
import re
import unicodedata
from collections.abc import Collection, Iterator
from dataclasses import dataclass
from functools import cached_property, partial
from io import BytesIO, TextIOWrapper

import numpy as np

from tempclust_core.errors import InputError, quote
from tempclust_core.io import limits
from tempclust_core.io.raw.code_pages import guess_code_page, page_of_names

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_FORMULA = re.compile(r"'*(\s*[=+\-@]|[\t\r\n])")


@dataclass(frozen=True)
class Text:
    """A file as UTF-8 with no byte-order mark."""

    data: bytes
    encoding: str
    """That of the original."""
    notes: tuple[str, ...] = ()

    @property
    def start(self) -> str:
        """Enough of the beginning to tell the format."""
        return self.data[:65536].decode(errors="ignore").lstrip()

    @cached_property
    def line_feeds(self) -> int:
        return count_byte(self.data, b"\n")

    @cached_property
    def line_count(self) -> int:
        """Without the empty lines at the end."""
        mark = b"\n" if self.line_feeds or b"\r" not in self.data else b"\r"
        tail = self.data[-1000:]
        ends = self.line_feeds or count_byte(self.data, mark)
        return ends + 1 - tail.count(mark, len(tail.rstrip()))

    @cached_property
    def _line_ends(self) -> int:
        return max(self.line_feeds, count_byte(self.data, b"\r"))

    def lines(self) -> Iterator[str]:
        limits.check_limit(self._line_ends, limits.MAX_RECORDS, "lines")
        stream = TextIOWrapper(BytesIO(self.data), encoding="utf-8")
        longest = limits.MAX_LINE_LENGTH
        for line in iter(partial(stream.readline, longest + 1), ""):
            if len(line) > longest:
                limits.check_limit(len(line), longest, "characters in a line")
            yield line


def count_byte(data: bytes, byte: bytes) -> int:
    """Several times as fast as ``bytes.count``."""
    if byte not in data:
        return 0
    view, step = np.frombuffer(data, np.uint8), 1 << 18
    parts = (view[start : start + step] for start in range(0, len(view), step))
    return sum(int(np.count_nonzero(part == byte[0])) for part in parts)


def decode(data: bytes, encoding: str | None, names: Collection[str] = ()) -> Text:
    """``names`` that the text is expected to hold settle a legacy code page."""
    notes: tuple[str, ...] = ()
    encoding = encoding or _marked_encoding(data)
    if encoding is None:
        _refuse_binary(data)
        if encoding := page_of_names(data, names):
            notes = (f"The text was read as {encoding}, in which its names are the graph's.",)
        elif _is_mostly_utf8(data):
            data, encoding = _mend_utf8(data), "utf-8"
            notes = ("A few letters are not UTF-8, and were read as cp1252. Check the names.",)
        else:
            encoding = guess_code_page(data)
            notes = (f"The text was read as {encoding}. If names look wrong, set `encoding`.",)
    try:
        if encoding != "utf-8" or not data.isascii():
            data = data.decode(encoding).replace("\ufeff", "").encode()
    except LookupError:
        raise InputError(
            f"There is no encoding {quote(encoding)}. Use one such as utf-8, utf-16 or cp1252."
        ) from None
    except ValueError:
        raise InputError(
            f"The file is not valid {encoding} text. Set encoding, or save the file as UTF-8."
        ) from None
    data = _unfenced(data.rstrip(b"\x00\x1a"))
    _refuse_binary(data)
    if not data or data.isspace():
        raise InputError("The file is empty. Choose one with data in it.")
    return Text(data, encoding, notes)


def _marked_encoding(data: bytes) -> str | None:
    for mark, encoding in _MARKS.items():
        if data.startswith(mark):
            return encoding
    start = data[:4096].rstrip(b"\x00")
    even, odd = start[::2].count(0), start[1::2].count(0)
    if max(even, odd) > max(len(start) / 20, 4 * min(even, odd)):
        return "utf-16-be" if even > odd else "utf-16-le"
    try:
        if not data.isascii():
            data.decode()
    except UnicodeDecodeError:
        declared = re.match(rb"""\s*<\?xml[^>]*encoding=["']([\w.-]+)""", start)
        if declared and not declared[1].lower().startswith(b"utf"):
            return declared[1].decode()
        return None
    return "utf-8"


def _refuse_binary(data: bytes) -> None:
    start = data[:65536]
    if b"\x00" in data or len(re.findall(rb"[\x01-\x08\x0e-\x19]", start)) > 2 + len(start) / 50:
        raise InputError(
            "The file is not text, nor a workbook or archive that can be read. "
            "Export the data as CSV, or set `encoding`."
        )


def _unfenced(data: bytes) -> bytes:
    """Text copied from a README or a chat may keep its code fence."""
    fence = re.match(rb"\s*+```[\w-]*(?=[\r\n])", data)
    return data[fence.end() :].rstrip().removesuffix(b"```") if fence else data


def _is_mostly_utf8(data: bytes) -> bool:
    text = data[:5_000_000].decode(errors="replace")
    broken = text.count("\ufffd")
    whole = len(text) - len(text.encode("ascii", "ignore")) - broken
    return whole >= 2 * broken


def _mend_utf8(data: bytes) -> bytes:
    stray = {0xDC00 + byte: bytes([byte]).decode("cp1252", "replace") for byte in range(128, 256)}
    return data.decode(errors="surrogateescape").translate(stray).encode()


def clean_name(cell: str) -> str:
    """A table cell as a node's name. Undoes ``guard_formula``."""
    name = cell.strip()
    if name.startswith("'") and _FORMULA.match(name):
        name = name[1:]
    elif len(name) > 3 and name.startswith('="') and name.endswith('"'):
        name = name[2:-1]  # How a CSV file makes a spreadsheet keep leading zeros.
    return name if name.isascii() else composed(name).replace("\u00a0", " ").strip("\u200b")


def composed(name: str) -> str:
    """One spelling of accented letters, which macOS stores in two parts."""
    return unicodedata.normalize("NFC", name)


def guard_formula(cell: str) -> str:
    """Keep a spreadsheet from running a cell.

    >>> guard_formula("=1+1"), clean_name(guard_formula("=1+1"))
    ("'=1+1", '=1+1')
    """
    if re.fullmatch(r"-\d+(\.\d+)?", cell):
        return cell
    return "'" + cell if _FORMULA.match(cell) else cell
