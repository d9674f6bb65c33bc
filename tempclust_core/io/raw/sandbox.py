"""Decoding a file in a child process, with a cap on its memory and time.

Calamine and Arrow allocate whatever a file asks for, and a failed allocation in Rust aborts the
process, which no ``except`` catches.
"""

import os
import subprocess
import sys
from contextlib import suppress
from functools import lru_cache
from pathlib import Path
from tempfile import TemporaryDirectory

import psutil

from tempclust_core.errors import InputError
from tempclust_core.io import limits
from tempclust_core.io.raw import worker

_EXPANSION = 25
"""How many times its own size a sound file may unpack to."""
_LARGEST_REMEMBERED = 2_000_000
_DAMAGED = {
    "workbook": "The workbook is damaged or password-protected, or is another kind of Office file. "
    "Save it again from the spreadsheet, as .xlsx or CSV.",
    "parquet": "The Parquet file is damaged, encrypted or cut short. Export it again, or as CSV.",
}
_TOO_LARGE = {
    "workbook": "A stray cell far from the table may be the cause: Ctrl+End in the spreadsheet "
    "goes there. Delete it, or save the table as CSV.",
    "parquet": "Export only the columns that are needed, or export it as CSV.",
}
_ENVIRONMENT = {"OPENBLAS_NUM_THREADS": "1", "ARROW_DEFAULT_MEMORY_POOL": "system"}
"""Otherwise NumPy and Arrow reserve more than the cap as they start."""


def decoded(format: str, data: bytes, most_bytes: int | None, *arguments: str) -> bytes:
    """What the function of ``worker`` that is named ``format`` makes of a file."""
    memory = limits.memory_for(min(_EXPANSION * len(data), most_bytes or limits.MAX_BYTES))
    run = _run if len(data) > _LARGEST_REMEMBERED else _run_or_recall
    try:
        result = run(format, data, memory, *arguments)
    except OSError as error:
        raise InputError(
            f"The file cannot be decoded on this computer ({error}), since that takes a second "
            "process and room for temporary files. Give the table as CSV."
        ) from error
    if result is None:
        raise InputError(_DAMAGED[format])
    return result


def _run(format: str, data: bytes, memory: int, *arguments: str) -> bytes | None:
    """None for a damaged file."""
    seconds = limits.seconds_for(len(data))
    with TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        # Without its suffix, calamine does not say why it cannot read an OpenDocument file.
        given = Path(folder, "given.ods" if b"META-INF/manifest.xml" in data else "given")
        result, errors = Path(folder, "result"), Path(folder, "errors")
        given.write_bytes(data)
        with result.open("wb") as stdout, errors.open("wb") as stderr:
            child = subprocess.Popen(
                [sys.executable, "-P", worker.__file__, format, given, str(memory), *arguments],
                stdin=subprocess.DEVNULL,
                stdout=stdout,
                stderr=stderr,
                env=os.environ | _ENVIRONMENT | {"PYTHONPATH": os.pathsep.join(map(str, sys.path))},
                creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
            )
        is_slow = _watch(child, memory, seconds)
        if child.returncode == 0:
            return result.read_bytes()
        last_words = errors.read_bytes().decode(errors="replace").strip().rpartition("\n")[2]
    if child.returncode == worker.DAMAGED:
        return None
    if last_words.startswith(("ImportError", "ModuleNotFoundError")):
        raise ImportError(last_words)
    need = f"{seconds:.0f} seconds" if is_slow else f"{memory / 1e6:,.0f} MB of memory"
    raise InputError(
        f"Reading the file takes more than {need}, which is the limit for its size. "
        + _TOO_LARGE[format]
    )


_run_or_recall = lru_cache(maxsize=1)(_run)
"""The app previews a file, and then reads it again after each change of an option."""


def _watch(child: subprocess.Popen[bytes], memory: int, seconds: float) -> bool:
    """Wait for the child, and end it if it takes too much. True if that was processor time."""
    family: list[psutil.Process] = []
    try:
        while child.poll() is None:
            with suppress(psutil.Error):  # It has just ended.
                process = psutil.Process(child.pid)
                # On Windows, a virtual environment's Python only launches the real one.
                family = process.children() if sys.platform == "win32" else []
                family.append(process)
                is_slow = sum(sum(each.cpu_times()[:2]) for each in family) > seconds
                if is_slow or sum(each.memory_info().rss for each in family) > memory:
                    return is_slow
            with suppress(subprocess.TimeoutExpired):
                child.wait(0.01)
        return False
    finally:
        if child.poll() is None:
            for each in family:
                with suppress(psutil.Error):
                    each.kill()
            child.kill()
            child.wait()
