"""One sample path, step by step, for teaching."""

import math
from collections.abc import Iterable
from dataclasses import dataclass

import networkx as nx

from tempclust_core.arrays import Node, RandomSeed
from tempclust_core.estimators.base.problem import make_problem
from tempclust_core.estimators.methods.peeling.peel import peel_steps
from tempclust_core.models import GrowthModel


@dataclass(frozen=True)
class PeelStep:
    """``node`` was picked with probability q, and arrives with probability w (0: a dead end)."""

    node: Node
    w: float
    q: float


def peel_path(
    graph: nx.Graph,
    model: GrowthModel,
    seed_nodes: Iterable[Node] | None,
    method: str = "local-unif",
    rng: RandomSeed = None,
) -> list[PeelStep]:
    """The removals of one path, youngest first. Its weight is the product of w / q."""
    problem = make_problem(graph, model, seed_nodes=seed_nodes, rng=rng)
    return [
        PeelStep(
            problem.graph.nodes[step.node[0]], math.exp(step.log_w[0]), math.exp(step.log_q[0])
        )
        for step in peel_steps(problem, model, method == "high-prob", 1, problem.rng(0))
    ]
