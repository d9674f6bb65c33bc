"""``cluster_order``: clusters of any sizes and the arrows between them, by iterated local search.

An ordered pair earns its p_uv and costs a price, the Lagrange multiplier of the density. Nodes move
between clusters, and arrows come and go, while that raises the profit. For a density or a precision
the price floats: it falls while too few pairs are ordered and rises while too many are. To leave a
local optimum, the search merges two clusters, splits another, and climbs again.
"""

from dataclasses import dataclass

import networkx as nx
import numpy as np
from scipy.spatial import KDTree

from tempclust_core.arguments.scalars import check_range, whole_number
from tempclust_core.arrays import Bools, Floats, Ints
from tempclust_core.errors import InputError
from tempclust_core.jit import kernel
from tempclust_core.ordering.pairs import (
    NOISE,
    counted_pairs,
    free_nodes,
    given_block,
    per_estimate,
    positions,
)
from tempclust_core.ordering.partial_order import PartialOrder
from tempclust_core.ordering.relations import Blocks, covers
from tempclust_core.results.estimate import Estimate

CLUSTER_DAG = "cluster-dag"
DEFAULT_DENSITY = 0.6
DEFAULT_CLUSTERS = 12
MAX_CLUSTERS = 30

THRESHOLD, DENSITY, PRECISION = range(3)
_AIMS = {"threshold": THRESHOLD, "density": DENSITY, "precision": PRECISION}
_CORRECTIONS = 6
_ROUNDING = 1e-6  # The search sums in single precision.

PRICE_STEPS = 400
"""``prices[i]`` is the price at which a share i / PRICE_STEPS of the pairs would pay."""
MAX_ANCHORS = 1_000

_SWEEPS = 12
_TINY = 1e-10
_GIVEN_WEIGHT = 0.01  # Scores leave a given pair out, but it is better ordered than not.
_REVERSAL_COST = 5.0
_WORK = 30_000
"""Rounds times anchors, at most. Work is counted, so that a setting always gives one answer."""
_MIN_ROUNDS = 30

# Fewer clusters are easier to read, and worth a little of the precision or of the other merits,
# unless the precision is already well short of the best pairs'.
_PRECISION_GIVEN_UP, _MAX_GAP = 0.003, 0.006
_SHARE_GIVEN_UP = 0.01
_TRIED = 4


@dataclass(frozen=True, eq=False)
class _Clusters:
    cluster: Ints
    """By node of the estimate; -1 for a seed."""
    before: Bools
    right: float = 0.0
    density: float = 0.0
    """Both are shares of the counted pairs."""

    @property
    def precision(self) -> float:
        return self.right / self.density if self.density else 0.0


def cluster_order(
    estimate: Estimate,
    threshold: float | None = None,
    density: float | None = None,
    precision: float | None = None,
    max_clusters: int = DEFAULT_CLUSTERS,
) -> PartialOrder:
    """Search for clusters of any sizes in a DAG, whose paths are the only claims.

    Give at most one of the three settings. No known pair is reversed.

    Parameters
    ----------
    estimate : Estimate
        The result of ``infer_order``.
    threshold : float, optional
        From 0.5 to 1: the mean p_uv that every arrow must exceed.
    density : float, optional
        Order at least this share of the pairs, as precisely as can be found. The default is 0.6.
    precision : float, optional
        Order as many pairs as can be found at this expected precision.
    max_clusters : int
        Up to 30. Known seed nodes count as one.

    Returns
    -------
    PartialOrder
        Its ``note`` says if the density was out of reach.

    Raises
    ------
    InputError
        If no clusters reach ``precision``. It names the best that was found.

    Examples
    --------
    >>> import networkx as nx, tempclust_core as tc
    >>> estimate = tc.infer_order(nx.path_graph(5), tc.DuplicationDivergence(0.5, 1), [0, 1])
    >>> list(cluster_order(estimate, threshold=0.55).pairs())
    [(2, 3), (2, 4), (3, 4)]
    """
    name, goal = _setting(threshold=threshold, density=density, precision=precision)
    aim, free, seeded = _AIMS[name], free_nodes(estimate), bool(estimate.known.seed.any())
    most = whole_number("number of clusters", max_clusters, 2 + seeded)
    check_range("number of clusters", most, 2 + seeded, MAX_CLUSTERS)
    count, note = max(min(most - seeded, len(free)), 1), ""
    found = _measured(estimate, *equal_bins(len(free), count))
    if len(counted_pairs(estimate).p_uv):
        tried = _candidates(estimate, aim, goal, count) + [found] * (aim != THRESHOLD)
        found = max(tried, key=lambda each: merit(aim, goal, each.right, each.density))
        if aim == PRECISION and found.precision < goal - NOISE:
            raise InputError(
                f"No clusters are expected to be {goal:.2%} right: the best found is "
                f"{max(found.precision, 0.5):.2%}. Ask for less, or add known pairs or dates."
            )
        if aim == DENSITY and found.density < goal - NOISE:
            note = f"{most} clusters order only {found.density:.1%} of the pairs. Allow more."
    turn, blocks = _tidied(found.cluster[free], found.before)
    return PartialOrder.of(estimate, free[turn], blocks, CLUSTER_DAG, goal, note=note)


