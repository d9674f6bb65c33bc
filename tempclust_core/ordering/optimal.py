"""The integer programmes: the best partial order, or clusters in a row, for a minimum density."""

import math
from dataclasses import replace
from itertools import permutations

import networkx as nx
import numpy as np
from scipy.optimize import Bounds, LinearConstraint

from tempclust_core.arrays import Bools
from tempclust_core.ordering.checks import check_range
from tempclust_core.ordering.pairs import free_nodes, given_block
from tempclust_core.ordering.partial_order import PartialOrder
from tempclust_core.ordering.programmes import (
    Coefficients,
    Deadline,
    TimeLimitError,
    antisymmetry_rows,
    coefficients,
    triangle_rows,
)
from tempclust_core.ordering.relations import Closure, Levels, Relation
from tempclust_core.ordering.solver import solve
from tempclust_core.ordering.threshold import threshold_order
from tempclust_core.results.estimate import Estimate

IP_PARTIAL_ORDER = "IP-partial-order"
IP_CLUSTERS = "IP-clusters"
MAX_IP_NODES = 40
MAX_IP_CLUSTERS_NODES = 20

_SCALE = 1e3  # HiGHS stops within 1e-6 of the optimum, whatever the objective's size.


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
    >>> model = tc.DuplicationDivergence(p=0.5, r=1)
    >>> estimate = tc.infer_order(nx.path_graph(5), model, seed_nodes=[0, 1])
    >>> list(optimal_order(estimate, min_density=0.3).pairs())
    [(2, 4)]
    """
    terms = coefficients(estimate, IP_PARTIAL_ORDER, MAX_IP_NODES, "Use p_uv-threshold.")
    return _optimum(estimate, terms, IP_PARTIAL_ORDER, min_density, seconds)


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
    >>> model = tc.DuplicationDivergence(p=0.5, r=1)
    >>> estimate = tc.infer_order(nx.path_graph(5), model, seed_nodes=[0, 1])
    >>> len(optimal_clusters(estimate, min_density=1).clusters().clusters)
    4
    """
    terms = coefficients(estimate, IP_CLUSTERS, MAX_IP_CLUSTERS_NODES, "Use sort-by-p_uv-sum.")
    return _optimum(estimate, terms, IP_CLUSTERS, min_density, seconds)


def _optimum(
    estimate: Estimate, terms: Coefficients, name: str, min_density: float, seconds: float
) -> PartialOrder:
    check_range("minimum density", min_density, 0, 1)
    deadline, in_a_row = Deadline(name, seconds), name == IP_CLUSTERS
    free, wanted = free_nodes(estimate), max(math.ceil(min_density * terms.total - 1e-9), 1)
    if not terms.total:
        return _as_order(estimate, np.triu(np.ones_like(terms.counted), 1), name, min_density)
    starts = [y for y in _heuristics(estimate, in_a_row) if (y & terms.counted).sum() >= wanted]
    start = max(starts, key=lambda y: _precision(terms, y))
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


def _precision(terms: Coefficients, y: Bools) -> float:
    return float(terms.p_uv[y & terms.counted].mean())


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
            precision = _precision(terms, best)
            result = solve(
                "milp",
                c=(_SCALE * (precision - terms.p_uv) * terms.counted).ravel(),
                constraints=constraints,
                integrality=1,
                bounds=Bounds(0, allowed.ravel().astype(float)),
                options={"mip_rel_gap": 0.0} | deadline.options(),
            )
            found = best if result.x is None else result.x.reshape(best.shape) > 0.5
            improved = _precision(terms, found) > precision + 1e-12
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
