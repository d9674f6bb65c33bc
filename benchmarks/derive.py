"""Derive the ranker's constants from the corpus: ``python -m benchmarks.derive FOLDER``."""

import json
import sys
from collections import Counter
from dataclasses import asdict, dataclass, replace
from pathlib import Path

import numpy as np
from scipy.optimize import minimize_scalar
from scipy.special import expit, log_expit

from benchmarks.corpus_data import USUAL_NODES, Sample, read_corpus
from tempclust_core.arrays import Floats
from tempclust_core.estimators.methods.learned.beliefs import Belief, Evidence
from tempclust_core.estimators.methods.learned.experience import BEND, FILE, SLOPE_DATES, Experience
from tempclust_core.estimators.methods.learned.guessing.arrows import Hierarchy, find_hierarchy
from tempclust_core.estimators.methods.learned.guessing.guess import first_guess
from tempclust_core.estimators.methods.learned.guessing.signs import (
    SIGNS,
    normal_scores,
    signs_of_age,
)
from tempclust_core.estimators.methods.learned.steps import finish
from tempclust_core.estimators.methods.learned.training.covariance import PARTS
from tempclust_core.estimators.methods.learned.training.mixture import OWN, Mixture, usual_mixture
from tempclust_core.estimators.methods.learned.training.prior import (
    Likeness,
    PriorLearner,
    find_likeness,
)
from tempclust_core.known import Known
from tempclust_core.results.latent import log_odds

RIDGE = 0.5
SHARE_ROUNDS, SHARE_DATES = 8, 30
LINK_DRAWS, LINK_PAIRS = 8, 1_000


@dataclass(frozen=True, eq=False)
class Studied:
    """What is worked out once for a network, whichever constants are then tried."""

    sample: Sample
    signs: Floats
    hierarchy: Hierarchy | None
    likeness: Likeness | None

    @property
    def has_generations(self) -> bool:
        return self.hierarchy is not None and self.hierarchy.order * self.hierarchy.depth > 0.5

    def train(
        self, learned: Experience, dates: int, rng: np.random.Generator
    ) -> tuple[Floats, Mixture]:
        """The margins of (older, younger) pairs of undated nodes, given that many dates."""
        assert self.likeness
        n, times = self.sample.n, self.sample.times
        rows = rng.permutation(len(self.likeness.sample))[:dates]
        nodes, parts = self.likeness.sample[rows], self.likeness.parts[:, rows][:, :, rows]
        guess, known = first_guess(self.signs, self.hierarchy, "auto", learned), Known.nothing(n)
        known.level[nodes] = np.unique(times[nodes], return_inverse=True)[1]
        likeness = replace(self.likeness, guess=guess, sample=nodes, parts=parts)
        learner = PriorLearner(likeness, usual_mixture(guess, learned), known.seed, rng)
        belief: Belief = finish(learner.learn(Evidence(known, rng)))
        u, v = rng.choice(np.flatnonzero(known.level < 0), (2, LINK_PAIRS))
        sign = np.sign(times[v] - times[u])
        shares = learner.mixture
        relative = shares.variances / guess.unexplained, shares.own_variance / guess.unexplained
        return (belief.margin(u, v) * sign)[sign != 0], Mixture(shares.readings, *relative)


def study(samples: list[Sample]) -> list[Studied]:
    """The larger networks teach only the first guess."""
    rng, studied = np.random.default_rng(0), []
    for sample in samples:
        graph, likeness = sample.edges.simple, None
        signs = finish(signs_of_age(graph, sample.edges))
        hierarchy = finish(find_hierarchy(sample.edges, rng)) if sample.edges.directed else None
        if sample.n <= USUAL_NODES:
            guess, nobody = first_guess(signs, hierarchy, "auto", _START), np.zeros(graph.n, bool)
            likeness = finish(find_likeness(graph, guess, nobody, ~nobody, rng))
        studied.append(Studied(sample, signs, hierarchy, likeness))
    return studied


_START = Experience(
    dict.fromkeys(SIGNS, -0.05), 0.8, dict.fromkeys(PARTS, 0.025) | {OWN: 0.5}, [], 0, 0
)


def derive(studied: list[Studied]) -> Experience:
    rng, usual = np.random.default_rng(0), [each for each in studied if each.likeness]
    learned = replace(
        _START,
        signs=_sign_weights([each for each in studied if not each.has_generations]),
        arrows=_arrow_weight([each for each in studied if each.has_generations]),
    )
    weight = _family_weights(usual)
    for _ in range(SHARE_ROUNDS):  # Expectation-maximisation.
        found = [each.train(learned, SHARE_DATES, rng)[1] for each in usual * 2]
        mean = np.tile(weight, 2) / 2 @ [[*each.variances, each.own_variance] for each in found]
        learned = replace(learned, shares=dict(zip((*PARTS, OWN), mean.tolist(), strict=True)))

    margins = [
        [
            np.concatenate([each.train(learned, dates, rng)[0] for _ in range(LINK_DRAWS)])
            for each in usual
        ]
        for dates in SLOPE_DATES
    ]
    slopes = [_slope(row, weight) for row in margins]
    precision = np.array([[(1 + np.sign(m).mean()) / 2 for m in row] for row in margins])
    claimed = np.array([expit(log_odds(abs(m), slopes[0], BEND)).mean() for m in margins[0]])
    spread = float(weight @ (claimed - precision[0]) ** 2) ** 0.5
    gain = float(weight @ (precision[1] - precision[0]))
    return replace(learned, slopes=slopes, spread=spread, gain_from_ten_dates=gain)


def _family_weights(studied: list[Studied]) -> Floats:
    sizes = Counter(each.sample.family for each in studied)
    return np.array([1 / sizes[each.sample.family] / len(sizes) for each in studied])


def _sign_weights(studied: list[Studied]) -> dict[str, float]:
    """Ridge regression sets the direction, and least squares its length."""
    square, pull = np.zeros((len(SIGNS),) * 2), np.zeros(len(SIGNS))
    for each, weight in zip(studied, _family_weights(studied), strict=True):
        square += weight * each.signs.T @ each.signs / each.sample.n
        pull += weight * each.signs.T @ normal_scores(each.sample.times) / each.sample.n
    direction = np.linalg.solve(square + RIDGE * np.eye(len(SIGNS)), pull)
    weights = direction * (direction @ pull) / (direction @ square @ direction)
    return dict(zip(SIGNS, weights.tolist(), strict=True))


def _arrow_weight(studied: list[Studied]) -> float:
    slopes = [
        abs(np.mean(normal_scores(each.hierarchy.height) * normal_scores(each.sample.times)))
        for each in studied
        if each.hierarchy
    ]
    return float(_family_weights(studied) @ slopes)


def _slope(margins: list[Floats], weight: Floats) -> float:
    """The one that makes the true order of the pairs likeliest."""
    pooled, sizes = np.concatenate(margins), list(map(len, margins))
    share = np.repeat(weight / sizes, sizes)
    best = minimize_scalar(lambda s: -share @ log_expit(log_odds(pooled, s, BEND)), bounds=(0.5, 3))
    return float(best.x)


def main() -> None:
    learned = derive(study(list(read_corpus(Path(sys.argv[1])))))
    rounded = json.loads(
        json.dumps(asdict(learned)), parse_float=lambda text: round(float(text), 4)
    )
    FILE.write_text(json.dumps(rounded, indent=2) + "\n")


if __name__ == "__main__":
    main()
