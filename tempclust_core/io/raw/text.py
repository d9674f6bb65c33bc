"""Bytes in any encoding to lines of text."""

import codecs
import re
import unicodedata
from collections.abc import Collection, Iterator
from dataclasses import dataclass
from functools import cached_property, partial
from io import BytesIO, TextIOWrapper

import charset_normalizer
import numpy as np

from tempclust_core.errors import InputError, quote
from tempclust_core.io import limits

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_LATIN_PAGES = ["cp1250", "cp1254", "mac_roman", "cp850"]
_OTHER_PAGES = ["cp1251", "cp1253", "cp1255", "cp1256", "cp874", "koi8_r"]
_OTHER_PAGES += ["cp932", "euc_jp", "gb18030", "big5", "cp949"]
_RARE_PAGES = [
    "cp1257",
    "cp1258",
    "cp852",
    "cp866",
    "cp437",
    "iso8859_2",
    "iso8859_5",
    "iso8859_15",
]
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
    is_checked, encoding = not encoding, encoding or _marked_encoding(data)
    if encoding is None:
        _refuse_binary(data)
        if encoding := _page_of_names(data, names):
            notes = (f"The text was read as {encoding}, in which its names are the graph's.",)
        elif _is_mostly_utf8(data):
            data, encoding = _mend_utf8(data), "utf-8"
            notes = ("A few letters are not UTF-8, and were read as cp1252. Check the names.",)
        else:
            encoding = _guess_code_page(data)
            notes = (f"The text was read as {encoding}. If names look wrong, set `encoding`.",)
    try:
        if encoding == "utf-8" and (is_checked or _is_valid(data, encoding)):
            data = data if data.isascii() else data.replace(codecs.BOM_UTF8, b"")
        else:
            data = b"".join(p.replace("\ufeff", "").encode() for p in _pieces(data, encoding))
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
    if data.isascii() or _is_valid(data, "utf-8"):
        return "utf-8"
    declared = re.match(rb"""\s*<\?xml[^>]*encoding=["'](?![uU][tT][fF])([\w.-]+)""", start)
    return declared[1].decode() if declared else None


def _pieces(data: bytes, encoding: str, errors: str = "strict") -> Iterator[str]:
    """As one string, a text with a single emoji would take four bytes for each letter."""
    stream = TextIOWrapper(BytesIO(data), encoding, errors, newline="")
    return iter(partial(stream.read, 1 << 20), "")


def _is_valid(data: bytes, encoding: str) -> bool:
    try:
        return all(_pieces(data, encoding))
    except UnicodeError:
        return False


def _page_of_names(data: bytes, names: Collection[str]) -> str | None:
    """The code page under which the text has the most of these names, if UTF-8 has fewer."""
    wanted = {word for name in names if not name.isascii() for word in _words(name)}
    if not wanted:
        return None
    sample = b"\n".join(line for line in data[:2_000_000].splitlines() if not line.isascii())
    pages = ["utf-8", "cp1252", *_LATIN_PAGES, *_OTHER_PAGES, *_RARE_PAGES]
    found = {page: len(wanted & _words(sample[:100_000].decode(page, "replace"))) for page in pages}
    for page in sorted(pages, key=lambda page: -found[page]):
        if found[page] > found["utf-8"] and _is_valid(data, page):
            return page
    return None


def _words(text: str) -> set[str]:
    return {
        word
        for word in re.findall(r"\w+", unicodedata.normalize("NFC", text).casefold())
        if not word.isascii()
    }


def _guess_code_page(data: bytes) -> str:
    """Detectors are erratic on a few accented letters, so those are taken as Western European."""
    first = re.search(rb"[\x80-\xff]", data)
    begin = data.rfind(b"\n", 0, first.start() if first else 0) + 1
    lines = data[begin : begin + 200_000].splitlines()
    sample = b"\n".join(line for line in lines if not line.isascii())
    high = len(re.findall(rb"[\x80-\xff]", sample))
    in_runs = sum(map(len, re.findall(rb"[\x80-\xff]{3,}", sample)))
    western = not any(byte in data for byte in b"\x81\x8d\x8f\x90\x9d")
    latin = in_runs < high / 3
    if western and latin:
        return "cp1252"
    pages = [*_LATIN_PAGES, "cp932"] if latin else _OTHER_PAGES
    best = charset_normalizer.from_bytes(sample, cp_isolation=pages).best()
    return best.encoding if best else "cp1252" if western else "latin-1"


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
    return b"".join(p.translate(stray).encode() for p in _pieces(data, "utf-8", "surrogateescape"))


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
