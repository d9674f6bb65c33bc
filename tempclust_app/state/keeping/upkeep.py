"""The server's settings, and the thread that saves work and frees it."""

import atexit
import ctypes
import gc
import logging
import os
import sys
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

from tempclust_app.state.keeping.disk import Disk
from tempclust_app.state.keeping.store import Store

TICK_SECONDS, SWEEP_SECONDS = 0.5, 10.0
HOSTED_SECONDS, OWN_SECONDS, TOTAL_MB = 3600, 86400, 2000

_log = logging.getLogger(__name__)


def setting(name: str, default: int) -> int:
    value = os.environ.get(name, "")
    return int(value) if value.isdecimal() and int(value) > 0 else default


class Upkeep:
    """A server counts as hosted, and writes nothing, unless it is told otherwise at its start."""

    def __init__(self) -> None:
        self.is_own_computer = False
        self.disk: Disk | None = None
        self._store: Store | None = None
        self._lock = threading.Lock()

    def on_own_computer(self, folder: Path | None) -> None:
        self.is_own_computer, self.disk = True, Disk(folder) if folder else None

    def store(self, is_connected: Callable[[str], bool], close: Callable[[str], None]) -> Store:
        """The first call makes it, and starts looking after it."""
        with self._lock:
            if self._store is None:
                usual = OWN_SECONDS if self.is_own_computer else HOSTED_SECONDS
                seconds = setting("TEMPCLUST_KEEP_SECONDS", usual)
                total = setting("TEMPCLUST_KEEP_MB", TOTAL_MB) * 10**6
                self._store = store = Store(seconds, total, is_connected, close)
                threading.Thread(target=self._run, args=[store], name="upkeep", daemon=True).start()
                atexit.register(self._save, store, at_once=True)
            return self._store

    def _run(self, store: Store) -> None:
        if self.disk:
            self.disk.delete_old()
        swept, owed = time.monotonic(), 0
        while True:
            time.sleep(TICK_SECONDS)
            try:
                self._save(store)
                if time.monotonic() - swept >= min(SWEEP_SECONDS, store.seconds / 4):
                    if owed:  # Sessions close and jobs end a little after they are told to.
                        _give_memory_back()
                    owed, swept = 2 if store.sweep() else max(owed - 1, 0), time.monotonic()
            except Exception:
                _log.exception("Looking after the kept work failed")

    def _save(self, store: Store, at_once: bool = False) -> None:
        if self.disk:
            for kept in store.all():
                self.disk.save(kept, at_once)


def _give_memory_back() -> None:
    """Workspaces and sessions hold cycles, and glibc keeps freed pages until it is asked."""
    gc.collect()
    if sys.platform == "linux":
        with suppress(OSError, AttributeError):
            ctypes.CDLL(None).malloc_trim(0)


UPKEEP = Upkeep()
