"""Every visitor's work in memory, for a stated time and within a stated total."""

import secrets
import threading
import time
import weakref
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

from tempclust_app.state.example import example_dataset, example_result
from tempclust_app.state.jobs import Job
from tempclust_app.state.keeping.weight import weigh
from tempclust_app.state.workspace import Workspace

RECONNECT_SECONDS = 60.0
"""How long a closed tab's session waits. Streamlit loses track of one after 120 s, unfreed."""


@dataclass(eq=False)
class Kept:
    """One workspace, and whose it is."""

    owner: str
    """A digest of the secret that the owner's browser holds."""
    workspace: Workspace
    id: str = field(default_factory=lambda: secrets.token_hex(8))
    """Tells one owner's workspaces apart. It gives no access."""
    may_save: bool = False
    belongings: dict[str, Any] = field(default_factory=dict)
    """What pages keep beside the workspace."""
    last_tab: str = ""
    seen: float = 0.0
    size: int = 0
    changed: bool = True
    """Whether it has to be weighed again."""
    freed: bool = False
    _jobs: list[weakref.ref[Job[Any]]] = field(default_factory=list)

    @property
    def jobs(self) -> list[Job[Any]]:
        return [job for ref in self._jobs if (job := ref())]

    def add_job(self, job: Job[Any]) -> None:
        self._jobs = [weakref.ref(each) for each in (*self.jobs, job)]

    def weigh(self) -> None:
        self.changed = any(job.active for job in self.jobs)
        self.size = weigh((self.workspace, self.belongings), [example_result(), example_dataset()])


@dataclass
class _Tab:
    kept: Kept
    seen: float


class Store:
    """Tabs go by their session's id. ``close`` frees a session, which refers to its workspace."""

    def __init__(
        self,
        seconds: float,
        total_bytes: int,
        is_connected: Callable[[str], bool],
        close: Callable[[str], None],
        clock: Callable[[], float] = time.monotonic,
    ) -> None:
        self.seconds, self.total_bytes = seconds, total_bytes
        self._is_connected, self._close, self._clock = is_connected, close, clock
        self._lock = threading.RLock()
        self._kept: list[Kept] = []
        """The most recently used comes last."""
        self._tabs: dict[str, _Tab] = {}

    def all(self) -> list[Kept]:
        with self._lock:
            return list(self._kept)

    def of(self, owner: str) -> list[Kept]:
        """The most recently used first."""
        return [kept for kept in reversed(self.all()) if kept.owner == owner]

    def attend(self, kept: Kept, tab: str) -> None:
        """Note that a tab shows this work."""
        with self._lock:
            kept.seen, kept.changed = self._clock(), True
            self._tabs[tab] = _Tab(kept, kept.seen)
            if not kept.freed:
                self._kept = [*(each for each in self._kept if each is not kept), kept]

    def is_attended(self, kept: Kept) -> bool:
        with self._lock:
            return any(tab.kept is kept and self._is_connected(i) for i, tab in self._tabs.items())

    def free(self, kept: Kept) -> None:
        with self._lock:
            kept.freed = True
            self._kept = [each for each in self._kept if each is not kept]
        for job in kept.jobs:
            job.stop()

    def sweep(self) -> bool:
        """Free what is past its time or over the total, and tell whether anything was."""
        now, before = self._clock(), (len(self._kept), len(self._tabs))
        with self._lock:
            for name, tab in self._tabs.items():
                if self._is_connected(name):
                    tab.seen = tab.kept.seen = now
        for kept in self.all():
            if now - kept.seen > self.seconds:
                self.free(kept)
            elif kept.changed:
                kept.weigh()
        trimmed = self._fit_total()
        with self._lock:
            for name, tab in list(self._tabs.items()):
                is_over = tab.kept.freed or now - tab.seen > RECONNECT_SECONDS
                if is_over and not self._is_connected(name):
                    del self._tabs[name]
                    self._close(name)
        return trimmed or before != (len(self._kept), len(self._tabs))

    def _fit_total(self) -> bool:
        """Earlier runs go first, from whoever has more than an equal share; then the work of those
        who left longest ago. What an open tab shows is never taken."""
        trimmed = False
        while sum(kept.size for kept in self.all()) > self.total_bytes:
            everyone = sorted(self.all(), key=lambda kept: -kept.size)
            heavy = (kept for kept in everyone if kept.size * len(everyone) > self.total_bytes)
            absent = [kept for kept in everyone if not self.is_attended(kept)]
            if lighter := next((each for each in heavy if each.workspace.drop_oldest_run()), None):
                lighter.weigh()
            elif absent:
                self.free(min(absent, key=lambda kept: kept.seen))
            else:
                break
            trimmed = True
        return trimmed
