"""LP-clusters: a bound on the expected precision of clusters in a row."""

import math

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from tempclust_core.arrays import Floats
from tempclust_core.ordering.checks import check_range
from tempclust_core.ordering.programmes import Deadline, coefficients
from tempclust_core.ordering.solver import solve
from tempclust_core.results.estimate import Estimate

LP_CLUSTERS = "LP-clusters"
MAX_LP_CLUSTERS_NODES = 20


def cluster_bound(p_uv: Estimate | ArrayLike, min_density: float, seconds: float = 60) -> float:
    """The optimum of LP-clusters. It counts pairs as ``precision_bound`` does.

    The variables are z[u, v, i, j] (u is in cluster i and v in cluster j) for u < v, then x[u, i]
    (u is in cluster i), then the scale s. All are multiplied by the number of pairs wanted, which
    puts s from 0 to 1.
    """
    check_range("minimum density", min_density, 0, 1)
    deadline = Deadline(LP_CLUSTERS, seconds)
    terms = coefficients(p_uv, LP_CLUSTERS, MAX_LP_CLUSTERS_NODES, "Use LP-partial-order.")
    if not terms.total:
        return math.nan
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
