"""The true growth, to set beside the inferred one."""

from collections.abc import Mapping, Sequence

import numpy as np

from tempclust_core.arrays import Node, mean_ranks


def true_sequence(true_times: Mapping[Node, float]) -> list[Node]:
    """The nodes by their true times, with ties in a random order."""
    nodes = list(true_times)
    shuffled = (nodes[i] for i in np.random.default_rng(0).permutation(len(nodes)))
    return sorted(shuffled, key=true_times.__getitem__)


def true_ranks(true_times: Mapping[Node, float], n: int) -> dict[Node, float]:
    """Ranks from 1 to n. Ties share their mean rank, and untimed nodes are taken as spread evenly.

    >>> true_ranks({"a": 0, "b": 0, "c": 7}, 3)
    {'a': 1.5, 'b': 1.5, 'c': 3.0}
    """
    ranks = mean_ranks(list(true_times.values())) * (n + 1) / (len(true_times) + 1)
    return dict(zip(true_times, ranks.round(1).tolist(), strict=True))


def shared_share(first: Sequence[Node], true_times: Mapping[Node, float]) -> float:
    """The share of ``first`` that had arrived by the time that as many nodes truly had.

    >>> shared_share(["a", "c"], {"a": 1, "b": 2, "c": 3})
    0.5
    """
    now = np.sort(list(true_times.values()))[len(first) - 1]
    return float(np.mean([true_times[node] <= now for node in first]))
