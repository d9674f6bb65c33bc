"""The paper's linear and integer programmes: the most expected precision at a minimum density.

With y_uv = 1 where u is claimed to precede v, each maximises sum(p_uv * y_uv) / sum(y_uv) over the
antisymmetric and transitive y. The linear relaxations give bounds; the integer ones, orders.
"""

import math
from dataclasses import dataclass, replace
from itertools import permutations

import networkx as nx
import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse
from scipy.optimize import Bounds, LinearConstraint

from tempclust_core.arguments.scalars import check_range, check_size
from tempclust_core.arrays import Bools, Floats, Ints
from tempclust_core.errors import InputError
from tempclust_core.ordering.pairs import counted_pairs, free_nodes, given_block
from tempclust_core.ordering.partial_order import PartialOrder
from tempclust_core.ordering.relations import Closure, Levels, Relation
from tempclust_core.ordering.solver import Deadline, TimeLimitError, solve
from tempclust_core.ordering.threshold import threshold_order
from tempclust_core.results.estimate import Estimate

LP_PARTIAL_ORDER = "LP-partial-order"
LP_CLUSTERS = "LP-clusters"
IP_PARTIAL_ORDER = "IP-partial-order"
IP_CLUSTERS = "IP-clusters"
WITHOUT_TRANSITIVITY = "Bound without transitivity"

MAX_LP_NODES, MAX_LP_CLUSTERS_NODES, MAX_IP_NODES, MAX_IP_CLUSTERS_NODES = 200, 20, 40, 20
MAX_LP_CURVE_NODES = 100
PROGRAMME_LIMITS = {
    LP_PARTIAL_ORDER: MAX_LP_NODES,
    IP_PARTIAL_ORDER: MAX_IP_NODES,
    IP_CLUSTERS: MAX_IP_CLUSTERS_NODES,
    LP_CLUSTERS: MAX_LP_CLUSTERS_NODES,
}
"""The most non-seed nodes that each takes."""
_REMEDIES = {
    LP_PARTIAL_ORDER: "Use bound_curve, which leaves out transitivity on large graphs.",
    IP_PARTIAL_ORDER: "Use p_uv-threshold.",
    IP_CLUSTERS: "Use sort-by-p_uv-sum.",
    LP_CLUSTERS: "Use LP-partial-order.",
}
DENSITIES = tuple(step / 20 for step in range(1, 21))

TOLERANCE = 1e-7
_NUDGE = 1e-10
_LP_SCALE = 1e5  # Lifts the nudge above the tolerance of HiGHS.
_IP_SCALE = 1e3  # HiGHS stops within 1e-6 of the optimum, whatever the objective's size.


@dataclass(frozen=True, eq=False)
class Bound:
    """The most expected precision possible at each minimum density.

    Attributes
    ----------
    densities, precisions : arrays
        The points of the curve.
    label : str
        ``LP_PARTIAL_ORDER``, or ``WITHOUT_TRANSITIVITY`` past the size or time limit.
    """

    densities: Floats
    precisions: Floats
    label: str


@dataclass(frozen=True, eq=False)
class Coefficients:
    """p_uv among the non-seed nodes, and the pairs that precision and density count."""

    p_uv: Floats
    counted: Bools
    """Symmetric, and False on the diagonal."""

    @property
    def size(self) -> int:
        return len(self.p_uv)

    @property
    def total(self) -> int:
        return int(np.count_nonzero(self.counted)) // 2

    def precision(self, y: Bools) -> float:
        return float(self.p_uv[y & self.counted].mean())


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
    programme = _PartialOrderLP(coefficients(p_uv, LP_PARTIAL_ORDER))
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
    >>> estimate = tc.infer_order(nx.path_graph(5), tc.DuplicationDivergence(0.5, 1), [0, 1])
    >>> bound_curve(estimate, [0.3, 1]).precisions.round(2).tolist()
    [0.59, 0.57]
    """
    densities = np.atleast_1d(densities)
    for density in densities.tolist():
        check_range("minimum density", density, 0, 1)
    deadline = Deadline(LP_PARTIAL_ORDER, seconds)
    if len(free_nodes(estimate)) <= MAX_LP_CURVE_NODES:
        programme = _PartialOrderLP(coefficients(estimate, LP_PARTIAL_ORDER))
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


class _PartialOrderLP:
    """The paper's LP times the number of pairs wanted, so that each y_uv lies from 0 to 1.

    Transitivity constraints are cutting planes, added when violated, and kept for other densities.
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
            c=(_LP_SCALE * (1 - self.value) * counted).ravel()[used],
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
    terms = coefficients(p_uv, LP_CLUSTERS)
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


