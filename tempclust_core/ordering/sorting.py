"""The sort-by-p_uv-sum algorithm."""

import numpy as np

from tempclust_core.ordering.checks import whole_number
from tempclust_core.ordering.given import free_nodes
from tempclust_core.ordering.partial_order import PartialOrder
from tempclust_core.ordering.relations import Levels
from tempclust_core.results.estimate import Estimate

SORT_BY_SUM = "sort-by-p_uv-sum"


def sort_by_sum(estimate: Estimate, bin_size: int = 1) -> PartialOrder:
    """Cut the ranking of the non-seed nodes into clusters of ``bin_size``, from the oldest."""
    bin_size = whole_number("bin size", bin_size, 1)
    size = len(free_nodes(estimate))
    levels = Levels(np.arange(size) // min(bin_size, size + 1))
    return PartialOrder(
        estimate.nodes, estimate.known, estimate.order, levels, SORT_BY_SUM, bin_size
    )
