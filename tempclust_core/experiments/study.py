"""A study, and one run of it."""

import math
import threading
import time
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np

from tempclust_core.errors import InputError
from tempclust_core.experiments.network import RealNetwork
from tempclust_core.ordering.solver import StoppedError, stoppable

Cell: TypeAlias = str | int | float | None
Row: TypeAlias = dict[str, Any]
Finished: TypeAlias = dict[int, list[Row]]
"""The rows of each finished run, by its number."""

TEXT_COLUMNS = ("method", "algorithm", "note", "settings_id")
WALL_CLOCK = "wall_seconds"
"""The one column that differs from machine to machine. It comes last."""
DIGITS = 6


@dataclass(frozen=True)
class Run:
    """One graph, or one draw of known pairs, under one combination of settings."""

    number: int
    repeat: int
    rng: int
    settings: Mapping[str, Any]
    network: RealNetwork | None = None
    stop: threading.Event | None = None

    def __getitem__(self, setting: str) -> Any:
        return self.settings[setting]

    def stream(self, purpose: str) -> np.random.Generator:
        """The same for all runs of one repeat, so that methods meet the same graphs and pairs."""
        return np.random.default_rng([self.rng, self.repeat, *purpose.encode()])

    def check_stop(self) -> None:
        if self.stop is not None and self.stop.is_set():
            raise StoppedError


@dataclass(frozen=True)
class Study:
    name: str
    title: str
    about: str
    measure: Callable[[Run], Iterable[Row]]
    keys: tuple[str, ...]
    """The columns that say what a row is about. Repeats are averaged within these."""
    figures: tuple[str, ...]
    """The columns that are measured."""
    full: Mapping[str, Any]
    """All settings of the full size. There is a run for each combination of those in tuples."""
    quick: Mapping[str, Any]
    """What the quick size changes."""
    printed: Callable[[Row, RealNetwork | None], Row] | None = None
    """The paper's figures for a row's keys and settings."""
    real: bool = False
    """Whether it studies a real network."""

    @property
    def columns(self) -> tuple[str, ...]:
        bookkeeping = ("note", "run", "run_rows", "settings_id")
        return (*self.keys, "repeat", *self.figures, *bookkeeping, WALL_CLOCK)


def execute(study: Study, run: Run, settings_id: str) -> list[Row]:
    """The rows of a run. One that a method refuses gives a row with the reason as its note."""
    start = time.perf_counter()
    rows: list[Row] = []
    try:
        run.check_stop()
        with stoppable(run.stop):
            for row in study.measure(run):
                rows.append(row)
                run.check_stop()
    except InputError as error:
        rows.append({"note": " ".join(str(error).split())})
    shared = {
        **run.settings,
        "repeat": run.repeat,
        "run": run.number,
        "run_rows": len(rows),
        "settings_id": settings_id,
        WALL_CLOCK: time.perf_counter() - start,
    }
    return [{column: _cell((shared | row).get(column)) for column in study.columns} for row in rows]


def _cell(value: Any) -> Cell:
    """A value as it reads back from the file, and without the last bits of float noise."""
    if value is None or isinstance(value, str):
        return value or None
    if isinstance(value, int | np.integer):
        return int(value)
    if math.isnan(value):
        return None
    return round(float(value), DIGITS) if abs(value) >= 0.1 else float(f"{value:.{DIGITS}g}")
