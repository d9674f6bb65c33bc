"""Gibbs moves on a lesson's graph, worked out in full so that each can be shown."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cache

import numpy as np

from tempclust_core.arrays import Floats, Node
from tempclust_core.teaching.lesson import Lesson


@dataclass(frozen=True, eq=False)
class Move:
    """``node`` is lifted out of an order of the non-seed nodes, and put back."""

    node: Node
    others: list[Node]
    chances: Floats
    """Of each place, from before the first of the others to after the last."""
    start: int
    end: int

    def order(self, place: int) -> list[Node]:
        return [*self.others[:place], self.node, *self.others[place:]]


def gibbs_moves(lesson: Lesson) -> Iterator[Move]:
    """An endless chain, which lifts each node in turn.

    It starts from the true order but for the best-connected node, which is put last and lifted
    first: the move then has a mistake to mend.
    """
    rng, first = np.random.default_rng(0), lesson.best_connected
    turns = sorted(lesson.free_nodes, key=lambda node: (node != first, str(node)))
    order = [*(node for node in lesson.free_nodes if node != first), first]

    @cache
    def w(node: Node, earlier: frozenset[Node]) -> float:
        history = [*lesson.seed_nodes, *sorted(earlier, key=str), node]
        return replace(lesson, history=history).w(node)

    def probability(told: list[Node]) -> float:
        return math.prod(w(node, frozenset(told[:i])) for i, node in enumerate(told))

    while True:
        for node in turns:
            others = [other for other in order if other != node]
            orders = [[*others[:place], node, *others[place:]] for place in range(len(order))]
            chances = np.array([probability(each) for each in orders])
            chances /= chances.sum()
            end = int(rng.choice(len(order), p=chances))
            yield Move(node, others, chances, order.index(node), end)
            order = orders[end]


def share_before(moves: list[Move], u: Node, v: Node) -> float:
    """The estimate of p_uv: the share of the orders after each move that have u before v."""
    orders = [move.order(move.end) for move in moves]
    return sum(order.index(u) < order.index(v) for order in orders) / len(orders)
