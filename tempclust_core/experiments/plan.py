"""The settings of experiments, and the way from a study's name and settings to its runs."""

import hashlib
import json
import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property
from itertools import product
from numbers import Integral
from typing import Any

from tempclust_core.errors import InputError
from tempclust_core.estimators.methods import CATALOGUE
from tempclust_core.experiments.network import RealNetwork, default_network
from tempclust_core.experiments.paper import paper_network
from tempclust_core.experiments.studies import STUDIES
from tempclust_core.experiments.study import Run, Study
from tempclust_core.ordering import GREEDY_ALGORITHMS

UNCHANGED = "true"
"""As an assumed p or r: the value that the graph grew with."""

SIZES = ("quick", "full")
MAX_RUNS = 100_000
ROWS_VERSION = 1
"""Part of ``settings_id``. Released files must still resume, so raising it needs a migration."""


@dataclass(frozen=True)
class Setting:
    name: str
    help: str
    low: float = 0
    high: float = 1
    whole: bool = False
    choices: tuple[str, ...] = ()

    def values(self, given: Any) -> tuple[Any, ...]:
        """Checked and distinct, from one value, several, or text with commas or spaces between."""
        if isinstance(given, str) or not isinstance(given, Iterable):
            given = [given]
        parts = [
            part
            for item in given
            for part in (item.replace(",", " ").split() if isinstance(item, str) else [item])
        ]
        if not parts:
            raise InputError(f"{self.name} is empty. Give {self._wanted}.")
        return tuple(dict.fromkeys(map(self._value, parts)))

    def _value(self, given: Any) -> Any:
        if self.name.startswith("assumed") and (given is None or str(given).lower() == UNCHANGED):
            return None
        if given in self.choices:
            return given
        try:
            number = float(given)
        except (TypeError, ValueError, OverflowError):
            number = float("nan")
        if self.choices or not self.low <= number <= self.high or (self.whole and number % 1):
            raise InputError(f"{self.name} cannot be {str(given)[:40]!r}. Give {self._wanted}.")
        return int(number) if self.whole else abs(number)

    @property
    def _wanted(self) -> str:
        if self.choices:
            return "one or more of " + ", ".join(self.choices)
        return f"a {'whole ' * self.whole}number from {self.low} to {self.high}"


SETTINGS = {
    setting.name: setting
    for setting in [
        Setting("p", "The chance that a new node keeps each of its parent's edges."),
        Setting("r", "The mean number of extra edges of a new node.", 0, 100),
        Setting("n", "The number of nodes, founding nodes included.", 3, 20_000, whole=True),
        Setting("n0", "The number of founding nodes (the seed graph).", 1, 2_000, whole=True),
        Setting("p0", "The chance of each edge among the founding nodes."),
        Setting("alpha", "The share of the true pairs that is revealed."),
        Setting("method", "How p_uv is estimated.", choices=tuple(CATALOGUE)),
        Setting("algorithm", "The greedy algorithms to score.", choices=GREEDY_ALGORITHMS),
        Setting("assumed_p", "The p that inference is told; 'true' for the right one."),
        Setting("assumed_r", "The r that inference is told; 'true' for the right one.", 0, 100),
        Setting("paths", "Samples for peeling (local-unif and high-prob).", 1, 10**7, whole=True),
        Setting("sweeps", "Samples for moving nodes (gibbs).", 1, 10**6, whole=True),
        Setting("halves", "Random halves scored to find the errors.", 2, 1_000, whole=True),
        Setting("repeats", "Graphs, or draws of known pairs, to average.", 1, 10_000, whole=True),
    ]
}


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
    """Check the settings of a study, and list its runs.

    Parameters
    ----------
    name : str
        One of the studies that ``tempclust experiment`` lists, such as "sweep".
    size : str
        "quick", or "full" for the paper's numbers of graphs and samples.
    rng : int
        The random seed. The same seed and settings give the same rows.
    network : RealNetwork, optional
        From ``real_network``, for the studies of a real network. The default is CollegeMsg.
    **changes
        Settings, named as the flags are. Where the study varies one, it takes a list.

    Returns
    -------
    Experiment
        For ``run_experiment``. Its ``runs`` are all combinations of the settings, for each repeat.

    Examples
    --------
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
    if (runs := count_runs(settings)) > MAX_RUNS:
        raise InputError(
            f"That makes {runs:,} runs, and the limit is {MAX_RUNS:,}. Use fewer values or repeats."
        )
    if "n" in settings and min(_as_tuple(settings["n"])) < settings["n0"] + 2:
        raise InputError(
            f"n must be at least {settings['n0'] + 2}: the seed graph's {settings['n0']} nodes and "
            "a pair to order. Raise n or lower n0."
        )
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


def _as_tuple(value: Any) -> tuple[Any, ...]:
    return value if isinstance(value, tuple) else (value,)