def optimal_order(estimate: Estimate, min_density: float, seconds: float = 30) -> PartialOrder:
    """Find the partial order of the highest expected precision, by integer programming.

    Parameters
    ----------
    estimate : Estimate
        Of up to 40 non-seed nodes.
    min_density : float
        The least share of the pairs that must be ordered, from 0 to 1.
    seconds : float
        The time limit.

    Returns
    -------
    PartialOrder
        If time runs out, it is the best found, and is marked ``approximate``.

    Examples
    --------
    >>> import networkx as nx, tempclust_core as tc
    >>> estimate = tc.infer_order(nx.path_graph(5), tc.DuplicationDivergence(0.5, 1), [0, 1])
    >>> list(optimal_order(estimate, min_density=0.3).pairs())
    [(2, 4)]
    """
    return _optimum(estimate, IP_PARTIAL_ORDER, min_density, seconds)


def optimal_clusters(estimate: Estimate, min_density: float, seconds: float = 30) -> PartialOrder:
    """Find the row of clusters of the highest expected precision, by integer programming.

    Parameters
    ----------
    estimate : Estimate
        Of up to 20 non-seed nodes.
    min_density : float
        The least share of the pairs that must be ordered, from 0 to 1.
    seconds : float
        The time limit.

    Returns
    -------
    PartialOrder
        If time runs out, it is the best found, and is marked ``approximate``.

    Examples
    --------
    >>> import networkx as nx, tempclust_core as tc
    >>> estimate = tc.infer_order(nx.path_graph(5), tc.DuplicationDivergence(0.5, 1), [0, 1])
    >>> len(optimal_clusters(estimate, min_density=1).clusters().clusters)
    4
    """
    return _optimum(estimate, IP_CLUSTERS, min_density, seconds)


def _optimum(estimate: Estimate, name: str, min_density: float, seconds: float) -> PartialOrder:
    terms = coefficients(estimate, name)
    check_range("minimum density", min_density, 0, 1)
    deadline, in_a_row = Deadline(name, seconds), name == IP_CLUSTERS
    free, wanted = free_nodes(estimate), max(math.ceil(min_density * terms.total - 1e-9), 1)
    if not terms.total:
        return _as_order(estimate, np.triu(np.ones_like(terms.counted), 1), name, min_density)
    starts = [y for y in _heuristics(estimate, in_a_row) if (y & terms.counted).sum() >= wanted]
    start = max(starts, key=terms.precision)
    known = Closure.of_matrix(given_block(estimate.known, free, free)).rows(0, len(free))
    allowed = ~(known.T | np.eye(len(free), dtype=bool))
    best, proven = _improve(terms, start, _constraints(terms, wanted, in_a_row), allowed, deadline)
    order = _as_order(estimate, best, name, min_density)
    if proven:
        return order
    note = f"This is the best order found in {seconds:g} s, and a better one may exist."
    return replace(order, approximate=True, note=note)


