"""From a distribution over orders to the fields of an Estimate."""

from typing import Any

import numpy as np

from tempclust_core.arrays import Floats, Ints
from tempclust_core.estimators.problem import Problem
from tempclust_core.known import Known
from tempclust_core.models import GrowthModel
from tempclust_core.results.chances import MatrixChances, OrderChances
from tempclust_core.results.diagnosis import Diagnosis
from tempclust_core.results.estimate import RANGE_QUANTILES, Estimate, rank_nodes

TIE_STREAM = 99
_GUESSES = 8


def seed_first_matrix(known: Known, among_free: Floats) -> Floats:
    """The whole p_uv from that of the non-seed nodes."""
    seed, free = np.flatnonzero(known.seed), np.flatnonzero(~known.seed)
    matrix = np.zeros((known.n, known.n))
    matrix[seed] = 1.0
    matrix[np.ix_(seed, seed)] = 0.5
    matrix[np.ix_(free, free)] = among_free.clip(0, 1)
    older, younger = known.pairs.T
    matrix[older, younger], matrix[younger, older] = 1.0, 0.0
    np.fill_diagonal(matrix, 0.0)
    return matrix


def range_from_distribution(known: Known, rank_chance: Floats) -> Ints:
    """Rank ranges from the chance [i, j] that non-seed node i is the j-th of them to arrive."""
    seeds, cumulative = int(known.seed.sum()), rank_chance.cumsum(axis=1)
    ranges = np.tile([0, max(seeds - 1, 0)], (known.n, 1))
    for side, quantile in enumerate(RANGE_QUANTILES):
        ranges[~known.seed, side] = seeds + (cumulative < quantile - 1e-12).sum(axis=1)
    return ranges


def plausible_ranks(ranks: Ints) -> Ints:
    """The last axis, of sampled ranks, becomes their ``RANGE_QUANTILES``."""
    places = np.ceil(np.multiply(RANGE_QUANTILES, ranks.shape[-1]) - 1e-9).astype(int) - 1
    return np.sort(ranks, kind="stable")[..., places].astype(np.int64)


def range_from_orders(known: Known, ranks: Ints) -> Ints:
    """Rank ranges from sampled ranks [node, sample]."""
    ranges = plausible_ranks(ranks)
    ranges[known.seed] = 0, known.seed.sum() - 1
    return ranges


def make_estimate(
    problem: Problem, beliefs: Floats | OrderChances, mean_rank: Floats | None = None, **fields: Any
) -> Estimate:
    """An Estimate from p_uv among the non-seed nodes, or from sampled orders of all nodes.

    Each ``rank_range`` is widened to hold the node's place in the ranking.
    """
    known = problem.known
    if isinstance(beliefs, OrderChances):
        chances: MatrixChances | OrderChances = beliefs
        mean_rank = beliefs.ranks.mean(axis=1) if mean_rank is None else mean_rank.copy()
        mean_rank[known.seed] = (known.seed.sum() - 1) / 2
    else:
        matrix = seed_first_matrix(known, beliefs)
        chances, mean_rank = MatrixChances(matrix), matrix.sum(axis=0)
    order = rank_nodes(mean_rank, known, problem.rng(TIE_STREAM))
    spans = np.column_stack([fields.pop("rank_range"), np.argsort(order)])
    return Estimate(
        nodes=problem.graph.nodes,
        known=known,
        chances=chances,
        mean_rank=mean_rank,
        order=order,
        rank_range=np.column_stack([spans.min(axis=1), spans.max(axis=1)]),
        **fields,
    )


def tied_seed_ranks(known: Known, ranks: Ints) -> OrderChances:
    """Sampled ranks [node, sample] as chances, with no order among known seed nodes."""
    ranks = np.array(ranks, np.int16, order="C")
    ranks[known.seed] = 0
    return OrderChances(ranks)


def unfinished_estimate(
    problem: Problem, method: str, model: GrowthModel | None, seconds: float
) -> Estimate:
    """What is left to say when time runs out before the first sample: high degree is often old."""
    known, degree = problem.known, problem.graph.degree
    youth = np.searchsorted(np.sort(-degree), -degree) / known.n
    noise = problem.rng(TIE_STREAM, 1).normal(0, 0.7, (_GUESSES, known.n))
    orders = [known.consistent_order(youth + sign * row) for row in noise for sign in (1, -1)]
    ranks = np.argsort(orders, axis=1).T
    verdict = (
        f"Not converged: {method} had no result in the time allowed, so this is only a guess "
        "from the degrees and the known facts."
    )
    return make_estimate(
        problem,
        tied_seed_ranks(known, ranks),
        method=method,
        model=model,
        rank_range=range_from_orders(known, ranks),
        diagnosis=Diagnosis(False, verdict, "Allow more `seconds`.", settled=model is not None),
        seconds=seconds,
    )
