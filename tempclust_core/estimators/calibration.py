"""Test an estimate on true times: are pairs right as often as p_uv claims, and what follows?"""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from tempclust_core.arguments.times import TimesLike
from tempclust_core.arrays import Floats, Node
from tempclust_core.known import is_given
from tempclust_core.ordering import expected_score, score, sort_by_sum
from tempclust_core.ordering.scores import time_ranks
from tempclust_core.results.estimate import Estimate
from tempclust_core.results.trust import Level, Verdict, judge

MAX_PAIRS = 500_000
BINS = 10


@dataclass(frozen=True)
class CalibrationBin:
    claimed: float
    observed: float
    pairs: int


def claims_and_outcomes(estimate: Estimate, true_times: TimesLike) -> tuple[Floats, Floats]:
    """For each scored pair, the chance of its likelier direction and whether that was right.

    Scored pairs are of non-seed nodes whose times differ, and were not given. Beyond
    ``MAX_PAIRS``, a fixed random sample stands for them.
    """
    known = estimate.known
    level = time_ranks(estimate.nodes, true_times)
    nodes = np.flatnonzero((level >= 0) & ~known.seed)
    if len(nodes) ** 2 <= 2 * MAX_PAIRS:
        u, v = nodes[np.array(np.triu_indices(len(nodes), 1))]
    else:
        u, v = np.random.default_rng(0).choice(nodes, (2, MAX_PAIRS))
    u, v = np.where(level[u] < level[v], [u, v], [v, u])
    scored = (level[u] != level[v]) & ~is_given(known, u, v)
    chance = estimate.chances.pairs(u[scored], v[scored])
    return np.maximum(chance, 1 - chance), (np.sign((chance - 0.5).round(9)) + 1) / 2


def calibration(estimate: Estimate, true_times: TimesLike) -> list[CalibrationBin]:
    """Mean claim and share right, in equal bins of claims from 1/2 to 1; none is empty."""
    claims, right = claims_and_outcomes(estimate, true_times)
    place = np.minimum(((claims - 0.5) * 2 * BINS).astype(int), BINS - 1)
    return [
        CalibrationBin(float(claims[inside].mean()), float(right[inside].mean()), int(inside.sum()))
        for inside in (place == i for i in np.unique(place))
    ]


SURE = NEARLY_ALL = 0.9
MIN_TESTING_NODES = 20
MAX_AGREEING_GAP = 0.05


def verdict_of(estimate: Estimate, true_times: Mapping[Node, Any] | None = None) -> Verdict:
    """``judge``, overruled by true times that contradict the chances, or that bear them out."""
    verdict, index, seed = judge(estimate), estimate.index, estimate.known.seed
    timed = sum(node in index and not seed[index[node]] for node in true_times or ())
    if not true_times or timed < 2:
        return verdict
    claims, right = claims_and_outcomes(estimate, true_times)
    if not len(claims):
        return verdict
    ranking, name, claim = sort_by_sum(estimate), "the timed nodes' pairs", claims.mean()
    if timed >= NEARLY_ALL * (~seed).sum():  # Quote the figures that are shown everywhere else.
        name = "the whole ranking's pairs"
        claim = estimate.predicted_precision or expected_score(ranking, estimate).precision
    groups = {name: (claim, score(ranking, true_times).precision)}
    if (sure := claims > SURE).sum() >= max(timed, 0.02 * len(claims)) or sure.mean() > 0.5:
        groups["the surest pairs"] = (claims[sure].mean(), right[sure].mean())
    findings = {
        f"{true:.0%} of {name} are right, where {claim:.0%} should be": claim - true
        for name, (claim, true) in groups.items()
    }
    overall, worst = next(iter(findings)), max(findings, key=findings.__getitem__)
    if findings[worst] > _leeway(timed):
        finding = overall if findings[overall] > _leeway(timed) else worst
        return replace(
            verdict,
            level=Level.UNRELIABLE,
            sentence=f"The true times contradict this result: {finding}.",
            next_step=_next_step(estimate, verdict, right.mean() < 0.5 - _leeway(timed) / 2),
            details=(f"Without the true times: {verdict.sentence}", *verdict.details),
        )
    agrees = timed >= MIN_TESTING_NODES and findings[worst] <= MAX_AGREEING_GAP
    if agrees and verdict.level is Level.UNTESTED:
        sentence = f"The true times bear this result out: {overall}."
        details = (f"Without the true times: {verdict.sentence}", *verdict.details)
        return replace(
            verdict, level=Level.TESTED, sentence=sentence, next_step="", details=details
        )
    return replace(verdict, details=(*verdict.details, f"By the true times, {overall}."))


def _leeway(nodes: int) -> float:
    """How far short luck alone may leave one graph: 3 standard deviations of a random order's
    precision, and a little for nodes that err together."""
    return 0.03 + 3 * math.sqrt((2 * nodes + 5) / (18 * nodes * (nodes - 1)))


def _next_step(estimate: Estimate, verdict: Verdict, backwards: bool) -> str:
    if backwards:
        told = "known pairs or dates, " * estimate.known.has_facts
        return (
            f"The order runs backwards: check that no {told}arrows or true times were read the "
            "wrong way round."
        )
    if verdict.doubtful:
        return verdict.next_step
    return "Go by the true precision, and give more dates or known pairs to learn from."
