"""Writing to a path or to an open binary file."""

import errno
import os
import secrets
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO, TypeAlias

from tempclust_core.errors import InputError

Target: TypeAlias = str | os.PathLike[str] | IO[bytes]


@contextmanager
def opened(target: Target) -> Iterator[IO[bytes]]:
    """A file at the path is replaced only once the new one is whole."""
    if not isinstance(target, str | os.PathLike):
        yield target
        return
    path = Path(target)
    with _as_input_error(path):
        if is_stream(path):
            with path.open("ab") as file:
                yield file
        else:
            with replacing(_real_file(path)) as file:
                yield file


def check_writable(path: Path) -> None:
    """Refuse what ``opened`` would refuse at its start, and leave nothing behind."""
    with _as_input_error(path):
        if not is_stream(path):
            draft = _draft(_real_file(path))
            draft.touch(exist_ok=False)
            draft.unlink()
        elif not os.access(path, os.W_OK):
            raise _error(errno.EACCES)


def is_stream(path: Path) -> bool:
    """Whether it is a pipe, a device or an open descriptor, which cannot be replaced."""
    is_descriptor = path.as_posix().startswith(("/dev/std", "/dev/fd/", "/proc/self/fd/"))
    return path.exists() and (is_descriptor or not (path.is_file() or path.is_dir()))


def _real_file(path: Path) -> Path:
    real = Path(os.path.realpath(path))
    if real.is_dir() or not real.parent.is_dir():
        raise InputError(f"Cannot write {path}. Name a file in a folder that exists.")
    if real.is_symlink():
        raise _error(errno.ELOOP)
    if real.exists() and not os.access(real, os.W_OK):
        raise _error(errno.EACCES)
    return real


def _error(code: int) -> OSError:
    return OSError(code, os.strerror(code))


@contextmanager
def _as_input_error(path: Path) -> Iterator[None]:
    try:
        yield
    except BrokenPipeError:
        raise
    except OSError as error:
        cause = error.strerror or error
        raise InputError(f"Cannot write {path}: {cause}. Choose another place.") from None


def _draft(path: Path) -> Path:
    return path.with_name(f".{secrets.token_hex(6)}.part")


@contextmanager
def replacing(path: Path) -> Iterator[IO[bytes]]:
    """A draft beside ``path``, which takes its place if the block ends well."""
    draft = _draft(path)
    try:
        with draft.open("xb") as file:
            if path.exists():
                draft.chmod(path.stat().st_mode)
            yield file
            flush_to_disk(file)
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)


def flush_to_disk(file: IO[bytes]) -> None:
    file.flush()
    os.fsync(file.fileno())
