"""The first guess: what kind of network it is, and how time may run in one of that kind.

Each reading of the graph is a hypothesis, with a mean latent time for every node and a prior
chance. Known facts then choose among them.
"""

import json
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import NamedTuple

import numpy as np
from scipy import sparse

from tempclust_core.arrays import Bools, Floats, Ints
from tempclust_core.estimators.problem import Problem
from tempclust_core.estimators.ranker.hierarchy import Hierarchy, find_hierarchy, ramp
from tempclust_core.estimators.ranker.seriation import LongAxis, find_axis, find_sides
from tempclust_core.estimators.ranker.signs import (
    SIGNS,
    normal_scores,
    signs_of_age,
    summed_weights,
)
from tempclust_core.graphs import IndexedGraph

BY_SIGNS, BY_ARROWS, BY_AXIS = "signs", "arrows", "axis"
DOUBT = 0.007
"""The least chance of a reading of the arrows, so that enough facts can overrule the others."""
SHALLOW = 0.35
"""What is left to arrows that run one way but form no generations, of their chance or effect."""
AXIS_CHANCES = (0.15, 0.85)
"""That the axis is time, in a graph with no gradient and in one with a clear one."""
AXIS_EFFECT, NEAR_FOREST = 0.9, 0.55
TWO_MODE_SIGNS = 0.4
"""What is left of the signs of age in a two-mode network, where they often mislead."""
TILT = 0.55
"""The chance of the likelier direction of an axis. It is enough to keep the ranking on it."""
RECENT_ODDS = 4.0
PLAIN_OFFSET = 2.5
"""In standard errors of the mean of a random sample."""
CONSTANTS_FILE = Path(__file__).with_name("constants.json")


@dataclass(frozen=True)
class Constants:
    """What was learned from real networks. ``python -m benchmarks.derive`` writes the file."""

    signs: dict[str, float]
    """How much each sign of age moves a node's latent time."""
    arrows: float
    """The same for the height in a hierarchy of arrows that follow time."""
    shares: dict[str, dict[str, float]]
    """By basis of a reading: of what it leaves open, the share that each kernel explains."""
    slopes: list[float]
    """Of the log odds of p_uv with 0, 10 and 50 dates, before this network has tested it."""
    spread: float
    """How far, with nothing known, a network's precision typically lies from what is claimed."""
    gain_from_ten_dates: float


@cache
def constants() -> Constants:
    return Constants(**json.loads(CONSTANTS_FILE.read_text("utf-8")))


@dataclass(frozen=True, eq=False)
class Shape:
    """What the graph shows before any fact."""

    graph: IndexedGraph
    signs: Floats
    unevenness: float = 1.0
    """The standard deviation of the logarithms of the nodes' strengths."""
    hierarchy: Hierarchy | None = None
    """Of a directed graph, whether or not its arrows are to be used."""
    sides: Ints | None = None
    axis: LongAxis | None = None

    @property
    def connected(self) -> float:
        """The share of the nodes that are in the largest component."""
        return float(np.bincount(self.graph.components).max() / self.graph.n)

    @property
    def elongation(self) -> float:
        """From 0 to 1: how clearly the network is one gradient.

        Many one-mode networks have an arch that is not time, so they need a clearer one.
        """
        gradient = self.axis.gradient * ramp(self.connected, 0.4, 0.7) if self.axis else 0.0
        return ramp(gradient, *((0.82, 0.92) if self.sides is None else (0.25, 0.55)))


def shape_of(problem: Problem, rng: np.random.Generator) -> Shape:
    graph, edges = problem.graph, problem.edges
    weights = summed_weights(edges) if problem.weighted else graph.adjacency.astype(float)
    hierarchy = find_hierarchy(edges, rng) if edges.directed else None
    generations = hierarchy.order * hierarchy.depth if hierarchy else 0.0
    sides = find_sides(edges, generations > 0.5)
    axis = None
    if generations < 0.9 or problem.arrows == "ignore":
        links, ways = _damped(weights, graph), (1.0,) if sides is None else (0.0, 0.3)
        axes = [axis for way in ways if (axis := find_axis(graph, links, way, rng))]
        axis = max(axes, key=lambda each: min(each.gradient, 0.6), default=None)
    strength = weights.sum(axis=1)
    unevenness = float(np.log(strength[strength > 0]).std()) if strength.any() else 0.0
    return Shape(graph, signs_of_age(graph, weights), unevenness, hierarchy, sides, axis)


def _damped(weights: sparse.csr_array, graph: IndexedGraph) -> sparse.csr_array:
    """log(1 + w) in units of the median, so that a few heavy edges do not make the axis."""
    given, damped = weights.data[weights.data > 0], weights.copy()
    damped.data = np.log1p(weights.data / (np.median(given) if len(given) else 1))
    return damped if len(given) == len(graph.indices) else damped + 1e-3 * graph.adjacency


class Reading(NamedTuple):
    basis: str
    mean: Floats
    chance: float
    arrows: str = "ignore"


