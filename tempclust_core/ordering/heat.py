"""p_uv as a heat map of a readable size."""

from dataclasses import dataclass

import numpy as np

from tempclust_core.arrays import Floats, Ints
from tempclust_core.ordering.checks import whole_number
from tempclust_core.results.estimate import Estimate

MAX_HEAT_MAP_NODES = 1_000


@dataclass(frozen=True, eq=False)
class HeatMap:
    values: Floats
    """``values[a, b]`` is the mean chance that a node of bin a came before one of bin b."""
    edges: Ints
    """Bin a holds ``sequence[edges[a]:edges[a + 1]]``."""
    sequence: Ints
    """The node indices along each axis."""
    sampled: bool
    """True if the means rest on evenly spaced nodes of each bin, not on all."""


def heat_map(estimate: Estimate, bins: int = 100, sequence: Ints | None = None) -> HeatMap:
    """Average p_uv between stretches of the ranking, for a heat map.

    Parameters
    ----------
    estimate : Estimate
        The result of ``infer_order``.
    bins : int
        The most stretches along each axis.
    sequence : array of node indices, optional
        Another order for the axes, such as the true one.

    Returns
    -------
    HeatMap
        A node counts 1/2 against itself.

    Examples
    --------
    >>> import networkx as nx, tempclust_core as tc
    >>> model = tc.DuplicationDivergence(p=0.5, r=1)
    >>> estimate = tc.infer_order(nx.path_graph(5), model, seed_nodes=[0, 1])
    >>> heat_map(estimate, bins=2).values.tolist()
    [[0.5, 1.0], [0.0, 0.5]]
    """
    sequence = estimate.order if sequence is None else np.asarray(sequence)
    bins = min(whole_number("number of bins", bins, 1), len(sequence), MAX_HEAT_MAP_NODES)
    edges = np.arange(bins + 1) * len(sequence) // max(bins, 1)
    sampled = len(sequence) > MAX_HEAT_MAP_NODES
    shown, starts = sequence, edges
    if sampled:
        each = MAX_HEAT_MAP_NODES // bins
        offsets = (np.arange(each) + 0.5) / each * np.diff(edges)[:, None]
        shown = sequence[(edges[:-1, None] + offsets.astype(np.int64)).ravel()]
        starts = np.arange(bins + 1) * each
    p_uv = estimate.chances.block(shown, shown) + np.eye(len(shown)) / 2
    sums = np.add.reduceat(np.add.reduceat(p_uv, starts[:-1], axis=0), starts[:-1], axis=1)
    return HeatMap(sums / np.outer(np.diff(starts), np.diff(starts)), edges, sequence, sampled)
