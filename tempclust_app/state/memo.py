"""Compute once, from any thread."""

import threading
from collections.abc import Callable, Hashable
from dataclasses import dataclass, field
from typing import Any, TypeVar, cast

Value = TypeVar("Value")
MAX_KEPT = 64


@dataclass
class _Slot:
    value: Any = None
    filled: bool = False
    lock: threading.Lock = field(default_factory=threading.Lock)


class Memo:
    """The latest values by key. A second caller waits for the first, and for no other key.

    ``functools.cached_property`` would not do: in Python 3.11 it holds one lock for all instances,
    so one user's large graph would hold up everyone.
    """

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._slots: dict[Hashable, _Slot] = {}

    def __contains__(self, key: Hashable) -> bool:
        slot = self._slots.get(key)
        return slot is not None and slot.filled

    def __call__(self, key: Hashable, compute: Callable[[], Value]) -> Value:
        with self._lock:
            slot = self._slots[key] = self._slots.pop(key, _Slot())
            if len(self._slots) > MAX_KEPT:
                del self._slots[next(iter(self._slots))]
        with slot.lock:
            if not slot.filled:
                slot.value, slot.filled = compute(), True
        return cast(Value, slot.value)
