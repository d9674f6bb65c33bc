"""p_uv from latent times, overruled by whatever the known facts imply."""

from dataclasses import dataclass

import numpy as np
from scipy.optimize import minimize
from scipy.special import expit, log_expit

from tempclust_core.arrays import Bools, Floats, Ints
from tempclust_core.estimators.chances import Chances
from tempclust_core.estimators.learned.beliefs import Belief
from tempclust_core.jit import kernel
from tempclust_core.known import Known

NORMAL_LINK = (1.47, 0.21)
"""The slope and bend with which the link follows the normal distribution function."""
LINK_SPREAD = 0.7
"""The prior standard deviation of the logarithms of slope and bend."""
MAX_LOG_ODDS = 16.0
"""Only the known facts make a pair certain."""


@dataclass(frozen=True, eq=False)
class LatentChances(Chances):
    """The log odds of u before v are ``slope * d + bend * d * |d|`` for the margin d of the times.

    p_uv is 1 where a path leads from u to v in the graph of known facts. That graph is held with
    its vertices in topological order: node u is vertex ``place[u]``.
    """

    mean: Floats
    variance: Floats
    slope: float
    bend: float
    place: Ints
    indptr: Ints
    indices: Ints

    def pairs(self, u: Ints, v: Ints) -> Floats:
        u, v = np.asarray(u, np.int64), np.asarray(v, np.int64)
        margin = Belief(self.mean, self.variance).margin(u, v)
        chances = expit(log_odds(margin, self.slope, self.bend))
        a, b = self.place[u], self.place[v]
        if len(self.indices):
            implied = _reaches(self.indptr, self.indices, np.minimum(a, b), np.maximum(a, b))
            chances = np.where(implied, a < b, chances)
        chances[u == v] = 0
        return chances


def latent_chances(belief: Belief, link: tuple[float, float], known: Known) -> LatentChances:
    arcs = known.dag
    order = _sort_vertices(arcs.indptr.astype(np.int64), arcs.indices.astype(np.int64))
    arcs = arcs[order][:, order]
    indptr, indices = arcs.indptr.astype(np.int64), arcs.indices.astype(np.int32)
    place = np.argsort(order)[: known.n]
    return LatentChances(belief.mean, belief.variance, *link, place, indptr, indices)


def log_odds(margin: Floats, slope: float, bend: float) -> Floats:
    return np.clip(margin * (slope + bend * abs(margin)), -MAX_LOG_ODDS, MAX_LOG_ODDS)


def fit_link(margins: Floats, weight: Floats) -> tuple[float, float]:
    """The slope and bend that best explain the margins of held-out (older, younger) pairs.

    A weak prior keeps them near the normal link when the pairs are few.
    """

    def loss(change: Floats) -> float:
        slope, bend = NORMAL_LINK * np.exp(change)
        fit = log_expit(margins * (slope + bend * abs(margins))) @ weight
        return float(((change**2).sum() / (2 * LINK_SPREAD**2) - fit) / weight.sum())

    slope, bend = NORMAL_LINK * np.exp(minimize(loss, np.zeros(2), bounds=[(-8, 2)] * 2).x)
    return float(slope), float(bend)


@kernel
def _sort_vertices(indptr: Ints, indices: Ints) -> Ints:
    """A topological order, generation by generation."""
    waiting = np.zeros(len(indptr) - 1, np.int64)
    for v in indices:
        waiting[v] += 1
    order, count = np.empty_like(waiting), 0
    for u in range(len(waiting)):
        if waiting[u] == 0:
            order[count] = u
            count += 1
    for i in range(len(order)):
        for v in indices[indptr[order[i]] : indptr[order[i] + 1]]:
            waiting[v] -= 1
            if waiting[v] == 0:
                order[count] = v
                count += 1
    return order


@kernel
def _reaches(indptr: Ints, indices: Ints, source: Ints, target: Ints) -> Bools:
    """Whether a path leads from each source to its target. One pass serves 64 sources."""
    size = len(indptr) - 1
    batches = size // 64 + 1
    head, last = np.full(batches, -1), np.full(batches, -1)
    following = np.empty(len(source), np.int64)
    asked = np.zeros(size, np.int64)
    for i in range(len(source)):
        s = source[i]
        if indptr[s] < indptr[s + 1]:
            following[i], head[s >> 6] = head[s >> 6], i
            last[s >> 6] = max(last[s >> 6], target[i])
            asked[s] = 1 << (s & 63)
    found = np.zeros(len(source), np.bool_)
    reached = np.zeros(size, np.int64)
    for batch in range(batches):
        first, i = 64 * batch, head[batch]
        for u in range(first, last[batch] + 1):
            reached[u] = asked[u] if u < first + 64 else 0
        for u in range(first, last[batch]):
            bits = reached[u]
            if bits:
                for arc in range(indptr[u], indptr[u + 1]):
                    reached[indices[arc]] |= bits
        while i >= 0:
            found[i] = reached[target[i]] & asked[source[i]] != 0
            i = following[i]
    return found
