"""Every visitor's analyses: in memory for a time and within a total, and on disk where allowed."""

import atexit
import ctypes
import gc
import logging
import os
import sys
import threading
import time
import weakref
from collections import deque
from collections.abc import Callable, Iterable
from contextlib import nullcontext, suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from tempclust_app.state.disk import AnalysisFolder, AnalysisRow, list_folders, new_id
from tempclust_app.state.example import example_dataset, example_result
from tempclust_app.state.jobs import Job, JobPool
from tempclust_app.state.workspace import Workspace

TICK_SECONDS, SWEEP_SECONDS = 0.5, 10.0
HOSTED_SECONDS, OWN_SECONDS, TOTAL_MB = 3600, 86400, 2000
RECONNECT_SECONDS = 60.0
"""How long a lost tab still counts as open. Streamlit loses track of one after 120 s, unfreed."""
_FOLLOWED = ("tempclust_", "networkx.", "scipy.sparse")
_WHOLE, _SAMPLE = 70, 24

_log = logging.getLogger(__name__)


def setting(name: str, default: int) -> int:
    value = os.environ.get(name, "")
    return int(value) if value.isdecimal() and int(value) > 0 else default


@dataclass(eq=False)
class StoreEntry:
    """One analysis in memory, and whose it is."""

    owner: str
    """A digest of the secret that the owner's browser holds."""
    workspace: Workspace
    folder: AnalysisFolder | None = None
    page_state: dict[str, Any] = field(default_factory=dict)
    """What pages keep beside the workspace. It passes from one analysis of a tab to the next."""
    last_tab: str = ""
    used: float = field(default_factory=time.time)
    size: int = 0
    changed: bool = True
    """Whether it has to be weighed again."""
    freed: bool = False
    _id: str = field(default_factory=new_id)
    _jobs: list[weakref.ref[Job[Any]]] = field(default_factory=list)

    @property
    def id(self) -> str:
        """Tells one owner's analyses apart. It gives no access."""
        return self.folder.path.name if self.folder else self._id

    @property
    def jobs(self) -> list[Job[Any]]:
        return [job for ref in self._jobs if (job := ref())]

    @property
    def is_unsaved(self) -> bool:
        """Whether it is meant to be on disk, and is not all there yet."""
        folder, workspace = self.folder, self.workspace
        return folder is not None and workspace.has_work and not folder.is_current(workspace)

    def add_job(self, job: Job[Any]) -> None:
        self._jobs = [weakref.ref(each) for each in (*self.jobs, job)]

    def measure(self) -> None:
        self.changed = any(job.active for job in self.jobs)
        self.size = deep_size(
            (self.workspace, self.page_state), [example_result(), example_dataset()]
        )


@dataclass
class _Tab:
    entry: StoreEntry
    seen: float