def _setting(**settings: float | None) -> tuple[str, float]:
    given = {name: value for name, value in settings.items() if value is not None}
    if len(given) > 1:
        raise InputError(f"Give only one of {' and '.join(f'`{name}`' for name in given)}.")
    name, goal = given.popitem() if given else ("density", DEFAULT_DENSITY)
    check_range(name, goal, 0.5 if name == "threshold" else 0, 1)
    return name, float(goal)


def _candidates(estimate: Estimate, aim: int, goal: float, count: int) -> list[_Clusters]:
    """Followers and known facts shift the anchors' score, so their goal is shifted against it."""
    anchors = anchors_of(estimate)
    if aim == THRESHOLD:
        state = search(anchors, aim, min(goal + _ROUNDING, 1 - _ROUNDING), count)
        least = min(goal + NOISE, 1 - NOISE)
        return [_measured(estimate, state.label[anchors.leader], state.before, least)]
    shifted = min(goal, 1 - _ROUNDING) if aim == PRECISION else max(goal - _ROUNDING, _ROUNDING)
    state, found = search(anchors, aim, shifted, count), []
    for attempt in range(_CORRECTIONS):
        label = state.label[anchors.leader]
        found.append(_measured(estimate, label, state.before))
        short = goal - (found[-1].density if aim == DENSITY else found[-1].precision)
        if short <= NOISE and (short > -0.002 or len(label) == len(state.label)):
            break
        if aim == PRECISION and short > 0:
            found.append(_measured(estimate, label, state.before, goal - NOISE))
        shifted = min(shifted + short + 1e-4 * 2**attempt, 1 - _ROUNDING)
        state = climbed(anchors, aim, shifted, state)
    return found


def _measured(estimate: Estimate, label: Ints, before: Bools, least: float = 0) -> _Clusters:
    """From a cluster for each of ``free_nodes``. Arrows less sure than ``least`` are dropped."""
    cluster, counted = np.full(len(estimate.nodes), -1), counted_pairs(estimate)
    cluster[free_nodes(estimate)] = label
    _keep_facts(estimate, cluster, before)
    right, pairs = counted.between(cluster, len(before))
    used = np.bincount(cluster[cluster >= 0], minlength=len(before)) > 0
    before = before & used & used[:, None]
    while (weak := covers(before) & (right < least * pairs)).any():
        before = before & ~weak
    total = max(len(counted.p_uv), 1)
    return _Clusters(cluster, before, right[before].sum() / total, pairs[before].sum() / total)


def _tidied(label: Ints, before: Bools) -> tuple[Ints, Blocks]:
    """Merge the clusters that make the same claims, and number them by age as arrows allow.

    ``label`` follows the ranking. Also returns its positions in the clusters' order.
    """
    used, label = np.unique(label, return_inverse=True)
    before = before[np.ix_(used, used)]
    _, first, merged = np.unique(np.hstack([before, before.T]), True, True, axis=0)
    label, before = merged.ravel()[label], before[np.ix_(first, first)]
    age: Floats = np.bincount(label, np.arange(len(label))) / np.bincount(label)
    age[~(before | before.T).any(axis=0)] = np.inf
    arcs = nx.from_numpy_array(before, create_using=nx.DiGraph)
    by_age = np.array(list(nx.lexicographical_topological_sort(arcs, age.__getitem__)), np.int64)
    label = np.argsort(by_age)[label]
    turn = np.argsort(label, kind="stable")
    return turn, Blocks(label[turn], before[np.ix_(by_age, by_age)])


def _keep_facts(estimate: Estimate, cluster: Ints, before: Bools) -> None:
    """Move each node whose cluster precedes that of a known elder to the most similar one that
    does not. ``cluster`` follows the estimate's nodes, and is -1 for a seed."""
    if estimate.known.has_facts:
        dag, related = estimate.known.dag, np.hstack([before, before.T])
        sizes = np.bincount(cluster[cluster >= 0], minlength=len(before))
        unlike = (related[:, None] != related) @ np.tile(sizes, 2)
        later = before @ (1 << np.arange(len(before)))
        arcs = dag.indptr.astype(np.int64), dag.indices.astype(np.int64)
        _move_down(_vertices(estimate), *arcs, later, np.argsort(unlike, kind="stable"), cluster)


