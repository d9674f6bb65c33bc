"""Weighted sums over sample paths, in memory that does not grow with their number."""

import math

import numpy as np

from tempclust_core.arrays import Floats, Ints
from tempclust_core.jit import kernel
from tempclust_core.results.chances import OrderChances
from tempclust_core.results.diagnosis import Diagnosis
from tempclust_core.results.traces import Moment

MAX_MATRIX_NODES = 1000
MIN_EFFECTIVE_SAMPLES = 200
MAX_SINGLE_SHARE = 0.02
_NEGLIGIBLE = 1e-14


class WeightedPaths:
    """Sums are relative to the largest weight so far, ``exp(top)``."""

    def __init__(self, n: int, free: Ints, first_rank: int, rng: np.random.Generator) -> None:
        self.count, self.top, self.total, self.squares = 0, -math.inf, 0.0, 0.0
        self._free, self._first_rank, self._rng = free, first_rank, rng
        self.has_matrix = n <= MAX_MATRIX_NODES
        self.before = np.zeros((len(free), len(free)) if self.has_matrix else (0, 0))
        self.rank, self.first = np.zeros(n), np.zeros(n)
        self.kept = np.zeros((int(np.clip((1 << 18) // n, 64, 2048)), n), np.int16)
        """Paths drawn in proportion to weight, as ranks."""

    def add(self, ranks: Ints, log_weights: Floats) -> None:
        self.count += len(ranks)
        top = max(self.top, log_weights.max(initial=-math.inf))
        if top == -math.inf:
            return
        if top > self.top:
            scale, self.top = math.exp(self.top - top), top
            self.total, self.squares = self.total * scale, self.squares * scale**2
            for sums in (self.before, self.rank, self.first):
                sums *= scale
        counted = log_weights - top > math.log(_NEGLIGIBLE)
        if not counted.any():
            return
        ranks, weights = ranks[counted], np.exp(log_weights[counted] - top)
        self.total += weights.sum()
        self.squares += np.square(weights).sum()
        free = self._free[: len(self.before)]
        _add_paths(ranks, weights, free, self._first_rank, self.before, self.rank, self.first)
        replaced = self._rng.random(len(self.kept)) < weights.sum() / self.total
        picks = self._rng.choice(len(ranks), replaced.sum(), p=weights / weights.sum())
        self.kept[replaced] = ranks[picks]

    @property
    def effective_samples(self) -> float:
        return self.total**2 / self.squares if self.total else 0.0

    @property
    def error(self) -> float:
        """At most, of one p_uv."""
        return min(0.5, 0.5 / math.sqrt(self.effective_samples))

    def moment(self, nodes: Ints) -> Moment:
        if self.has_matrix and len(nodes) <= len(self._free):
            rows = np.searchsorted(self._free, nodes)
            p_uv: Floats = self.before[np.ix_(rows, rows)] / self.total
        else:
            p_uv = OrderChances(self.kept.T[nodes]).block(*[np.arange(len(nodes))] * 2)
        error = np.broadcast_to(self.error, p_uv.shape)
        return Moment(self.count, nodes, p_uv.astype(np.float16), error)

    def diagnose(self, remedy_method: str) -> Diagnosis:
        """Weights have heavy tails, so one heavy path is enough to withhold trust."""
        effective, error = self.effective_samples, self.error
        figures = f"{self.count:,} paths are worth {effective:,.{0 if effective >= 10 else 1}f}"
        if effective >= MIN_EFFECTIVE_SAMPLES and 1 / self.total <= MAX_SINGLE_SHARE:
            verdict = f"Converged: {figures} independent ones. p_uv is good to about ±{error:.3f}."
            return Diagnosis(True, verdict, "", effective, None, error)
        if effective >= 50 or (effective > 0.02 * self.count and effective > 5):
            verdict = (
                f"Not converged yet: {figures} independent ones, and the heaviest holds "
                f"{1 / self.total:.0%} of the weight."
            )
            remedy = "Draw more paths."
        else:
            verdict = (
                f"Not converged: {figures} independent ones. The weights have collapsed onto a "
                "few paths, so p_uv looks far surer than it is."
            )
            remedy = remedy_method
        return Diagnosis(False, verdict, remedy, effective, None, error)


@kernel
def _add_paths(
    ranks: Ints,
    weights: Floats,
    free: Ints,
    first_rank: int,
    before: Floats,
    rank: Floats,
    first: Floats,
) -> None:
    place = np.empty(len(free))
    for path in range(len(ranks)):
        weight = weights[path]
        for u in range(len(rank)):
            rank[u] += weight * ranks[path, u]
            first[u] += weight * (ranks[path, u] == first_rank)
        for i in range(len(free)):
            place[i] = ranks[path, free[i]]
        for i in range(len(free)):
            own = place[i]
            for j in range(len(free)):
                before[i, j] += weight if own < place[j] else 0.0
