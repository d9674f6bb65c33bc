"""The settings of experiments: what each means, and which values it takes."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

from tempclust_core.errors import InputError
from tempclust_core.estimators.methods import CATALOGUE
from tempclust_core.ordering import GREEDY_ALGORITHMS

METHODS = tuple(CATALOGUE)
UNCHANGED = "true"
"""As an assumed p or r: the value that the graph grew with."""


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
        Setting("method", "How p_uv is estimated.", choices=METHODS),
        Setting("algorithm", "The greedy algorithms to score.", choices=GREEDY_ALGORITHMS),
        Setting("assumed_p", "The p that inference is told; 'true' for the right one."),
        Setting("assumed_r", "The r that inference is told; 'true' for the right one.", 0, 100),
        Setting("paths", "Samples for peeling (local-unif and high-prob).", 1, 10**7, whole=True),
        Setting("sweeps", "Samples for moving nodes (gibbs).", 1, 10**6, whole=True),
        Setting("halves", "Random halves scored to find the errors.", 2, 1_000, whole=True),
        Setting("repeats", "Graphs, or draws of known pairs, to average.", 1, 10_000, whole=True),
    ]
}
