"""How two estimates differ in their order."""

from dataclasses import dataclass

import numpy as np

from tempclust_core.arrays import Ints, Node
from tempclust_core.results.estimate import Estimate


@dataclass(frozen=True, eq=False)
class Shifts:
    """The nodes that both estimates order, and their ranks among those nodes, from 1."""

    nodes: list[Node]
    first: Ints
    second: Ints

    @property
    def reversed_share(self) -> float | None:
        """The share of the pairs that the two put in opposite orders."""
        from scipy.stats import kendalltau  # It is slow to import, and few users come here.

        if len(self.nodes) < 2:
            return None
        return max(float(1 - kendalltau(self.first, self.second).statistic) / 2, 0.0)

    def largest(self, count: int) -> Ints:
        """The places in ``nodes`` of those that moved most."""
        moves = np.abs(self.second - self.first)
        places = np.argsort(-moves, kind="stable")[:count]
        return places[moves[places] > 0]


def shifts(first: Estimate, second: Estimate) -> Shifts:
    """Nodes are matched by name. The seed nodes of either have no order, and are left out."""
    later = {node: place for place, node in enumerate(_free_ranking(second))}
    nodes = [node for node in _free_ranking(first) if node in later]
    places = np.array([later[node] for node in nodes], np.int64)
    return Shifts(nodes, np.arange(len(nodes)) + 1, places.argsort().argsort() + 1)


def _free_ranking(estimate: Estimate) -> list[Node]:
    order = estimate.order[~estimate.known.seed[estimate.order]]
    return [estimate.nodes[i] for i in order.tolist()]
