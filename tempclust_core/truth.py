"""Reveal part of a true order, as the paper's experiments do, and hold known pairs against it."""

from collections.abc import Iterable, Mapping
from itertools import chain, repeat

import numpy as np

from tempclust_core.arguments.scalars import check_range, make_rng
from tempclust_core.arrays import Node, RandomSeed
from tempclust_core.errors import InputError
from tempclust_core.timescale import Times

MAX_REVEALED_PAIRS = 5_000_000


def reveal_pairs(
    true_times: Mapping[Node, float],
    alpha: float,
    seed_nodes: Iterable[Node] = (),
    rng: RandomSeed = None,
) -> list[tuple[Node, Node]]:
    """A random share ``alpha`` of the (older, younger) pairs of non-seed nodes whose times differ.

    >>> reveal_pairs({"s": 0, "a": 1, "b": 2}, 1.0, seed_nodes=["s"])
    [('a', 'b')]
    """
    check_range("share to reveal", alpha, 0, 1)
    seed = set(seed_nodes)
    nodes = sorted((node for node in true_times if node not in seed), key=true_times.__getitem__)
    times = np.array([true_times[node] for node in nodes])
    older_count = np.searchsorted(times, times, side="left")
    ends, total = np.cumsum(older_count), int(older_count.sum())
    count = round(alpha * total)
    if count > MAX_REVEALED_PAIRS:
        raise InputError(
            f"A share of {alpha:g} is {count:,} pairs, and the limit is {MAX_REVEALED_PAIRS:,}. "
            "Reveal fewer pairs, or reveal the dates of some nodes."
        )
    picks = make_rng(rng).choice(total, count, replace=False)
    younger = np.searchsorted(ends, picks, side="right")
    older = picks - (ends - older_count)[younger]
    return [(nodes[u], nodes[v]) for u, v in zip(older.tolist(), younger.tolist(), strict=True)]


def reveal_times(
    true_times: Mapping[Node, float],
    share: float,
    seed_nodes: Iterable[Node] = (),
    rng: RandomSeed = None,
) -> Times:
    """The true times of a random share of the non-seed nodes, spelled as they were."""
    check_range("share to reveal", share, 0, 1)
    seed = set(seed_nodes)
    nodes = [node for node in true_times if node not in seed]
    picks = make_rng(rng).choice(len(nodes), round(share * len(nodes)), replace=False)
    scale = true_times.scale if isinstance(true_times, Times) else None
    return Times({nodes[i]: true_times[nodes[i]] for i in picks}, scale)


def pairs_against(
    pairs: Iterable[tuple[Node, Node]], times: Mapping[Node, float]
) -> tuple[int, int]:
    """How many (older, younger) pairs the times reverse, and how many they order at all.

    >>> pairs_against([("a", "b"), ("b", "a"), ("a", "z")], {"a": 1, "b": 2})
    (1, 2)
    """
    ends = map(times.get, chain.from_iterable(pairs if times else ()), repeat(np.nan))
    older, younger = np.fromiter(ends, float).reshape(-1, 2).T
    against = int((older > younger).sum())
    return against, against + int((older < younger).sum())