@dataclass(frozen=True, eq=False)
class Prior:
    readings: list[Reading]
    """By the signs of age; then any others, in pairs that run opposite ways."""
    features: Floats
    """What the readings were made from, a row a node."""

    @property
    def chances(self) -> Floats:
        chances = np.array([reading.chance for reading in self.readings])
        return chances / chances.sum()

    def mean(self, chances: Floats) -> Floats:
        return chances @ np.array([reading.mean for reading in self.readings])

    def centred_on(self, dated: Bools) -> "Prior":
        """Dates are scored among themselves, so their mean is 0 even if all are recent.

        Each reading is shifted to match, if the dated nodes plainly lie to one side of it. It is
        mostly the old that lack dates, so a reading gains if it makes the dated nodes young.
        """

        def centred(reading: Reading) -> Reading:
            offset = reading.mean[dated].mean() - reading.mean.mean()
            plain = PLAIN_OFFSET**2 * reading.mean.var() / dated.sum()
            shift = offset * (1 - plain / offset**2) if offset**2 > plain else 0
            odds = RECENT_ODDS ** float(np.clip(2 * shift, -0.5, 0.5) * (reading.basis != BY_SIGNS))
            return reading._replace(mean=reading.mean - shift, chance=reading.chance * odds)

        return Prior(list(map(centred, self.readings)), self.features) if dated.any() else self


def first_guess(shape: Shape, arrows: str, learned: Constants) -> Prior:
    plain = shape.signs @ np.array([learned.signs[name] for name in SIGNS]) * sign_effect(shape)
    by_arrows, features, rest = [], shape.signs, 1.0
    if shape.hierarchy and arrows != "ignore":
        by_arrows = _arrow_readings(shape.hierarchy, arrows, shape.connected * learned.arrows)
        rest = max(1 - sum(reading.chance for reading in by_arrows), DOUBT)
        incoming, outgoing = shape.hierarchy.incoming, shape.hierarchy.outgoing
        ends = (shape.hierarchy.height, incoming, outgoing, (incoming + 0.5) / (outgoing + 0.5))
        features = np.column_stack([features, *map(normal_scores, ends)])
    by_axis = _axis_readings(shape, shape.axis, plain, rest) if shape.axis else []
    rest -= sum(reading.chance for reading in by_axis)
    by_signs = Reading(BY_SIGNS, plain * (1.001 - shape.elongation), rest)
    return Prior([by_signs, *by_arrows, *by_axis], features)


def sign_effect(shape: Shape) -> float:
    """Signs of age say more where nodes differ much in strength and most are connected."""
    degree = shape.graph.degree
    like_random = degree.mean() > 3 and 0.75 < degree.var() / degree.mean() < 1.25
    effect = max(shape.connected, 0.3) * (0.55 + 0.4 * min(shape.unevenness, 2.5))
    if like_random and shape.unevenness < 0.7:
        return 0.3 * effect
    return effect if shape.sides is None else TWO_MODE_SIGNS * effect


def _arrow_readings(hierarchy: Hierarchy, arrows: str, effect: float) -> list[Reading]:
    deep = SHALLOW + (1 - SHALLOW) * hierarchy.depth
    effect = max(effect, 0.3) * (1 + 0.15 * ramp(float(hierarchy.height.std()), 2, 6))
    if arrows == "auto":
        chance, effect = hierarchy.order * deep, effect * (0.7 + 0.3 * hierarchy.depth)
        lead = hierarchy.hub_lead
        sureness = (0.5 - (1 - TILT) * np.exp(-8 * abs(lead))) * hierarchy.depth
        to_older = 0.5 + np.copysign(sureness, lead)
    else:
        chance, effect, to_older = hierarchy.order, effect * deep, float(arrows == "to-older")
    mean = effect * normal_scores(hierarchy.height.round(6))
    return [
        Reading(BY_ARROWS, mean, chance * to_older + DOUBT, "to-older"),
        Reading(BY_ARROWS, -mean, chance * (1 - to_older) + DOUBT, "to-younger"),
    ]


def _axis_readings(shape: Shape, axis: LongAxis, plain: Floats, rest: float) -> list[Reading]:
    """With no clear gradient in a one-mode graph, the axis only adds to the signs of age."""
    clear, two_mode = shape.elongation, shape.sides is not None
    chance = rest * float(np.interp(clear, (0, 1), AXIS_CHANCES))
    alone = 1.0 if two_mode else clear
    base, effect = 0.8 * (1 - alone) * plain, AXIS_EFFECT * (0.65 + 0.35 * alone)
    if two_mode:  # One that is nearly a forest has an arch whatever shaped it.
        effect *= float(np.interp(shape.graph.degree.mean(), (2, 4), (NEAR_FOREST, 1)))
    # The denser end is more often the older in a one-mode network, and the younger in two modes.
    turn = 1 if (axis.position @ plain >= 0) != two_mode else -1
    along, tilt = turn * effect * axis.position, 0.5 + (TILT - 0.5) * clear
    return [
        Reading(BY_AXIS, base + along, chance * tilt),
        Reading(BY_AXIS, base - along, chance * (1 - tilt)),
    ]
