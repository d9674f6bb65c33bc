"""The verdict where true times are at hand: do they bear the claim out?"""

import math
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from tempclust_core.arrays import Node
from tempclust_core.estimators.checks.calibration import claims_and_outcomes
from tempclust_core.ordering import expected_score, score, sort_by_sum
from tempclust_core.results.estimate import Estimate
from tempclust_core.results.trust import Level, Verdict, judge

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
    groups = {"the timed nodes' pairs": (claims.mean(), right.mean())}
    if timed >= NEARLY_ALL * (~seed).sum():  # Quote the figures that are shown everywhere else.
        ranking = sort_by_sum(estimate)
        claim = estimate.predicted_precision or expected_score(ranking, estimate).precision
        groups = {"the whole ranking's pairs": (claim, score(ranking, true_times).precision)}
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
