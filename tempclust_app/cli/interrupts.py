"""Ctrl-C, at times when it must not be raised on the spot."""

import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager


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
