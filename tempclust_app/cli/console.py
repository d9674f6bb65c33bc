"""Messages on standard error. The work goes on if nobody reads them any more."""

import os
import sys
from collections.abc import Callable
from contextlib import suppress
from typing import Any, TextIO

from tempclust_app.words.options import as_flags

Say = Callable[[str], None]


def discard(stream: TextIO) -> None:
    """Point a broken stream at nothing, so that neither later writes nor the exit complain."""
    with suppress(OSError, ValueError), open(os.devnull, "wb") as nothing:
        os.dup2(nothing.fileno(), stream.fileno())


class _Messages:
    def write(self, text: str) -> None:
        try:
            sys.stderr.write(text)
            sys.stderr.flush()
        except OSError:
            discard(sys.stderr)

    def __getattr__(self, name: str) -> Any:
        return getattr(sys.stderr, name)


MESSAGES = _Messages()


def warn(text: str) -> None:
    MESSAGES.write(as_flags(text) + "\n")
