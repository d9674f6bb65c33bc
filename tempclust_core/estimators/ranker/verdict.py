"""How right the ranker expects to be, what it doubts, and how it says so."""

import numpy as np
from scipy.special import expit, ndtr

from tempclust_core.arrays import Floats, Ints
from tempclust_core.estimators.problem import Problem
from tempclust_core.estimators.ranker.evidence import Belief, Evidence
from tempclust_core.estimators.ranker.hierarchy import Hierarchy
from tempclust_core.estimators.ranker.prior import (
    BY_ARROWS,
    BY_AXIS,
    Prior,
    Reading,
    Shape,
)
from tempclust_core.estimators.ranker.seriation import ends_of
from tempclust_core.known import Known, is_given
from tempclust_core.phrases import counted
from tempclust_core.results.chances import Chances, log_odds
from tempclust_core.results.diagnosis import NINETY, Diagnosis, Interval
from tempclust_core.results.estimate import Axis, Candidate, Dispute, Estimate

SAMPLED_PAIRS = 20_000
LEAST_ERROR, EXPECTATION_ERROR = 0.008, 0.01
CHANCE, BARELY = 0.55, 0.58
"""A precision below the first is about chance, and below the second hardly better."""
OPEN_DIRECTION = 0.3
"""The older end is asked for while the less likely direction has this share of the two."""
MAX_DISPUTES, NOTABLE = 20, 0.1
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


def leading_reading(prior: Prior, chances: Floats) -> Reading:
    """The likeliest reading of the likeliest basis."""
    bases = np.array([reading.basis for reading in prior.readings])
    of_basis = (bases[:, None] == bases) @ chances
    return prior.readings[np.lexsort((chances, of_basis))[-1]]


def open_axis(
    shape: Shape, prior: Prior, chances: Floats, link: tuple[float, float]
) -> Axis | None:
    """The axis or hierarchy that orders the nodes, if it is not known which way."""
    basis = leading_reading(prior, chances).basis
    pair = [i for i, reading in enumerate(prior.readings) if reading.basis == basis]
    if len(pair) < 2 or chances[pair].min() < OPEN_DIRECTION * chances[pair].sum():
        return None
    along = (prior.readings[pair[0]].mean - prior.readings[pair[1]].mean) / 2
    answered = Belief.around(chances[pair].sum() * along)
    margins = answered.margin(
        *np.random.default_rng(0).integers(len(along), size=(2, SAMPLED_PAIRS))
    )
    precision = float(expit(log_odds(abs(margins), *link)).mean())
    return Axis(ends_of(along, shape.graph), precision) if precision >= BARELY else None


def find_disputes(known: Known, expected: Belief) -> tuple[Dispute, ...]:
    """The given dates that the rest speaks against. ``expected`` is without a node's own date."""
    no_pairs = known.without(np.zeros(known.n, bool), np.ones(len(known.pairs), bool))
    dates = Evidence(no_pairs, np.random.default_rng(0))
    nodes = np.flatnonzero(dates.informed & ~known.seed)
    noise, mean, variance = 1 / dates.weight[nodes], expected.mean[nodes], expected.variance[nodes]
    chance = 2 * ndtr(-abs(dates.shift[nodes] * noise - mean) / np.sqrt(variance + noise))
    worst = [i for i in np.argsort(chance)[:MAX_DISPUTES] if chance[i] < NOTABLE]
    seeds, sides = known.seed.sum(), np.array([0, -NINETY, NINETY])

    def ranks(i: int) -> Interval:
        shares = ndtr(mean[i] + sides * np.sqrt(variance[i]))
        return Interval(*(seeds + shares * (known.n - seeds - 1)).tolist())

    return tuple(Dispute(int(nodes[i]), ranks(i), float(chance[i])) for i in worst)


def diagnose(estimate: Estimate, basis: str, gain: float) -> Diagnosis:
    """``basis`` is what the graph contributes, and ``gain`` that of ten dates elsewhere."""
    known, precision = estimate.known, estimate.predicted_precision
    if precision is None:
        return Diagnosis(True, "Every pair's order was given.")
    low, high = estimate.predicted_range
    figure = f"about {precision:.0%} of the whole ranking's pairs should be right"
    if estimate.axis:
        one, other = (", ".join(repr(str(node)) for node in end[:3]) for end in estimate.ends)
        return Diagnosis(
            True,
            f"The order comes from {basis}, but nothing shows which end is old. So {figure}, "
            f"and {estimate.axis.precision:.0%} once that is known.",
            f"Which end is older: that of {one}, or that of {other}? Give the first node of each "
            "as a known pair.",
        )
    figure += f" ({low:.0%} to {high:.0%})"
    if precision < BARELY:
        figure += (
            f", which is {'about chance' if precision < CHANCE else 'little better than a coin'}"
        )
    if not known.has_facts:
        sentence = f"This order rests only on {basis}: going by other real networks, {figure}."
        remedy = (
            "Give the dates of ten nodes chosen at random: they show how age works here, and on "
            f"other networks added {100 * gain:.0f} points of precision on average."
        )
    else:
        counts = {"date": int((known.level >= 0).sum()), "known pair": len(known.pairs)}
        facts = " and ".join(counted(count, what) for what, count in counts.items() if count)
        sentence = f"This order rests on {facts} and on {basis}: {figure}."
        remedy = "Date more nodes, chosen at random, to improve it and narrow that range."
    return Diagnosis(True, sentence, remedy if high - low > 0.06 else "")


def describe_basis(reading: Reading, shape: Shape, weighted: bool) -> str:
    network = "network" if shape.sides is None else "two-mode network"
    if reading.basis == BY_ARROWS:
        return f"the arrows, read as pointing to the {reading.arrows.removeprefix('to-')} node"
    if reading.basis == BY_AXIS:
        return f"the long axis of this {network}"
    signs = "how well connected each node is" + " (weights included)" * weighted
    return signs if shape.sides is None else f"{signs}, which says little in a {network}"


def input_notes(problem: Problem, hierarchy: Hierarchy | None, reading: str) -> tuple[str, ...]:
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
    if not problem.weighted and edges.weight is not None and len(edges.weight):
        usual = np.median(edges.weight)
        if (edges.weight != usual).mean() > 0.1:
            notes.append(
                "The edges' weights were not used. Where they count repeats they tend to add a "
                'point of precision: set `weight="weight"`.'
            )
    return tuple(notes)
