"""The user's settings. Each field states what it accepts, for widgets, links and saved files."""

from collections.abc import Container, Mapping
from dataclasses import dataclass, field, fields, replace
from typing import Any, TypeVar

from tempclust_core import ordering
from tempclust_core.arrays import Node
from tempclust_core.errors import InputError
from tempclust_core.inference import METHODS
from tempclust_core.models import MODELS, DuplicationDivergence, GrowthModel
from tempclust_core.models.generate import MAX_NODES
from tempclust_core.models.preferential import MAX_EDGES_PER_NODE

Inputs = TypeVar("Inputs", "Recipe", "Settings", "Limit", "OrderChoice")
OPTIMAL = (ordering.IP_PARTIAL_ORDER, ordering.IP_CLUSTERS)
ALGORITHMS = (ordering.SORT_BY_SUM, ordering.THRESHOLD, *ordering.GREEDY_ALGORITHMS, *OPTIMAL)


def _between(default: float, low: float, high: float) -> Any:
    return field(default=default, metadata={"low": low, "high": high})


def _one_of(*choices: Any) -> Any:
    return field(default=choices[0], metadata={"choices": choices})


@dataclass(frozen=True)
class ModelChoice:
    model: str = _one_of(*MODELS)
    p: float = _between(0.6, 0.0, 1.0)
    r: float = _between(1.0, 0.0, 1000.0)
    m: int = _between(2, 1, MAX_EDGES_PER_NODE)
    q: float = _between(0.1, 0.0, 1.0)

    @property
    def parameters(self) -> list[str]:
        return [each.name for each in fields(MODELS[self.model])]  # type: ignore[arg-type]

    def build(self) -> GrowthModel:
        return MODELS[self.model](**{name: getattr(self, name) for name in self.parameters})


@dataclass(frozen=True)
class Recipe(ModelChoice):
    """How to generate a graph. The defaults make the worked example."""

    n: int = _between(50, 2, MAX_NODES)
    seed_graph: str = _one_of("erdos-renyi", "complete", "file")
    n0: int = _between(10, 1, 2000)
    p0: float = _between(0.6, 0.0, 1.0)
    rng: int = _between(1, 0, 2**32)


@dataclass(frozen=True)
class Facts:
    """What is known about the order."""

    seed_nodes: tuple[Node, ...] = ()
    pairs: tuple[tuple[Node, Node], ...] = ()
    times: Mapping[Node, float] = field(default_factory=dict)

    def within(self, nodes: Container[Node]) -> "Facts":
        return Facts(
            tuple(node for node in self.seed_nodes if node in nodes),
            tuple((u, v) for u, v in self.pairs if u in nodes and v in nodes),
            {node: time for node, time in self.times.items() if node in nodes},
        )


@dataclass(frozen=True)
class Settings(ModelChoice):
    """All that an estimate depends on, besides the graph and the time spent."""

    fit: bool = _one_of(False, True)
    method: str = _one_of(*METHODS)
    true_seed: bool = _one_of(True, False)
    """Tell inference the graph's own seed nodes, where it has any."""
    seed_size: int = _between(0, 0, 2000)
    """Of an unknown seed; 0 leaves it to the core."""
    alpha: float = _between(0.0, 0.0, 1.0)
    dated: float = _between(0.0, 0.0, 1.0)
    rng: int = _between(0, 0, 2**32)
    given: Facts = field(default_factory=Facts)

    @property
    def fitting(self) -> bool:
        return self.fit and self.model == DuplicationDivergence.name


@dataclass(frozen=True)
class Limit:
    """When a run ends."""

    until: str = _one_of("settled", "seconds", "samples")
    seconds: float = _between(10.0, 0.1, 3600.0)
    samples: int = _between(1000, 1, 10**9)


@dataclass(frozen=True)
class OrderChoice:
    """How an estimate becomes clusters."""

    algorithm: str = _one_of(*ALGORITHMS)
    bin_size: int = _between(0, 0, MAX_NODES)
    """0 takes the size that gives about eight clusters."""
    threshold: float = _between(0.8, 0.5, 1.0)
    slack: float = _between(0.0, 0.0, 1000.0)
    min_density: float = _between(0.5, 0.0, 1.0)

    def at(self, algorithm: str, setting: float | None) -> "OrderChoice":
        """This choice, moved to a point of the precision/density chart."""
        if algorithm == ordering.SORT_BY_SUM:
            return replace(self, algorithm=algorithm, bin_size=int(setting or 1))
        name = {ordering.THRESHOLD: "threshold", **dict.fromkeys(OPTIMAL, "min_density")}
        return with_values(
            self, {"algorithm": algorithm, name.get(algorithm, "slack"): setting or 0}
        )


def accepted(inputs: Any, name: str) -> Mapping[str, Any]:
    """A field's ``low`` and ``high``, or its ``choices``."""
    return next(each.metadata for each in fields(inputs) if each.name == name)


def as_values(inputs: Inputs, prefix: str = "") -> dict[str, Any]:
    return {prefix + f.name: getattr(inputs, f.name) for f in fields(inputs) if f.metadata}


def with_values(inputs: Inputs, values: Mapping[str, Any], prefix: str = "") -> Inputs:
    """``inputs`` with those of its fields that ``values`` has, checked. Values may be text."""
    changes = {
        each.name: _checked(prefix + each.name, values[prefix + each.name], each.metadata)
        for each in fields(inputs)
        if each.metadata and prefix + each.name in values
    }
    return replace(inputs, **changes)


def _checked(name: str, value: Any, accepts: Mapping[str, Any]) -> Any:
    if "choices" in accepts:
        choices = {str(choice).lower(): choice for choice in accepts["choices"]}
        if str(value).lower() in choices:
            return choices[str(value).lower()]
        raise InputError(f"{name} must be one of {', '.join(choices)}, not {str(value)[:40]!r}.")
    low, high = accepts["low"], accepts["high"]
    try:
        if low <= (number := type(low)(str(value))) <= high:
            return number
    except ValueError:
        pass
    kind = "a whole number" if isinstance(low, int) else "a number"
    raise InputError(
        f"{name} must be {kind} from {low:,.12g} to {high:,.12g}, not {str(value)[:40]!r}."
    )
