"""The first guess at each node's latent time, before any known fact."""

from dataclasses import dataclass

import numpy as np

from tempclust_core.arrays import Floats
from tempclust_core.estimators.methods.learned.beliefs import Belief
from tempclust_core.estimators.methods.learned.experience import Experience
from tempclust_core.estimators.methods.learned.guessing.arrows import Hierarchy
from tempclust_core.estimators.methods.learned.guessing.signs import SIGNS, normal_scores

READINGS = ("ignore", "to-older", "to-younger")
"""What each reading makes of the arrows."""
DOUBT = 0.02
"""The least chance of any reading of the arrows, so that enough facts can overrule it."""
SHALLOW = 0.35
"""How much of their effect is left to arrows that follow time but form no generations."""


@dataclass(frozen=True, eq=False)
class Guess:
    """Rival readings of the graph, a row each, and the chance of each."""

    readings: Floats
    """The first, by signs of age, is the only one where no arrows are used."""
    chances: Floats
    features: Floats
    """What the readings were made from, a row a node."""

    @property
    def mean(self) -> Floats:
        return self.chances @ self.readings

    @property
    def unexplained(self) -> float:
        return float(Belief.around(self.mean).variance[0])


def first_guess(
    signs: Floats, hierarchy: Hierarchy | None, arrows: str, learned: Experience
) -> Guess:
    plain = signs @ np.array([learned.signs[name] for name in SIGNS])
    if hierarchy is None:
        return Guess(plain[None], np.ones(1), signs)
    height = normal_scores(hierarchy.height.round(6))
    if arrows == "auto":
        effect, trust = 1.0, hierarchy.order * hierarchy.depth
        sureness = 1 - 0.15 * np.exp(-3 * abs(hierarchy.hub_lead))
        to_older = sureness if hierarchy.hub_lead >= 0 else 1 - sureness
    else:
        effect, trust = SHALLOW + (1 - SHALLOW) * hierarchy.depth, hierarchy.order
        to_older = float(arrows == "to-older")
    chances = np.array([1 - trust, trust * to_older, trust * (1 - to_older)]) + DOUBT / 3
    by_arrows = effect * learned.arrows * height
    incoming, outgoing = hierarchy.incoming, hierarchy.outgoing
    sides = map(normal_scores, (incoming, outgoing, (incoming + 0.5) / (outgoing + 0.5)))
    features = np.column_stack([signs, height, *sides])
    return Guess(np.stack([plain, by_arrows, -by_arrows]), chances / chances.sum(), features)
