"""From a path or an upload to the bytes of one file, through compression and archives."""

import bz2
import gzip
import lzma
import os
import re
import tarfile
import time
import zipfile
import zlib
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from io import BytesIO
from pathlib import Path, PurePosixPath
from typing import Any, TypeAlias

from tempclust_core.errors import AmbiguousInput, InputError, check_choice
from tempclust_core.io import limits
from tempclust_core.io.raw.text import count_byte

_Chooser: TypeAlias = Callable[[list[str]], tuple[str, tuple[str, ...]]]
Source: TypeAlias = str | os.PathLike[str] | bytes

ANALYSIS_DOCUMENT = "tempclust.json"
DAMAGE = (
    OSError,
    EOFError,
    ValueError,
    OverflowError,
    RuntimeError,
    zlib.error,
    lzma.LZMAError,
    zipfile.BadZipFile,
    tarfile.TarError,
)
"""What the standard library raises for damaged or encrypted archives."""

_CHUNK = 1 << 22
_COMPRESSIONS: dict[bytes, Callable[[Any], Any]] = {
    rb"\x1f\x8b": gzip.open,
    rb"BZh[1-9](1AY&SY|\x17rE8P)": bz2.open,
    rb"\xfd7zXZ\x00": lzma.open,
}
_FOREIGN = {
    b"7z\xbc\xaf": "a 7-Zip archive. Unpack it first",
    b"Rar!\x1a": "a RAR archive. Unpack it first",
    b"\x28\xb5\x2f\xfd": "compressed with Zstandard. Unpack it first",
    b"%PDF-": "a PDF document. Give the network as an edge list or CSV",
    b"ARROW1\x00": "an Arrow or Feather file. Export it as Parquet or CSV",
    b"SQLite format 3\x00": "an SQLite database. Export its table of edges as CSV",
    b"\x89HDF\r\n": "an HDF5 file. Export its edges as CSV",
    b"MATLAB 5.0 MAT": "a MATLAB file. Export its matrix as Matrix Market or CSV",
    b"\x93NUMPY": "a NumPy array. Export it as CSV",
    b"version https://git-lfs": "a Git LFS pointer. Download the file that it points to",
}
_SIDE_FILE = re.compile(
    r"(^|/)(__MACOSX/|\.[^/]*$|(readme|licen[cs]e|citation)[^/]*$|meta\.[^/]*$)"
    r"|\.(html?|md|pdf|png|jpe?g|bib)$",
    re.IGNORECASE,
)


@dataclass(frozen=True)
class Unpacked:
    data: bytes
    name: str
    members: tuple[str, ...] = ()
    """The data files of the archive that this came from."""
    kind: str = "text"
    """Or ``parquet``, or ``workbook``."""

    @property
    def suffix(self) -> str:
        return PurePosixPath(self.name).suffix.lower()


class GuardedBytes(BytesIO):
    """An archive for the standard library, which would index any number of members, in any time.

    It reads data in small pieces, and only an index or a header at once.
    """

    def __init__(self, data: bytes, deadline: float | None = None) -> None:
        super().__init__(data)
        self.deadline = deadline or time.thread_time() + limits.seconds_for(len(data))

    def read(self, size: int | None = -1) -> bytes:
        limits.check_limit(size or 0, 2 * _CHUNK, "bytes in the index of an archive")
        if time.thread_time() > self.deadline:
            raise InputError("The compressed file takes too long to unpack. Unpack it first.")
        return super().read(size)


def load(source: Source, limit: int, here: int | None = None) -> bytes:
    """The bytes of a source, as they are. ``here`` is a lower limit."""
    if isinstance(source, bytes | bytearray | memoryview):
        limits.check_limit(len(source), limit, "bytes", here)
        return bytes(source)
    if not isinstance(source, str | os.PathLike):
        raise InputError(f"Expected a file's path or its bytes, not {type(source).__name__}.")
    try:
        with open(source, "rb") as file:
            size = os.fstat(file.fileno()).st_size
            limits.check_limit(size, limit, "bytes", here)
            return file.read(size) + _read(file, min(limit, here or limit) - size)
    except InputError:
        raise
    except (OSError, ValueError) as error:
        reason = getattr(error, "strerror", None) or error
        raise InputError(f"Cannot open {os.fspath(source)}: {reason}. Check the path.") from None


def _read(file: Any, limit: int, is_text: bool = False) -> bytes:
    """To the end, since a size that an archive declares is not to be trusted.

    Text with too many lines, or none at all, is given up early.
    """
    whole, lines = BytesIO(), 0
    while chunk := file.read(_CHUNK):
        whole.write(chunk)
        limits.check_limit(whole.tell(), limit, "bytes when unpacked")
        if is_text:
            lines += count_byte(chunk, b"\n")
            limits.check_limit(lines, limits.MAX_RECORDS, "lines")
            if chunk == chunk[:1] * len(chunk):
                limits.check_limit(len(chunk), limits.MAX_LINE_LENGTH, "equal bytes in a row")
    return whole.getvalue()


