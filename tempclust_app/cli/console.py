"""Messages on standard error, which may have no reader any more, and Ctrl-C."""

import os
import signal
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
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


@contextmanager
def held_interrupt() -> Iterator[threading.Event]:
    """The first Ctrl-C in the block only sets the event; the second ends the program."""
    stop, usual = threading.Event(), signal.getsignal(signal.SIGINT)
    if threading.current_thread() is not threading.main_thread():
        yield stop
        return

    def interrupt(*_: object) -> None:
        stop.set()
        signal.signal(signal.SIGINT, usual)

    signal.signal(signal.SIGINT, interrupt)
    try:
        yield stop
    finally:
        signal.signal(signal.SIGINT, usual)


@contextmanager
def whole_import() -> Iterator[None]:
    """A compiled library that is interrupted as it loads prints a traceback, or carries on."""
    with held_interrupt() as stop:
        yield
    if stop.is_set():
        raise KeyboardInterrupt
