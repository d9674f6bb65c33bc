"""What every estimator is asked: a graph, a model and the known facts, checked."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from numbers import Integral

import numpy as np

from tempclust_core.arguments.graph import GraphLike, as_edges
from tempclust_core.arguments.nodes import is_flag
from tempclust_core.arguments.scalars import make_rng
from tempclust_core.arguments.times import TimesLike
from tempclust_core.arrays import Node, RandomSeed
from tempclust_core.errors import InputError, brief
from tempclust_core.graphs import EdgeList, IndexedGraph
from tempclust_core.known import Known, index_known
from tempclust_core.models import GrowthModel
from tempclust_core.models.generate import DEFAULT_SEED_SIZE

ARROWS = ("ignore", "to-older", "to-younger", "auto")


@dataclass(frozen=True, eq=False)
class Problem:
    """One checked request for an estimate."""

    graph: IndexedGraph
    known: Known
    model: GrowthModel | None
    """None asks for duplication-divergence with p and r fitted."""
    seed_size: int
    """Nodes in the seed graph: those in ``known.seed``, or else that many to be inferred."""
    entropy: int
    edges: EdgeList
    """The graph's arrows and weights, whether or not they are to be used."""
    arrows: str = "ignore"
    """One of ``ARROWS``."""
    weighted: bool = False
    """Whether the weights are to be used."""

    def rng(self, *stream: int) -> np.random.Generator:
        """The generator of a numbered stream. It depends on the user's random seed alone."""
        return np.random.default_rng(np.random.SeedSequence(self.entropy, spawn_key=stream))


def make_problem(
    graph: GraphLike,
    model: GrowthModel | None = None,
    *,
    seed_nodes: Iterable[Node] | None = None,
    known_pairs: Iterable[Sequence[Node]] | None = (),
    known_times: TimesLike | None = None,
    seed_size: int | None = None,
    rng: RandomSeed = None,
    arrows: str = "ignore",
    weight: str | None = None,
    drop_contradictions: bool = False,
) -> Problem:
    check_one_of("arrows", arrows, ARROWS)
    edges = as_edges(graph, weight, directed=arrows != "ignore")
    if not edges.directed and arrows not in ("ignore", "auto"):
        raise InputError(
            f'`arrows="{arrows}"` needs directions, and this graph has none. Give a directed '
            "graph, as from read_graph(path, directed=True), or leave `arrows` out."
        )
    indexed = edges.simple
    if indexed.n < 2:
        raise InputError("The graph has fewer than two nodes, so there is nothing to order.")
    if model is not None and not isinstance(model, GrowthModel):
        raise InputError(
            "The model must be a growth model such as DuplicationDivergence(p, r), "
            f"not {brief(model)}."
        )
    if not is_flag(drop_contradictions):
        raise InputError(
            f"`drop_contradictions` must be True or False, not {brief(drop_contradictions)}."
        )
    known = index_known(indexed.nodes, seed_nodes, known_pairs, known_times, drop_contradictions)
    if known.seed.all():
        raise InputError("Every node is a seed node, so there is nothing to order. Name fewer.")
    if known.seed.any():
        seed_size = int(known.seed.sum())
    elif seed_size is None:
        seed_size = max(1, min(DEFAULT_SEED_SIZE, indexed.n // 3))
    elif not (isinstance(seed_size, Integral) and 1 <= seed_size < indexed.n):
        raise InputError(
            f"`seed_size` must be a whole number from 1 to {indexed.n - 1:,}, "
            f"not {brief(seed_size)}."
        )
    entropy, arrows = int(make_rng(rng).integers(1 << 63)), arrows if edges.directed else "ignore"
    return Problem(
        indexed, known, model, int(seed_size), entropy, edges, arrows, weight is not None
    )


def check_one_of(name: str, value: object, choices: Sequence[str]) -> None:
    if not (isinstance(value, str) and value in choices):
        raise InputError(f"`{name}` cannot be {brief(value)}. Choose from {', '.join(choices)}.")