def _heuristics(estimate: Estimate, in_a_row: bool) -> list[Bools]:
    """The p_uv algorithms' orders at all their settings, as matrices in ranking order."""
    free = free_nodes(estimate)
    size = len(free)
    orders = [Levels(np.arange(size) // width).rows(0, size) for width in range(1, size)]
    if not in_a_row:
        u, v = np.meshgrid(free, free, indexing="ij")
        thresholds = np.unique(estimate.chances.block(free, free).clip(0.5, 1))
        orders += [threshold_order(estimate, threshold).before(u, v) for threshold in thresholds]
    return orders


def _constraints(terms: Coefficients, wanted: int, in_a_row: bool) -> list[LinearConstraint]:
    """Clusters in a row are the partial orders in which u < w implies u < v or v < w.

    That lower limit on the triangle rows replaces the paper's n^4 variables by n^2.
    """
    triples = np.array(list(permutations(range(terms.size), 3)), np.int64).reshape(-1, 3)
    return [
        LinearConstraint(terms.counted.ravel().astype(float), lb=wanted),
        LinearConstraint(antisymmetry_rows(np.ones_like(terms.counted)), ub=1),
        LinearConstraint(triangle_rows(triples, terms.size), 0 if in_a_row else -np.inf, 1),
    ]


def _improve(
    terms: Coefficients,
    best: Bools,
    constraints: list[LinearConstraint],
    allowed: Bools,
    deadline: Deadline,
) -> tuple[Bools, bool]:
    """Maximise the ratio by Dinkelbach's method, and tell whether the optimum was proven.

    An order beats a precision exactly if its p_uv less that precision have a positive sum.
    """
    try:
        while True:
            precision = terms.precision(best)
            result = solve(
                "milp",
                c=(_IP_SCALE * (precision - terms.p_uv) * terms.counted).ravel(),
                constraints=constraints,
                integrality=1,
                bounds=Bounds(0, allowed.ravel().astype(float)),
                options={"mip_rel_gap": 0.0} | deadline.options(),
            )
            found = best if result.x is None else result.x.reshape(best.shape) > 0.5
            improved = terms.precision(found) > precision + 1e-12
            best = found if improved else best
            deadline.check(result)
            if not improved:
                return best, True
    except TimeLimitError:
        return best, False


def _as_order(estimate: Estimate, y: Bools, name: str, min_density: float) -> PartialOrder:
    """From a matrix in ranking order."""
    arcs = nx.from_numpy_array(y, create_using=nx.DiGraph)
    turn = np.array(list(nx.lexicographical_topological_sort(arcs)), np.int64)
    y = y[np.ix_(turn, turn)]
    levels = Levels(np.unique(y.sum(axis=0), return_inverse=True)[1])
    relation: Relation = levels if name == IP_CLUSTERS else Closure.of_matrix(y)
    return PartialOrder.of(estimate, free_nodes(estimate)[turn], relation, name, min_density)


def coefficients(source: Estimate | ArrayLike, name: str) -> Coefficients:
    """From an estimate, in the order of its ranking, or from a matrix, whose pairs all count."""
    if isinstance(source, Estimate):
        free = free_nodes(source)
        check_size(name, len(free), PROGRAMME_LIMITS[name], _REMEDIES[name])
        p_uv, given = source.chances.block(free, free), given_block(source.known, free, free)
    else:
        p_uv = _checked_matrix(source)
        check_size(name, len(p_uv), PROGRAMME_LIMITS[name], _REMEDIES[name])
        given = np.zeros(p_uv.shape, bool)
    return Coefficients(p_uv, ~(given | given.T | np.eye(len(p_uv), dtype=bool)))


def _checked_matrix(source: ArrayLike) -> Floats:
    try:
        p_uv = np.array(source, float)
    except (TypeError, ValueError):
        p_uv = np.empty(0)
    if p_uv.ndim != 2 or p_uv.shape[0] != p_uv.shape[1] or len(p_uv) < 2:
        raise InputError("p_uv must be a square matrix for two or more nodes, or an estimate.")
    np.fill_diagonal(p_uv, 0)
    if not ((p_uv >= -TOLERANCE) & (p_uv <= 1 + TOLERANCE)).all():
        raise InputError("Every p_uv must be a number from 0 to 1. Check the matrix.")
    return p_uv


def triangle_rows(triples: Ints, size: int) -> sparse.csr_array:
    """y_uv + y_vw - y_uw for each row (u, v, w), over the flattened matrix y."""
    u, v, w = triples.T
    return _rows(np.column_stack([u * size + v, v * size + w, u * size + w]), [1, 1, -1], size)


def antisymmetry_rows(pairs: Bools) -> sparse.csr_array:
    """y_uv + y_vu for each pair marked above the diagonal, over the flattened matrix y."""
    size = len(pairs)
    u, v = np.nonzero(np.triu(pairs, 1))
    return _rows(np.column_stack([u * size + v, v * size + u]), [1, 1], size)


def _rows(columns: Ints, signs: list[int], size: int) -> sparse.csr_array:
    values = np.tile(np.array(signs, float), len(columns))
    starts = np.arange(len(columns) + 1) * len(signs)
    return sparse.csr_array((values, columns.ravel(), starts), shape=(len(columns), size * size))


def violated_triples(y: Floats) -> Ints:
    """For each pair (u, w) that breaks transitivity, the row (u, v, w) that breaks it most."""
    triples = []
    for u, row in enumerate(y):
        excess = row[:, None] + y - row - 1
        w = np.flatnonzero(excess.max(axis=0) > TOLERANCE)
        triples.append(np.column_stack([np.full(len(w), u), excess[:, w].argmax(axis=0), w]))
    return np.concatenate(triples)
