"""Escape the local search's dead ends: merge two clusters, split another, and climb again."""

from dataclasses import dataclass

import numpy as np

from tempclust_core.arrays import Bools, Ints
from tempclust_core.ordering.dag.anchors import Anchors
from tempclust_core.ordering.dag.climb import DENSITY, PRICE_STEPS, climb

_WORK = 30_000
"""Rounds times anchors, at most. Work is counted, so that a setting always gives one answer."""
_MIN_ROUNDS = 30

# Fewer clusters are easier to read, and worth a little of the precision or of the other merits,
# unless the precision is already well short of the best pairs'.
_PRECISION_GIVEN_UP, _MAX_GAP = 0.003, 0.006
_SHARE_GIVEN_UP = 0.01
_TRIED = 4


@dataclass(frozen=True, eq=False)
class State:
    label: Ints
    """Each anchor's cluster. A cluster may be empty."""
    before: Bools
    share: float
    merit: float = -np.inf


def search(anchors: Anchors, aim: int, goal: float, count: int) -> State:
    """The best that is found for the goal with at most ``count`` clusters."""
    size, rng = len(anchors.traits), np.random.default_rng(0)
    means = np.cumsum(anchors.prices[:PRICE_STEPS]) / np.arange(1, PRICE_STEPS + 1)
    share = goal if aim == DENSITY else float((means >= goal).mean())
    starts = [State(*equal_bins(size, count), share), State(*_surest_pair(anchors, count), share)]
    best = max((climbed(anchors, aim, goal, each) for each in starts), key=lambda s: s.merit)
    for _ in range(max(min(size, _WORK // size), _MIN_ROUNDS)):
        tried = climbed(anchors, aim, goal, _shaken(anchors, best, rng))
        best = tried if tried.merit >= best.merit else best
    if best.merit <= 0:
        return best
    least = best.merit * (1 - _SHARE_GIVEN_UP)
    if aim == DENSITY:
        bound = float(np.interp(goal * PRICE_STEPS, np.arange(PRICE_STEPS), means))
        least = min(max(best.merit - _PRECISION_GIVEN_UP, bound - _MAX_GAP), best.merit)
    return _simplified(anchors, aim, goal, best, least)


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


def _simplified(anchors: Anchors, aim: int, goal: float, state: State, least: float) -> State:
    """Do without one cluster after another, while the merit stays at ``least``."""
    while len(state.before) > 2:
        smallest = np.argsort(np.bincount(state.label, minlength=len(state.before)))[:_TRIED]
        tried = (climbed(anchors, aim, goal, _without(anchors, state, each)) for each in smallest)
        if (simpler := max(tried, key=lambda each: each.merit)).merit < least:
            break
        state = simpler
    return state


def _without(anchors: Anchors, state: State, gone: int) -> State:
    """Its nodes join the nearest cluster."""
    label, count = state.label.copy(), len(state.before)
    sums = np.column_stack([np.bincount(label, each, count) for each in anchors.traits.T])
    centres = sums / np.bincount(label, minlength=count).clip(1)[:, None]
    distance = np.square(centres - centres[gone]).sum(axis=1)
    distance[gone] = np.inf
    label[label == gone] = distance.argmin()
    kept = np.arange(count) != gone
    return State(label - (label > gone), state.before[np.ix_(kept, kept)], state.share)


def _shaken(anchors: Anchors, state: State, rng: np.random.Generator) -> State:
    """Remove one cluster, most likely a small one, and make a new one of one side of another."""
    count = len(state.before)
    sizes = np.bincount(state.label, minlength=count)
    state = _without(anchors, state, int(np.argmin(sizes * rng.exponential(size=count))))
    label, split = state.label, rng.choice(state.label)
    members = np.flatnonzero(label == split)
    side = np.argsort(anchors.traits[members] @ rng.normal(size=3), kind="stable")
    label[members[side[: len(side) // 2]]] = count - 1
    source = np.append(np.arange(count - 1), split)
    return State(label, state.before[np.ix_(source, source)], state.share)