class Store:
    """Tabs go by their session's id. A server counts as hosted until it is told otherwise."""

    def __init__(self, clock: Callable[[], float] = time.monotonic) -> None:
        self.is_own_computer = False
        self.root: Path | None = None
        """Where analyses are saved, if they are."""
        self.total_bytes = setting("TEMPCLUST_KEEP_MB", TOTAL_MB) * 10**6
        self.is_connected: Callable[[str], bool] = lambda tab: True
        self.close: Callable[[str], None] = lambda tab: None
        self._clock, self._lock, self._started = clock, threading.RLock(), False
        self._seen: dict[StoreEntry, float] = {}
        """When each one's owner last had a tab open."""
        self._tabs: dict[str, _Tab] = {}

    @property
    def seconds(self) -> int:
        """How long an analysis stays in memory after its owner has left."""
        usual = OWN_SECONDS if self.is_own_computer else HOSTED_SECONDS
        return setting("TEMPCLUST_KEEP_SECONDS", usual)

    def all(self) -> list[StoreEntry]:
        with self._lock:
            return list(self._seen)

    def of(self, owner: str) -> list[StoreEntry]:
        """Those in memory, the most recently used first."""
        return sorted(
            (entry for entry in self.all() if entry.owner == owner), key=lambda k: -k.used
        )

    def find(self, owner: str, id: str) -> StoreEntry | None:
        return next((entry for entry in self.of(owner) if entry.id == id), None)

    def listed(self, owner: str) -> list[AnalysisRow]:
        """All of an owner's analyses, the most recently used first."""
        rows = {row.id: row for row in list_folders(self.root / owner)} if self.root else {}
        for entry in self.of(owner):
            if (workspace := entry.workspace).has_work:
                runs = len(workspace.history.runs)
                rows[entry.id] = AnalysisRow(entry.id, workspace.title, runs, entry.used)
        return sorted(rows.values(), key=lambda row: -row.time)

    def folder(self, owner: str, id: str = "") -> AnalysisFolder | None:
        return AnalysisFolder(self.root / owner / (id or new_id())) if self.root else None

    def add(self, entry: StoreEntry) -> StoreEntry:
        """Give the one that stays, since two tabs may have loaded the same analysis at once."""
        with self._lock:
            entry = self.find(entry.owner, entry.id) or entry
            self._seen[entry] = self._clock()
            return entry

    def attach_tab(self, entry: StoreEntry, tab: str) -> None:
        """Note that a tab shows this analysis."""
        with self._lock:
            entry.used, entry.changed = time.time(), True
            self._tabs[tab] = _Tab(entry, self._clock())
            if not entry.freed:
                self._seen[entry] = self._clock()

    def has_open_tab(self, entry: StoreEntry) -> bool:
        """Whether its owner has a tab open, on this analysis or on another."""
        with self._lock:
            tabs = self._tabs.items()
            return any(tab.entry.owner == entry.owner and self.is_connected(i) for i, tab in tabs)

    def rename(self, owner: str, id: str, name: str) -> None:
        if entry := self.find(owner, id):
            entry.workspace.name = name
        elif folder := self.folder(owner, id):
            folder.rename(name)

    def delete(self, owner: str, id: str) -> None:
        if entry := self.find(owner, id):
            self._free(entry)
        if folder := self.folder(owner, id):
            folder.delete()

    def transfer(self, owner: str, heir: str) -> None:
        """Give one owner's analyses to another: a browser has turned out to hold both secrets."""
        for entry in self.of(owner):
            if self.root and entry.folder:
                entry.folder.move(self.root / heir)
            entry.owner = heir
        if self.root and owner != heir:
            for row in list_folders(self.root / owner):
                AnalysisFolder(self.root / owner / row.id).move(self.root / heir)

    def save(self, at_once: bool = False) -> None:
        for entry in self.all():
            if entry.folder:
                with entry.folder.lock:
                    if not entry.freed and entry.workspace.has_work:
                        entry.folder.save(entry.workspace, at_once)

    def sweep(self) -> bool:
        """Free what is past its time or over the total, and tell whether anything was."""
        now, before = self._clock(), (len(self._seen), len(self._tabs))
        with self._lock:
            for name, tab in list(self._tabs.items()):
                if self.is_connected(name):
                    tab.seen = now
                    self._seen.update(dict.fromkeys(self.of(tab.entry.owner), now))
                elif tab.entry.freed or now - tab.seen > min(RECONNECT_SECONDS, self.seconds):
                    del self._tabs[name]
                    self.close(name)
        for entry in self.all():
            if now - self._seen.get(entry, now) > self.seconds:
                self._evict(entry)
            elif entry.changed:
                entry.measure()
        self._fit_total()
        return before != (len(self._seen), len(self._tabs))

    def _fit_total(self) -> None:
        """What is safe on disk goes first, then the work of those who left longest ago. If open
        work alone is over the total, whoever has more than an equal share cannot add to it."""

        def excess() -> int:
            return sum(entry.size for entry in self.all()) - self.total_bytes

        for entry in sorted(self.all(), key=lambda k: (not k.folder, self._seen.get(k, 0), k.used)):
            if excess() > 0:
                self._evict(entry)
        everyone, is_over = self.all(), excess() > 0
        for entry in everyone:
            entry.workspace.is_full = is_over and entry.size * len(everyone) > self.total_bytes

    def _evict(self, entry: StoreEntry) -> None:
        """Never what a tab shows, nor what has yet to reach the disk."""
        if entry.is_unsaved or (entry.folder and any(job.active for job in entry.jobs)):
            return
        with self._lock:
            if all(tab.entry is not entry for tab in self._tabs.values()):
                self._free(entry)

    def _free(self, entry: StoreEntry) -> None:
        """Streamlit holds on to the last session that it served, so the workspace is emptied."""
        with self._lock:
            self._seen.pop(entry, None)
        for job in entry.jobs:
            job.stop()
        with entry.folder.lock if entry.folder else nullcontext():
            entry.freed, entry.page_state = True, {}
            entry.workspace.clear()
            entry.folder = entry.folder and AnalysisFolder(entry.folder.path)

    def start(self, is_connected: Callable[[str], bool], close: Callable[[str], None]) -> None:
        """The first call starts the thread that saves and sweeps. ``close`` ends a session."""
        with self._lock:
            if not self._started:
                self._started, self.is_connected, self.close = True, is_connected, close
                threading.Thread(target=self._maintain, name="store", daemon=True).start()
                atexit.register(self.save, at_once=True)

    def _maintain(self) -> None:
        swept, owed = time.monotonic(), 0
        while True:
            time.sleep(TICK_SECONDS)
            try:
                self.save()
                if time.monotonic() - swept >= min(SWEEP_SECONDS, self.seconds / 4):
                    if owed:  # Sessions close and jobs end a little after they are told to.
                        _give_memory_back()
                    owed, swept = 2 if self.sweep() else max(owed - 1, 0), time.monotonic()
            except Exception:
                _log.exception("Looking after the analyses failed")