@per_estimate
def _vertices(estimate: Estimate) -> Ints:
    place = positions(estimate.order, len(estimate.order))
    return estimate.known.sorted_vertices(place.astype(float))


@kernel
def _move_down(
    vertices: Ints, indptr: Ints, indices: Ints, later: Ints, nearest: Ints, cluster: Ints
) -> None:
    """Sets of clusters are bits. Some cluster precedes none, so every node finds a place."""
    elders = np.zeros(len(vertices), np.int64)
    for u in vertices:
        if u < len(cluster) and cluster[u] >= 0:
            own, tried = cluster[u], 0
            while later[cluster[u]] & elders[u]:
                cluster[u], tried = nearest[own, tried], tried + 1
            elders[u] |= 1 << cluster[u]
        for arc in range(indptr[u], indptr[u + 1]):
            elders[indices[arc]] |= elders[u]


@dataclass(frozen=True, eq=False)
class Anchors:
    """The nodes that the search moves: evenly spaced non-seed ones, oldest first."""

    pairs: Floats
    prices: Floats
    """Both as ``climb`` takes them."""
    traits: Floats
    """Each anchor's lowest, mean and highest rank."""
    leader: Ints
    """For each of ``free_nodes``, the anchor of the most similar traits."""


@per_estimate
def anchors_of(estimate: Estimate) -> Anchors:
    free = free_nodes(estimate)
    count = min(len(free), MAX_ANCHORS)
    places = (2 * np.arange(count) + 1) * len(free) // (2 * count)
    low, high = estimate.rank_range[free].T
    traits = np.column_stack([low, 2 * estimate.mean_rank[free], high]).astype(float)
    leader = np.arange(count)
    if count < len(free):
        # The place in the ranking decides among nodes of equal traits.
        spread = np.column_stack([traits, 1e-3 * np.arange(len(free))])
        leader = np.asarray(KDTree(spread[places]).query(spread)[1])

    nodes = free[places]
    p_uv, given = estimate.chances.block(nodes, nodes), given_block(estimate.known, nodes, nodes)
    weight = np.where(given | given.T, _GIVEN_WEIGHT, 1.0) - np.eye(count)
    earns = np.where(given.T, -_REVERSAL_COST, p_uv * weight)
    pairs = np.stack([earns, earns.T, weight], axis=1) / (weight.sum() / 2)
    strength = np.maximum(p_uv, p_uv.T)[np.triu(weight == weight.max(), 1)]
    return Anchors(pairs.astype(np.float32), _prices(strength), traits[places], leader)


def _prices(strength: Floats) -> Floats:
    """Strictly falling, so that ties never hold the price still, and on to 0 past all pairs."""
    shares = np.linspace(0, 1, PRICE_STEPS + 1)
    paying = np.quantile(strength, 1 - shares) - 1e3 * NOISE - 1e-4 * shares
    return np.append(paying, paying[-1] * (1 - shares[2::2] ** 2))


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
        tried = climbed(anchors, aim, goal, _perturbed(anchors, best, rng))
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


def _perturbed(anchors: Anchors, state: State, rng: np.random.Generator) -> State:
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


@kernel
def merit(aim: int, goal: float, right: float, ordered: float) -> float:
    """Higher is better, and below -1 misses the goal. The sums are shares of all pairs."""
    precision = right / ordered if ordered > _TINY else 0.0
    if aim == THRESHOLD:
        return right - goal * ordered
    if aim == DENSITY:
        return precision if ordered >= goal - _TINY else ordered - 3
    return ordered + 1e-6 * precision if precision >= goal - _TINY else precision - 3


