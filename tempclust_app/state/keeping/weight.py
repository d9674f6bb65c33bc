"""Roughly how much memory some work holds."""

import sys
from collections import deque
from collections.abc import Iterable

import numpy as np
import pandas as pd

from tempclust_app.state.jobs import JobPool

_FOLLOWED = ("tempclust_", "networkx.", "scipy.sparse")
_WHOLE, _SAMPLE = 70, 24


def weigh(thing: object, without: Iterable[object] = ()) -> int:
    """In bytes. Arrays count exactly and once, and a long container by a sample of its items.

    That errs high, up to about twice, where containers share their items.

    >>> array = np.zeros(1_000_000)
    >>> round(weigh({"whole": array, "part": [array[:10], array]}), -4)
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
