"""How right the ranker expects to be, and how it says so."""

import numpy as np

from tempclust_core.arrays import Ints
from tempclust_core.estimators.base.sampler import Problem
from tempclust_core.estimators.methods.learned.guessing.arrows import Hierarchy
from tempclust_core.known import Known, is_given
from tempclust_core.phrases import counted
from tempclust_core.results.chances import Chances
from tempclust_core.results.diagnosis import Diagnosis
from tempclust_core.results.estimate import Candidate

SAMPLED_PAIRS = 20_000
LEAST_ERROR, EXPECTATION_ERROR = 0.008, 0.01
NINETY = 1.645
BARELY = 0.58
"""A precision below this is hardly better than a coin."""
UNFINISHED = Diagnosis(
    False, "The ranker is not yet fully trained and tested.", "Continue, or allow more time."
)


def expected_precision(
    chances: Chances, order: Ints, known: Known, rng: np.random.Generator
) -> float | None:
    """The mean p_uv of the ranking's pairs that were not given; None if all were."""
    u, v = rng.choice(order[~known.seed[order]], (2, SAMPLED_PAIRS))
    rank = np.argsort(order)
    u, v = np.where(rank[u] < rank[v], [u, v], [v, u])
    unknown = ~(is_given(known, u, v) | (known.level[[u, v]] >= 0).all(axis=0) | (u == v))
    return float(chances.pairs(u[unknown], v[unknown]).mean()) if unknown.any() else None


def drawn_to_test(expected: float, held_out: Candidate) -> float:
    """Each counts by its accuracy. They part where times tie, as no known pair is a tied one."""
    trust = EXPECTATION_ERROR**2 / (EXPECTATION_ERROR**2 + held_out.error**2)
    return trust * held_out.precision + (1 - trust) * expected


def precision_range(precision: float, spread: float, test_error: float) -> tuple[float, float]:
    """90% of it: other networks' ``spread``, narrowed by the error of this one's own test."""
    error = np.hypot((spread**-2 + test_error**-2) ** -0.5, LEAST_ERROR)
    reach = float(NINETY * error)
    return max(precision - reach, 0.0), min(precision + reach, 1.0)


def diagnose(
    known: Known, basis: str, span: tuple[float, ...], precision: float | None, gain: float
) -> Diagnosis:
    """``basis`` is what the graph contributes, and ``gain`` that of ten dates elsewhere."""
    dates, pairs = int((known.level >= 0).sum()), len(known.pairs)
    facts = [counted(dates, "date")] * (dates > 0) + [counted(pairs, "known pair")] * (pairs > 0)
    rests = f"This order rests on {' and '.join(facts)} and on {basis}"
    remedy = "Date more nodes, chosen at random, to improve it and narrow that range."
    if not known.has_facts:
        rests = f"This order rests only on {basis}"
        remedy = (
            "Give the dates of ten nodes chosen at random: they show how age works here, and on "
            f"other networks added {100 * gain:.0f} points of precision on average."
        )
    if precision is None:
        return Diagnosis(True, "Every pair's order was given.")
    judge = "" if known.has_facts else "going by other real networks, "
    verdict = (
        f"{rests}: {judge}about {precision:.0%} of the whole ranking's pairs should be right "
        f"({span[0]:.0%} to {span[1]:.0%})"
    )
    if precision < BARELY:
        verdict += ", which is little better than a coin"
    return Diagnosis(True, verdict + ".", remedy if span[1] - span[0] > 0.06 else "")


def describe_basis(reading: str, weighted: bool) -> str:
    if reading != "ignore":
        return f"the arrows, read as pointing to the {reading.removeprefix('to-')} node"
    return "how well connected each node is" + (" (weights included)" if weighted else "")


def input_notes(problem: Problem, hierarchy: Hierarchy | None, reading: str) -> list[str]:
    """What was not used though it looks informative, or was given and does not hold."""
    notes, edges = [], problem.edges
    if hierarchy and problem.arrows == "ignore" and hierarchy.order * hierarchy.depth > 0.5:
        notes.append(
            f"The arrows were not used, but {hierarchy.agreement:.0%} of them run one way through "
            'the network, as citations do. If they follow time, set `arrows="auto"`.'
        )
    elif hierarchy and problem.arrows in ("to-older", "to-younger"):
        stated = 1 if problem.arrows == "to-older" else -1
        if not hierarchy.order:
            notes.append(
                f"Only {hierarchy.agreement:.0%} of the arrows fit any one order, so they were "
                "not taken to follow time."
            )
        elif reading not in ("ignore", problem.arrows):
            notes.append("The known facts overruled the stated direction. Check `arrows`.")
        elif hierarchy.depth > 0.5 and hierarchy.hub_lead * stated < -0.3:
            notes.append(
                "The arrows gather at the end that was called younger, which is the reverse of "
                "citation networks. Check `arrows`."
            )
    if edges and not problem.weighted and edges.weight is not None and len(edges.weight):
        usual = np.median(edges.weight)
        if (edges.weight != usual).mean() > 0.1:
            notes.append(
                "The edges' weights were not used. Where they count repeats they tend to add a "
                'point of precision: set `weight="weight"`.'
            )
    return notes