@kernel
def climb(
    pairs: Floats, prices: Floats, aim: int, goal: float, share: float, label: Ints, before: Bools
) -> tuple[float, float]:
    """Leave the best state met in ``label`` and ``before``; return its merit and its ``share``.

    ``pairs[u]`` has three rows: what u earns before each v, what it earns after each v, and each
    pair's weight. ``before`` is transitive, and ``share`` is where in ``prices`` to start.
    """
    size, count = len(label), len(before)
    now, ahead = label.copy(), before.copy()
    sums = np.zeros((count, 3, size))
    for u in range(size):
        _add(sums[now[u]], pairs[u], 1.0)
    best, best_share, idle = -np.inf, share, 0
    between, earns = np.empty((2, count, count)), np.empty((2, count))
    for _ in range(_SWEEPS):
        right, ordered = _sum_clusters(sums, now, ahead, between)
        moved = False
        for u in range(-1, size + 1):
            value = merit(aim, goal, right, ordered)
            if value > best + _TINY:
                best, best_share = value, share
                for v in range(size):
                    label[v] = now[v]
                for a in range(count):
                    for b in range(count):
                        before[a, b] = ahead[a, b]
            slack = _slack(prices, aim, goal, share, right, ordered)
            price = goal if aim == THRESHOLD else _price(prices, share + slack)
            if u == size:
                share = min(max(share + 0.7 * slack, 0.0), (len(prices) - 1) / PRICE_STEPS)
            elif u < 0:
                moved = _redraw(between, price, ahead)
                right, ordered = _sum_clusters(sums, now, ahead, between)
            else:
                new = _best_cluster(sums, u, now[u], ahead, price, earns)
                if new == now[u]:
                    continue
                right += earns[0, new] - earns[0, now[u]]
                ordered += earns[1, new] - earns[1, now[u]]
                _add(sums[now[u]], pairs[u], -1.0)
                _add(sums[new], pairs[u], 1.0)
                now[u], moved = new, True
        idle = 0 if moved else idle + 1
        if idle > 3 * (aim != THRESHOLD):
            break
    return best, best_share


@kernel
def _add(sums: Floats, rows: Floats, sign: float) -> None:
    for kind in range(3):
        for v in range(sums.shape[1]):
            sums[kind, v] += sign * rows[kind, v]


@kernel
def _price(prices: Floats, share: float) -> float:
    place = min(max(share * PRICE_STEPS, 0.0), len(prices) - 1.001)
    step = int(place)
    return float(prices[step] + (place - step) * (prices[step + 1] - prices[step]))


@kernel
def _slack(
    prices: Floats, aim: int, goal: float, share: float, right: float, ordered: float
) -> float:
    """About what share of the pairs must be ordered as well to land on the goal."""
    if aim == DENSITY:
        return goal - ordered
    if ordered < _TINY:
        return 0.02
    spare = (right - goal * ordered) / max(goal - _price(prices, share), 1e-4)
    return min(max(spare, -0.1), 0.1)


@kernel
def _sum_clusters(sums: Floats, label: Ints, before: Bools, between: Floats) -> tuple[float, float]:
    """Fill in the earnings and weight of each arrow, and total those of the arrows drawn."""
    right = ordered = 0.0
    for a in range(len(before)):
        for b in range(len(before)):
            between[0, a, b] = between[1, a, b] = 0.0
        for v in range(len(label)):
            between[0, a, label[v]] += sums[a, 0, v]
            between[1, a, label[v]] += sums[a, 2, v]
        for b in range(len(before)):
            right += before[a, b] * between[0, a, b]
            ordered += before[a, b] * between[1, a, b]
    return right, ordered


@kernel
def _best_cluster(
    sums: Floats, u: int, own: int, before: Bools, price: float, earns: Floats
) -> int:
    """``earns`` gets the earnings and the weight of u's ordered pairs in each cluster."""
    count = len(before)
    for a in range(count):
        earns[0, a] = earns[1, a] = 0.0
    for b in range(count):
        after_b, before_b, weight = sums[b, 0, u], sums[b, 1, u], sums[b, 2, u]
        for a in range(count):
            earns[0, a] += before[a, b] * before_b + before[b, a] * after_b
            earns[1, a] += (before[a, b] + before[b, a]) * weight
    for a in range(count):
        if earns[0, a] - earns[0, own] > price * (earns[1, a] - earns[1, own]) + 1e-14:
            own = a
    return own


@kernel
def _redraw(between: Floats, price: float, before: Bools) -> bool:
    """Drop each arrow that loses and follows from no others; add each that pays with all that it
    implies. Tell whether any changed."""
    count, changed = len(before), False
    for turn in range(2 * count * count):
        a, b = turn // count % count, turn % count
        profit = between[0, a, b] - price * between[1, a, b]
        if before[a, b] and profit < -1e-14:
            implied = False
            for c in range(count):
                implied |= before[a, c] and before[c, b]
            before[a, b], changed = implied, changed or not implied
        elif a != b and profit > 1e-14 and not (before[a, b] or before[b, a]):
            profit = 0.0
            for drawing in range(2):
                for c in range(count):
                    for d in range(count):
                        if (c == a or before[c, a]) and (d == b or before[b, d]):
                            if not drawing and not before[c, d]:
                                profit += between[0, c, d] - price * between[1, c, d]
                            elif drawing and profit > 1e-14:
                                before[c, d] = changed = True
    return changed
