"""Writing to a path or to an open binary file."""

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
    try:
        if path.exists() and not path.is_file():  # A pipe or a device.
            with path.open("wb") as file:
                yield file
            return
        with replacing(path.resolve()) as file:
            yield file
    except OSError as error:
        raise InputError(
            f"Cannot write {os.fspath(target)}: {error.strerror}. Choose another place."
        ) from None


@contextmanager
def replacing(path: Path) -> Iterator[IO[bytes]]:
    """A draft beside ``path``, which takes its place if the block ends well."""
    draft = path.with_name(f".{secrets.token_hex(6)}.part")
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
