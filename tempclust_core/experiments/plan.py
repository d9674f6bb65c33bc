"""From a study's name and settings to the list of its runs."""

import hashlib
import json
import math
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from itertools import product
from numbers import Integral
from typing import Any

from tempclust_core.errors import InputError
from tempclust_core.experiments.network import RealNetwork, default_network
from tempclust_core.experiments.paper import paper_network
from tempclust_core.experiments.settings import SETTINGS
from tempclust_core.experiments.studies import STUDIES
from tempclust_core.experiments.study import Run, Study

SIZES = ("quick", "full")
MAX_RUNS = 100_000
ROWS_VERSION = 1
"""Part of ``settings_id``. Released files must still resume, so raising it needs a migration."""


@dataclass(frozen=True, eq=False)
class Experiment:
    """A study with all its settings checked."""

    study: Study
    settings: Mapping[str, Any]
    rng: int
    network: RealNetwork | None

    @cached_property
    def runs(self) -> list[Run]:
        """Repeat by repeat, so that an experiment stopped early has a little of everything."""
        axes = [_as_tuple(value) for value in self.settings.values()]
        cells = [dict(zip(self.settings, values, strict=True)) for values in product(*axes)]
        runs = product(range(self.settings.get("repeats", 1)), cells)
        return [
            Run(number, repeat, self.rng, cell, self.network)
            for number, (repeat, cell) in enumerate(runs)
        ]

    @cached_property
    def settings_id(self) -> str:
        """Starts with a letter, so that no spreadsheet takes it for a number."""
        network = self.network.digest() if self.network else None
        text = json.dumps([ROWS_VERSION, self.study.name, self.settings, self.rng, network])
        return "s" + hashlib.sha256(text.encode()).hexdigest()[:12]


def plan_experiment(
    name: str,
    size: str = "quick",
    *,
    rng: int = 0,
    network: RealNetwork | None = None,
    **changes: Any,
) -> Experiment:
    """One of ``STUDIES`` at its quick or full size, with any of its settings changed.

    >>> len(plan_experiment("sweep", p=[0.3, 0.6], method="gibbs", repeats=5).runs)
    10
    """
    if name not in STUDIES:
        raise InputError(f"There is no experiment {name!r}. Choose from {', '.join(STUDIES)}.")
    if size not in SIZES:
        raise InputError(f"There is no size {size!r}. Choose quick or full.")
    if not (isinstance(rng, Integral) and rng >= 0):
        raise InputError(f"The random seed must be a whole number of 0 or more, not {rng!r}.")
    study = STUDIES[name]
    if network is not None and not study.real:
        raise InputError(f"The {name} experiment generates its graphs. Leave out the network.")
    if not isinstance(network, RealNetwork | None):
        raise InputError("Prepare the network with real_network(graph, true_times) first.")
    settings = checked_settings(study, size, changes)
    network = network or (default_network() if study.real else None)
    half_given = (settings.get("assumed_p") is None) != (settings.get("assumed_r") is None)
    if network and half_given and not paper_network(network):
        raise InputError("Give both assumed_p and assumed_r, or neither to have them fitted.")
    return Experiment(study, settings, int(rng), network)


def default_settings(study: Study, size: str) -> dict[str, Any]:
    return {**study.full, **(study.quick if size == "quick" else {})}


def checked_settings(study: Study, size: str, changes: Mapping[str, Any]) -> dict[str, Any]:
    settings = default_settings(study, size)
    settings |= {key: _checked(study, key, value) for key, value in changes.items()}
    _check_together(settings)
    return settings


def count_runs(settings: Mapping[str, Any]) -> int:
    return int(settings.get("repeats", 1)) * math.prod(len(_as_tuple(v)) for v in settings.values())


def _checked(study: Study, key: str, given: Any) -> Any:
    if key not in study.full:
        raise InputError(
            f"The {study.name} experiment has no setting {key}. It has {', '.join(study.full)}."
        )
    values = SETTINGS[key].values(given)
    if isinstance(study.full[key], tuple):
        return values
    if len(values) > 1:
        raise InputError(f"The {study.name} experiment takes one {key}. Give a single value.")
    return values[0]


def _check_together(settings: Mapping[str, Any]) -> None:
    if (runs := count_runs(settings)) > MAX_RUNS:
        raise InputError(
            f"That makes {runs:,} runs, and the limit is {MAX_RUNS:,}. Use fewer values or repeats."
        )
    if "n" in settings and min(_as_tuple(settings["n"])) < settings["n0"] + 2:
        raise InputError(
            f"n must be at least {settings['n0'] + 2}: the seed graph's {settings['n0']} nodes and "
            "a pair to order. Raise n or lower n0."
        )


def _as_tuple(value: Any) -> tuple[Any, ...]:
    return value if isinstance(value, tuple) else (value,)
