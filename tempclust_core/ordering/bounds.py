"""LP-partial-order and LP-clusters: the most expected precision possible at a density."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from tempclust_core.arrays import Floats, Ints
from tempclust_core.ordering.checks import check_range
from tempclust_core.ordering.pairs import counted_pairs, free_nodes
from tempclust_core.ordering.programmes import (
    Coefficients,
    Deadline,
    TimeLimitError,
    antisymmetry_rows,
    coefficients,
    triangle_rows,
    violated_triples,
)
from tempclust_core.ordering.solver import solve
from tempclust_core.results.estimate import Estimate

LP_PARTIAL_ORDER = "LP-partial-order"
LP_CLUSTERS = "LP-clusters"
WITHOUT_TRANSITIVITY = "Bound without transitivity"
MAX_LP_NODES = 200
MAX_LP_CLUSTERS_NODES = 20
MAX_LP_CURVE_NODES = 100
DENSITIES = tuple(step / 20 for step in range(1, 21))

_NUDGE = 1e-10
_SCALE = 1e5  # Lifts the nudge above the tolerance of HiGHS.
_REMEDY = "Use bound_curve, which leaves out transitivity on large graphs."


@dataclass(frozen=True, eq=False)
class Bound:
    """The most expected precision possible at each minimum density."""

    densities: Floats
    precisions: Floats
    label: str
    """``LP_PARTIAL_ORDER``, or ``WITHOUT_TRANSITIVITY`` past the size or time limit."""


def precision_bound(p_uv: Estimate | ArrayLike, min_density: float, seconds: float = 30) -> float:
    """Bound the expected precision of any partial order, by the paper's LP-partial-order.

    Parameters
    ----------
    p_uv : Estimate or square matrix
        All pairs of a matrix count. Of an estimate, those count that ``expected_score`` counts.
    min_density : float
        The least share of the pairs that must be ordered, from 0 to 1.
    seconds : float
        The time limit.

    Returns
    -------
    float
        The optimum, for up to 200 non-seed nodes.

    Raises
    ------
    TimeLimitError
        If time runs out.

    Examples
    --------
    >>> cycle = [[0, 0.9, 0.2], [0.1, 0, 0.7], [0.8, 0.3, 0]]
    >>> round(precision_bound(cycle, 1.0), 4)  # The weakest pair must be reversed.
    0.6667
    """
    check_range("minimum density", min_density, 0, 1)
    programme = _Programme(coefficients(p_uv, LP_PARTIAL_ORDER, MAX_LP_NODES, _REMEDY))
    return programme.solve(min_density, Deadline(LP_PARTIAL_ORDER, seconds))


def bound_curve(estimate: Estimate, densities: ArrayLike = DENSITIES, seconds: float = 5) -> Bound:
    """Find ``precision_bound`` at several densities, or a looser bound where that is too slow.

    Parameters
    ----------
    estimate : Estimate
        The result of ``infer_order``.
    densities : array
        Minimum densities, from 0 to 1.
    seconds : float
        Past this limit, or above 100 non-seed nodes, the bound is the mean of the largest p_uv.

    Returns
    -------
    Bound
        Its ``label`` says which of the two it is.

    Examples
    --------
    >>> import networkx as nx, tempclust_core as tc
    >>> model = tc.DuplicationDivergence(p=0.5, r=1)
    >>> estimate = tc.infer_order(nx.path_graph(5), model, seed_nodes=[0, 1])
    >>> bound_curve(estimate, [0.3, 1]).precisions.round(2).tolist()
    [0.59, 0.57]
    """
    densities = np.atleast_1d(densities)
    for density in densities.tolist():
        check_range("minimum density", density, 0, 1)
    deadline = Deadline(LP_PARTIAL_ORDER, seconds)
    if len(free_nodes(estimate)) <= MAX_LP_CURVE_NODES:
        programme = _Programme(coefficients(estimate, LP_PARTIAL_ORDER, MAX_LP_NODES, _REMEDY))
        try:
            optima = [programme.solve(density, deadline) for density in densities]
            return Bound(densities, np.array(optima), LP_PARTIAL_ORDER)
        except TimeLimitError:
            pass
    precisions = _mean_of_largest(counted_pairs(estimate).strength, densities)
    return Bound(densities, precisions, WITHOUT_TRANSITIVITY)


def _mean_of_largest(values: Floats, shares: Floats) -> Floats:
    if not len(values):
        return np.full(len(shares), np.nan)
    sums = np.concatenate([[0], np.cumsum(np.sort(values)[::-1])])
    counts = np.maximum(shares * len(values), 1)
    return np.interp(counts, np.arange(len(sums)), sums) / counts


class _Programme:
    """The paper's LP times the number of pairs wanted, so that each y_uv lies from 0 to 1.

    Transitivity constraints are added when violated. They hold at any density, so they are kept.
    Where p_uv tie, as after few samples, the solver would wander among equally good solutions that
    each violate new ones. A nudge in favour of pairs far apart in rank leads to a transitive one.
    """

    def __init__(self, terms: Coefficients) -> None:
        self.terms = terms
        self.triples: Ints = np.empty((0, 3), np.int64)
        rank = np.argsort(np.argsort(terms.p_uv.sum(axis=0)))
        self.value = terms.p_uv + _NUDGE * (rank - rank[:, None]) / max(terms.size, 1)
        lead = np.triu(self.value >= self.value.T, 1)
        self.likelier = terms.counted & (lead | np.tril(~lead.T, -1))

    def solve(self, min_density: float, deadline: Deadline) -> float:
        if not self.terms.total:
            return math.nan
        wanted = max(min_density * self.terms.total, 1)
        y = self._largest(wanted)
        if len(self.triples) and len(violated_triples(y)):
            y = self._relaxation(wanted, deadline)
        while len(violated := violated_triples(y)):
            self.triples = np.concatenate([self.triples, violated])
            y = self._relaxation(wanted, deadline)
        return float(min((y * self.terms.p_uv)[self.terms.counted].sum() / wanted, 1))

    def _largest(self, wanted: float) -> Floats:
        """The optimum without transitivity."""
        pairs, y = np.flatnonzero(self.likelier), np.zeros(self.value.shape)
        best_first = pairs[np.argsort(-self.value.ravel()[pairs])]
        y.ravel()[best_first] = np.clip(wanted - np.arange(len(pairs)), 0, 1)
        return y

    def _relaxation(self, wanted: float, deadline: Deadline) -> Floats:
        """Solve with the constraints so far. A pair in none needs only its likelier direction."""
        size, counted = self.terms.size, self.terms.counted
        triangles = triangle_rows(self.triples, size)
        bound = np.bincount(triangles.indices, minlength=size * size).reshape(size, size) > 0
        bound |= bound.T
        used = np.flatnonzero(bound | self.likelier)
        rows = sparse.vstack([triangles, antisymmetry_rows(bound)], format="csr")[:, used]
        result = solve(
            "linprog",
            c=(_SCALE * (1 - self.value) * counted).ravel()[used],
            A_ub=rows,
            b_ub=np.ones(rows.shape[0]),
            A_eq=counted.ravel()[None, used].astype(float),
            b_eq=[wanted],
            bounds=(0, 1),
            options={"presolve": False, "primal_feasibility_tolerance": 1e-9} | deadline.options(),
        )
        deadline.check(result)
        y = np.zeros(size * size)
        y[used] = result.x
        return y.reshape(size, size)


def cluster_bound(p_uv: Estimate | ArrayLike, min_density: float, seconds: float = 60) -> float:
    """Bound the expected precision of clusters in a row, by the paper's LP-clusters.

    Parameters
    ----------
    p_uv : Estimate or square matrix
        All pairs of a matrix count. Of an estimate, those count that ``expected_score`` counts.
    min_density : float
        The least share of the pairs that must be ordered, from 0 to 1.
    seconds : float
        The time limit.

    Returns
    -------
    float
        The optimum, for up to 20 non-seed nodes.

    Raises
    ------
    TimeLimitError
        If time runs out.

    Examples
    --------
    >>> round(cluster_bound([[0, 0.9], [0.1, 0]], 1.0), 4)
    0.9
    """
    check_range("minimum density", min_density, 0, 1)
    deadline = Deadline(LP_CLUSTERS, seconds)
    terms = coefficients(p_uv, LP_CLUSTERS, MAX_LP_CLUSTERS_NODES, "Use LP-partial-order.")
    if not terms.total:
        return math.nan
    # The variables are z[u, v, i, j] (u is in cluster i and v in cluster j) for u < v, then x[u, i]
    # (u is in cluster i), then the scale s. All are multiplied by the number of pairs wanted, which
    # puts s from 0 to 1.
    size, wanted = terms.size, max(min_density * terms.total, 1)
    u, v = np.nonzero(np.triu(terms.counted))
    earlier = np.triu(np.ones((size, size)), 1)

    def over_all_variables(forward: Floats, backward: Floats) -> Floats:
        z = np.kron(forward, earlier.ravel()) + np.kron(backward, earlier.T.ravel())
        return np.concatenate([z, np.zeros(size * size + 1)])

    ones, identity, each_pair = np.ones((1, size)), sparse.eye_array(size), sparse.eye_array(len(u))
    node = identity.tocsr()
    sum_over_j, sum_over_i = sparse.kron(identity, ones), sparse.kron(ones, identity)
    margins = sparse.block_array(
        [
            [sparse.kron(each_pair, sum_over_j), -sparse.kron(node[u], identity), None],
            [sparse.kron(each_pair, sum_over_i), -sparse.kron(node[v], identity), None],
            [None, sum_over_j, -ones.T],
        ]
    )
    ordered = over_all_variables(np.ones(len(u)), np.ones(len(u)))
    result = solve(
        "linprog",
        c=over_all_variables(1 - terms.p_uv[u, v], 1 - terms.p_uv[v, u]),
        A_eq=sparse.vstack([margins, ordered[None]]),
        b_eq=np.append(np.zeros(margins.shape[0]), wanted),
        bounds=[(0, None)] * (len(ordered) - 1) + [(0, 1)],
        method="highs-ipm",
        options=deadline.options(),
    )
    deadline.check(result)
    return float(1 - result.fun / wanted)
