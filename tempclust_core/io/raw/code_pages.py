"""Which legacy code page a text is in."""

import re
import unicodedata
from collections.abc import Collection

import charset_normalizer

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


def page_of_names(data: bytes, names: Collection[str]) -> str | None:
    """The code page under which the text has the most of these names, if UTF-8 has fewer."""
    wanted = {word for name in names if not name.isascii() for word in _words(name)}
    if not wanted:
        return None
    sample = b"\n".join(line for line in data[:2_000_000].splitlines() if not line.isascii())
    pages = ["utf-8", "cp1252", *_LATIN_PAGES, *_OTHER_PAGES, *_RARE_PAGES]
    found = {page: len(wanted & _words(sample[:100_000].decode(page, "replace"))) for page in pages}
    for page in sorted(pages, key=lambda page: -found[page]):
        if found[page] > found["utf-8"] and "\ufffd" not in data.decode(page, "replace"):
            return page
    return None


def _words(text: str) -> set[str]:
    return {
        word
        for word in re.findall(r"\w+", unicodedata.normalize("NFC", text).casefold())
        if not word.isascii()
    }


def guess_code_page(data: bytes) -> str:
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
