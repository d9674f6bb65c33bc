"""Times as numbers that grow with youth, and the way back to the user's units and spelling."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from datetime import datetime, timedelta
from typing import Any

import numpy as np

from tempclust_core.arrays import Floats, Node

_EPOCH = datetime(1970, 1, 1)


@dataclass(frozen=True)
class TimeScale:
    """How the user wrote their times. Any date is held as seconds since 1970, in UTC."""

    kind: str = "number"
    """``number``; ``date`` or ``datetime`` objects; dates as ``text``; or named ``era``."""
    decimals: int = 0
    """Of a number."""
    sign: int = 1
    """-1 where the numbers are ages, which are held negated."""
    pattern: str = "%Y-%m-%d"
    """Of a date as text, for ``strftime``."""
    labels: tuple[str, ...] = ()
    """The eras, oldest first. Each is held as its place here."""

    def spell(self, times: Floats) -> list[Any]:
        """Each time as the user would write it, or None for NaN.

        >>> TimeScale("text", pattern="%d/%m/%Y").spell(np.array([86400.0, np.nan]))
        ['02/01/1970', None]
        """
        distinct, place = np.unique(times, return_inverse=True)
        spelled = [None if time != time else self._spell(time) for time in distinct.tolist()]
        return [spelled[i] for i in place.tolist()]

    def _spell(self, time: float) -> Any:
        if self.kind == "number":
            return round(self.sign * time, self.decimals or None)
        if self.kind == "era":
            return self.labels[min(max(round(time), 0), len(self.labels) - 1)]
        moment = _EPOCH + timedelta(seconds=round(time))
        if self.kind == "text":
            return moment.strftime(self.pattern)
        return moment.date() if self.kind == "date" else moment


class Times(dict[Node, float]):
    """Nodes' times that remember how they were written."""

    def __init__(
        self, times: Mapping[Node, float] | Iterable[Any] = (), scale: TimeScale | None = None
    ) -> None:
        super().__init__(times)
        self.scale = scale or TimeScale()
