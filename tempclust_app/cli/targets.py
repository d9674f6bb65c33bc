"""Check, before a long run, that its results have somewhere to go."""

import os
from collections.abc import Iterable
from pathlib import Path

from tempclust_core.errors import InputError
from tempclust_core.io.raw.output import check_writable, is_stream


def check_targets(outputs: Iterable[Path], inputs: Iterable[Path]) -> None:
    """Each output can be written, and is no input or other output under another name."""
    taken = {_identity(path): path for path in inputs}
    for path in outputs:
        check_writable(path)
        if is_stream(path):
            continue
        if (other := taken.get(_identity(path))) is not None:
            what = "another of your files" if other == path else f"{other}, which is the same file"
            raise InputError(f"Writing {path} would overwrite {what}. Give it another name.")
        taken[_identity(path)] = path


def _identity(path: Path) -> object:
    """Links, and a disk that ignores letter case, give one file several names."""
    try:
        status = path.stat()
    except OSError:
        return os.path.normcase(os.path.realpath(path))
    return status.st_dev, status.st_ino or os.path.realpath(path)
