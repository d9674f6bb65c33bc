"""Escape the local search's dead ends: merge two clusters, split another, and climb again."""

from dataclasses import dataclass

import numpy as np

from tempclust_core.arrays import Bools, Ints
from tempclust_core.ordering.dag.anchors import Anchors
from tempclust_core.ordering.dag.climb import DENSITY, PRICE_STEPS, climb

_WORK = 30_000
"""Rounds times anchors. It is counted, not timed, so a setting always gives the same clusters."""
_ROUNDS = (30, 150)


@dataclass(frozen=True, eq=False)
class State:
    label: Ints
    """Each anchor's cluster. A cluster may be empty."""
    before: Bools
    share: float
    merit: float = -np.inf


def search(anchors: Anchors, aim: int, goal: float, count: int) -> State:
    """The best that is found for the goal with ``count`` clusters."""
    size, rng = len(anchors.traits), np.random.default_rng(0)
    means = np.cumsum(anchors.prices[:PRICE_STEPS]) / np.arange(1, PRICE_STEPS + 1)
    share = goal if aim == DENSITY else float((means >= goal).mean())
    starts = [State(*equal_bins(size, count), share), State(*_surest_pair(anchors, count), share)]
    best = max((climbed(anchors, aim, goal, each) for each in starts), key=lambda s: s.merit)
    for _ in range(np.clip(_WORK // size, *_ROUNDS)):
        tried = climbed(anchors, aim, goal, _shaken(anchors, best, rng))
        best = tried if tried.merit >= best.merit else best
    return best


def climbed(anchors: Anchors, aim: int, goal: float, start: State) -> State:
    label, before = start.label.copy(), start.before.copy()
    merit, share = climb(anchors.pairs, anchors.prices, aim, goal, start.share, label, before)
    return State(label, before, share, merit)


def equal_bins(size: int, count: int) -> tuple[Ints, Bools]:
    """The densest DAG: the ranking, cut into a row."""
    return np.arange(size) * count // size, np.triu(np.ones((count, count), bool), 1)


def _surest_pair(anchors: Anchors, count: int) -> tuple[Ints, Bools]:
    """The most precise DAG: one arrow between two nodes."""
    earns = anchors.pairs[:, 0]
    label, before = np.full(len(earns), count - 1), np.zeros((count, count), bool)
    label[list(np.unravel_index(earns.argmax(), earns.shape))] = 0, 1
    before[0, 1] = True
    return label, before


def _shaken(anchors: Anchors, state: State, rng: np.random.Generator) -> State:
    """Empty one cluster into its nearest, and fill it with one side of another."""
    label, before, traits = state.label.copy(), state.before.copy(), anchors.traits
    sizes = np.bincount(label, minlength=len(before))
    emptied = int(np.argmin(sizes * rng.exponential(size=len(sizes))))
    if sizes[emptied]:
        sums = np.column_stack([np.bincount(label, each, len(sizes)) for each in traits.T])
        centres = sums / np.maximum(sizes, 1)[:, None]
        distance = np.square(centres - centres[emptied]).sum(axis=1)
        distance[emptied] = np.inf
        label[label == emptied] = distance.argmin()
    split = label[rng.integers(len(label))]
    members = np.flatnonzero(label == split)
    side = np.argsort(traits[members] @ rng.normal(size=3), kind="stable")
    label[members[side[: len(side) // 2]]] = emptied
    before[emptied], before[:, emptied] = before[split], before[:, split]
    before[emptied, emptied] = before[emptied, split] = before[split, emptied] = False
    return State(label, before, state.share)