STORE = Store()
"""The server's."""


def _give_memory_back() -> None:
    """Workspaces and sessions hold cycles, and glibc keeps freed pages until it is asked."""
    gc.collect()
    if sys.platform == "linux":
        with suppress(OSError, AttributeError):
            ctypes.CDLL(None).malloc_trim(0)


def deep_size(thing: object, without: Iterable[object] = ()) -> int:
    """In bytes. Arrays count exactly and once, and a long container by a sample of its items.

    That errs high, up to about twice, where containers share their items.

    >>> array = np.zeros(1_000_000)
    >>> round(deep_size({"whole": array, "part": [array[:10], array]}), -4)
    8000000
    """
    seen = {id(each): each for each in without}
    total, waiting = 0.0, [(thing, 1.0)]
    while waiting:
        item, times = waiting.pop()
        if id(item) in seen or isinstance(item, JobPool):
            continue
        seen[id(item)] = item
        total += times * _own_bytes(item)
        for parts in _parts(item):
            sample = parts[:: len(parts) // _SAMPLE] if len(parts) > _WHOLE else parts
            waiting += [(part, times * len(parts) / len(sample)) for part in sample]
    return int(total)


def _own_bytes(item: object) -> int:
    if isinstance(item, np.ndarray):
        return 0 if isinstance(item.base, np.ndarray) else item.nbytes
    if isinstance(item, pd.DataFrame):
        return int(item.memory_usage().sum())
    return sys.getsizeof(item)


def _parts(item: object) -> list[list[object]]:
    """Copies, since a job may be changing what they are taken from."""
    if isinstance(item, np.ndarray):
        return [[item.base]] if isinstance(item.base, np.ndarray) else []
    if isinstance(item, dict):
        return [list(item), list(item.values())]
    if isinstance(item, list | tuple | set | frozenset | deque):
        return [list(item)]
    if type(item).__module__.startswith(_FOLLOWED):
        return [list(getattr(item, "__dict__", {}).values())]
    return []
