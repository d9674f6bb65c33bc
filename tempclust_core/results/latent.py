"""p_uv from latent times, overruled by whatever the known facts imply."""

from dataclasses import dataclass

import numpy as np
from scipy.special import expit

from tempclust_core.arrays import Bools, Floats, Ints
from tempclust_core.jit import kernel
from tempclust_core.results.chances import Chances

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
        margin = (self.mean[v] - self.mean[u]) / np.sqrt(self.variance[u] + self.variance[v])
        chances = expit(log_odds(margin, self.slope, self.bend))
        a, b = self.place[u], self.place[v]
        if len(self.indices):
            implied = _reaches(self.indptr, self.indices, np.minimum(a, b), np.maximum(a, b))
            chances = np.where(implied, a < b, chances)
        chances[u == v] = 0
        return chances


def log_odds(margin: Floats, slope: float, bend: float) -> Floats:
    return np.clip(margin * (slope + bend * abs(margin)), -MAX_LOG_ODDS, MAX_LOG_ODDS)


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