def unpack(
    source: Source,
    name: str | None,
    member: str | None,
    most_bytes: int | None = None,
    member_words: str = "edge link",
) -> Unpacked:
    """Of several files in an archive, the only one with one of ``member_words`` is taken."""
    data = load(source, limits.MAX_BYTES, most_bytes)
    choose = partial(_choose_member, member=member, words=member_words)
    limit = min(limits.MAX_BYTES, most_bytes or limits.MAX_BYTES)
    if name is None:
        name = Path(source).name if isinstance(source, str | os.PathLike) else ""
    file, deadline = Unpacked(data, name), GuardedBytes(data).deadline
    for _ in range(limits.MAX_PACKING + 1):
        try:
            inner = _open_layer(file, GuardedBytes(file.data, deadline), choose, limit)
        except InputError:
            raise
        except DAMAGE:
            raise InputError(
                "The compressed file is damaged, cut short or password-protected. "
                "Download it again, or unpack it first."
            ) from None
        if inner is file or inner.kind != "text":
            return inner
        file = inner
    raise InputError(
        f"The file is packed more than {limits.MAX_PACKING} layers deep, which is the limit. "
        "Unpack it first."
    )


def _open_layer(file: Unpacked, packed: BytesIO, choose: _Chooser, limit: int) -> Unpacked:
    for magic, opener in _COMPRESSIONS.items():
        if re.match(magic, file.data):
            with opener(packed) as stream:
                name = re.sub(r"(?i)\.(gz|gzip|bz2|xz)$", "", file.name)
                return replace(file, data=_read(stream, limit, is_text=True), name=name)
    if file.data.startswith((b"PK\x03\x04", b"PK\x05\x06")):
        return _open_zip(file, packed, choose, limit)
    if file.data[257:263] in (b"ustar\x00", b"ustar ") and b"\x00" in file.data[:257]:
        return _open_tar(packed, choose, limit)
    if file.data.startswith(b"\xd0\xcf\x11\xe0"):
        return replace(file, kind="workbook")
    if file.data.startswith(b"PAR1") and (file.data.endswith(b"PAR1") or file.data[4:5] == b"\x15"):
        return replace(file, kind="parquet")
    for magic, advice in _FOREIGN.items():
        if file.data.startswith(magic):
            raise InputError(f"This file is {advice}.")
    return file


def read_member(archive: zipfile.ZipFile, name: str, limit: int, is_text: bool = False) -> bytes:
    entry = archive.getinfo(name)
    limits.check_limit(entry.file_size, limit, "bytes when unpacked")
    if entry.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
        # zipfile inflates each read of the other methods whole, so a bomb could not be stopped.
        raise InputError("The zip archive uses a method other than Deflate. Unpack it first.")
    with archive.open(entry) as stream:
        return _read(stream, limit, is_text)


def _open_zip(file: Unpacked, packed: BytesIO, choose: _Chooser, limit: int) -> Unpacked:
    with zipfile.ZipFile(packed) as archive:
        names = [name for name in archive.namelist() if not name.endswith("/")]
        limits.check_limit(len(names), limits.MAX_MEMBERS, "members")
        mimetype = read_member(archive, "mimetype", 999) if "mimetype" in names else b""
        if {"xl/workbook.xml", "xl/workbook.bin"} & set(names) or b".spreadsheet" in mimetype:
            return replace(file, kind="workbook")
        if ANALYSIS_DOCUMENT in names:
            raise InputError("This file is a saved analysis. Open it as one, not as a network.")
        if {"mimetype", "[Content_Types].xml"} & set(names):
            raise InputError("This kind of office document is not read. Save it as .xlsx or CSV.")
        name, members = choose(names)
        return Unpacked(read_member(archive, name, limit, is_text=True), name, members)


def _open_tar(packed: BytesIO, choose: _Chooser, limit: int) -> Unpacked:
    with tarfile.open(fileobj=packed, mode="r:") as archive:
        names = []
        for count, entry in enumerate(archive, 1):
            limits.check_limit(count, limits.MAX_MEMBERS, "members")
            if entry.isfile():
                names.append(entry.name)
        name, members = choose(names)
        return Unpacked(_read(archive.extractfile(name), limit, is_text=True), name, members)


def _choose_member(names: list[str], member: str | None, words: str) -> tuple[str, tuple[str, ...]]:
    members = tuple(name for name in names if not _SIDE_FILE.search(name))
    if member is not None and (member in names or len(members) != 1):
        check_choice("member", member, names)
        return member, members
    if not members:
        raise InputError("The archive holds no data file. Give one with a network in it.")
    pattern = words.replace(" ", "|") + (r"|^out\.|relationship" if "edge" in words else "")
    likely = [name for name in members if re.search(pattern, PurePosixPath(name).name.lower())]
    if len(members) > 1 and len(likely) != 1:
        raise AmbiguousInput("The archive holds several files.", "member", members)
    return (likely or members)[0], members
