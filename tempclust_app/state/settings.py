"""The user's settings for a graph and for its estimate.

Each field states what it accepts, which serves widgets, links, flags and saved files alike.
"""

from collections.abc import Callable, Container, Mapping
from dataclasses import Field, dataclass, field, fields, replace
from typing import TYPE_CHECKING, Any, TypeVar

from tempclust_core.arrays import Node
from tempclust_core.contradictions import Contradiction
from tempclust_core.errors import InputError
from tempclust_core.estimators.problem import ARROWS
from tempclust_core.inference import METHODS
from tempclust_core.io import NodeTimes
from tempclust_core.models import MODELS, DuplicationDivergence, GrowthModel
from tempclust_core.models.generate import MAX_NODES
from tempclust_core.models.preferential import MAX_EDGES_PER_NODE
from tempclust_core.timescale import Times

if TYPE_CHECKING:
    from _typeshed import DataclassInstance

Inputs = TypeVar("Inputs", bound="DataclassInstance")


def between(default: float, low: float, high: float) -> Any:
    return field(default=default, metadata={"low": low, "high": high})


def one_of(*choices: Any) -> Any:
    return field(default=choices[0], metadata={"choices": choices})


def accepted(inputs: Any, name: str) -> Mapping[str, Any]:
    """A field's ``low`` and ``high``, or its ``choices``."""
    return next(each.metadata for each in fields(inputs) if each.name == name)


def as_values(inputs: Inputs, prefix: str = "") -> dict[str, Any]:
    return {prefix + f.name: getattr(inputs, f.name) for f in fields(inputs) if f.metadata}


def with_values(
    inputs: Inputs, values: Mapping[str, Any], prefix: str = "", name: Callable[[str], str] = str
) -> Inputs:
    """``inputs`` with those of its fields that ``values`` has, checked. Values may be text.

    ``name`` gives what a message calls a field.
    """
    changes = {
        each.name: _checked(name(prefix + each.name), values[prefix + each.name], each.metadata)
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


@dataclass(frozen=True)
class ModelChoice:
    model: str = one_of(*MODELS)
    p: float = between(0.6, 0.0, 1.0)
    r: float = between(1.0, 0.0, 1000.0)
    m: int = between(2, 1, MAX_EDGES_PER_NODE)
    q: float = between(0.1, 0.0, 1.0)
    link: float = between(0.0, 0.0, 1.0)
    """The chance of an edge to the parent. 0 is the paper's model, which has no such rule."""
    preference: float = between(1.0, 0.0, 1.0)

    @property
    def model_fields(self) -> tuple[Field[Any], ...]:
        return fields(MODELS[self.model])  # type: ignore[arg-type]

    @property
    def parameters(self) -> list[str]:
        return [each.name for each in self.model_fields]

    @property
    def values(self) -> dict[str, float]:
        return {
            name: getattr(self, name) for name in self.parameters if name != "link" or self.link
        }

    def build(self) -> GrowthModel:
        return MODELS[self.model](**self.values)


@dataclass(frozen=True)
class Recipe(ModelChoice):
    """How to generate a graph. The defaults make the worked example."""

    n: int = between(50, 2, MAX_NODES)
    seed_graph: str = one_of("erdos-renyi", "complete", "file")
    n0: int = between(10, 1, 2000)
    p0: float = between(0.6, 0.0, 1.0)
    rng: int = between(1, 0, 2**32)


@dataclass(frozen=True)
class Facts:
    """What is known about the order."""

    seed_nodes: tuple[Node, ...] = ()
    pairs: tuple[tuple[Node, Node], ...] = ()
    times: Times = field(default_factory=Times)

    @classmethod
    def from_table(cls, table: NodeTimes) -> "Facts":
        scale = getattr(table.times, "scale", None)
        return cls(tuple(table.seed_nodes), times=Times(table.times, scale))

    def within(self, nodes: Container[Node]) -> "Facts":
        return Facts(
            tuple(node for node in self.seed_nodes if node in nodes),
            tuple((u, v) for u, v in self.pairs if u in nodes and v in nodes),
            Times(((v, time) for v, time in self.times.items() if v in nodes), self.times.scale),
        )

    def without(self, fault: Contradiction) -> "Facts":
        pairs, dated = set(fault.pairs), set(fault.dated)
        return Facts(
            self.seed_nodes,
            tuple(pair for pair in self.pairs if pair not in pairs),
            Times(((v, t) for v, t in self.times.items() if v not in dated), self.times.scale),
        )


@dataclass(frozen=True)
class Settings(ModelChoice):
    """All that an estimate depends on, besides the graph and the time spent."""

    fit: bool = one_of(False, True)
    method: str = one_of(*METHODS)
    true_seed: bool = one_of(True, False)
    """Tell inference the graph's own seed nodes, where it has any."""
    seed_size: int = between(0, 0, 2000)
    """Of an unknown seed; 0 leaves it to the core."""
    alpha: float = between(0.0, 0.0, 1.0)
    dated: float = between(0.0, 0.0, 1.0)
    rng: int = between(0, 0, 2**32)
    arrows: str = one_of(*ARROWS)
    weighted: bool = one_of(False, True)
    given: Facts = field(default_factory=Facts)

    @property
    def fitting(self) -> bool:
        return self.fit and self.model == DuplicationDivergence.name


@dataclass(frozen=True)
class Limit:
    """When a run ends."""

    until: str = one_of("settled", "seconds", "samples")
    seconds: float = between(10.0, 0.1, 3600.0)
    samples: int = between(1000, 1, 10**9)
