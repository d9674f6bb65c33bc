"""Derive the ranker's constants from real networks: ``python -m benchmarks.derive FOLDER``."""

import json
import sys
import zlib
from collections import Counter
from dataclasses import asdict, dataclass, replace
from pathlib import Path

import numpy as np
import pandas as pd
from scipy.optimize import minimize_scalar
from scipy.special import expit, log_expit

from benchmarks.corpus_data import FOLDERS, USUAL_NODES, Sample, read_corpus
from tempclust_core.arrays import Floats
from tempclust_core.estimators.problem import make_problem
from tempclust_core.estimators.ranker import prior as priors
from tempclust_core.estimators.ranker.evidence import Belief, Evidence
from tempclust_core.estimators.ranker.gaussian_process import (
    OWN,
    GaussianProcess,
    Observations,
    fit_variances,
    usual_variances,
)
from tempclust_core.estimators.ranker.kernels import KERNELS
from tempclust_core.estimators.ranker.prior import Constants, Prior, Shape
from tempclust_core.estimators.ranker.ranker import BEND, SLOPE_DATES
from tempclust_core.estimators.ranker.signs import SIGNS, normal_scores
from tempclust_core.known import Known
from tempclust_core.results.chances import log_odds

RIDGE = 0.5
POOL = 128
"""Dates are drawn from this many nodes of a network, so that its kernels are built once."""
SHARE_ROUNDS, SHARE_DATES, POOLED_FAMILIES = 6, 50, 4
DRAWS, PAIRS = {0: 1, 3: 12, 10: 8, 50: 3}, 3_000
BASES = (priors.BY_SIGNS, priors.BY_ARROWS, priors.BY_AXIS)
START = Constants(
    dict.fromkeys(SIGNS, -0.05),
    0.8,
    dict.fromkeys(BASES, dict.fromkeys(KERNELS, 0.15) | {OWN: 0.4}),
    [],
    0,
    0,
)


@dataclass(frozen=True, eq=False)
class Studied:
    """What is worked out once for a network, whichever constants are then tried."""

    sample: Sample
    shape: Shape
    process: GaussianProcess | None

    @property
    def has_generations(self) -> bool:
        hierarchy = self.shape.hierarchy
        return hierarchy is not None and hierarchy.order * hierarchy.depth > 0.5

    def prior(self, learned: Constants) -> Prior:
        return priors.first_guess(self.shape, "auto", learned)

    def observe(self, prior: Prior, dates: int, draw: int) -> tuple[GaussianProcess, Observations]:
        assert self.process
        rng = np.random.default_rng([zlib.crc32(self.sample.name.encode()), dates, draw])
        rows = rng.permutation(len(self.process.sample))[:dates]
        nodes, matrices = self.process.sample[rows], self.process.matrices[:, rows][:, :, rows]
        known = Known.nothing(self.sample.n)
        times, known.level[nodes] = np.unique(self.sample.times[nodes], return_inverse=True)
        observed = Observations.of(Evidence(replace(known, times=times), rng), known.seed)
        return replace(self.process, prior=prior, sample=nodes, matrices=matrices), observed

    def margins(self, prior: Prior, learned: Constants, dates: int) -> Floats:
        """Those of (older, younger) pairs of undated nodes, over the draws of that many dates."""
        times, found = self.sample.times, []
        for draw in range(DRAWS[dates]):
            process, observed = self.observe(prior, dates, draw)
            mean = prior.mean(prior.chances)
            if len(observed.nodes):
                fitted = process.fit(observed, usual_variances(prior, learned))
                mean = process.posterior(observed, fitted).mean
            rest = np.setdiff1d(np.flatnonzero(~np.isnan(times)), process.sample)
            u, v = np.random.default_rng(draw).choice(rest, (2, PAIRS))
            sign = np.sign(times[v] - times[u])
            found.append((Belief.around(mean).margin(u, v) * sign)[sign != 0])
        return np.concatenate(found)


def study(sample: Sample) -> Studied:
    """The larger networks teach only the first guess."""
    rng, process = np.random.default_rng(0), None
    shape = priors.shape_of(make_problem(sample.edges, arrows="auto", weight="weight"), rng)
    if sample.n <= USUAL_NODES:
        pool = np.argsort(np.argsort(rng.random(sample.n) + np.isnan(sample.times))) < POOL
        prior = priors.first_guess(shape, "auto", START)
        process = GaussianProcess.of(shape.graph, prior, prior.features, pool, rng)
    return Studied(sample, shape, process)


def derive(studied: list[Studied]) -> Constants:
    usual = [each for each in studied if each.process]
    one_mode = [each for each in studied if each.shape.sides is None]
    learned = replace(
        START,
        signs=_sign_weights([each for each in one_mode if not each.has_generations]),
        arrows=_arrow_weight([each for each in one_mode if each.has_generations]),
    )
    for _ in range(SHARE_ROUNDS):
        learned = replace(learned, shares=_shares(usual, learned))

    weight, guesses = family_weights(usual), [each.prior(learned) for each in usual]
    margins = [
        [each.margins(guess, learned, dates) for each, guess in zip(usual, guesses, strict=True)]
        for dates in SLOPE_DATES
    ]
    slopes = [_slope(row, weight) for row in margins]
    precision = np.array([[(1 + np.sign(m).mean()) / 2 for m in row] for row in margins])
    claimed = np.array([expit(log_odds(abs(m), slopes[0], BEND)).mean() for m in margins[0]])
    directed = [each.shape.elongation < 0.5 for each in usual]
    spread = float(np.average((claimed - precision[0]) ** 2, weights=weight * directed)) ** 0.5
    gain = float(weight @ (precision[1] - precision[0]))
    return replace(learned, slopes=slopes, spread=spread, gain_from_ten_dates=gain)


def family_weights(studied: list[Studied]) -> Floats:
    sizes = Counter(each.sample.family for each in studied)
    return np.array([1 / sizes[each.sample.family] / len(sizes) for each in studied])


def _sign_weights(studied: list[Studied]) -> dict[str, float]:
    """Ridge regression sets the direction, and least squares its length."""
    square, pull = np.zeros((len(SIGNS),) * 2), np.zeros(len(SIGNS))
    for each, weight in zip(studied, family_weights(studied), strict=True):
        timed = ~np.isnan(each.sample.times)
        signs = each.shape.signs[timed] * priors.sign_effect(each.shape)
        square += weight * signs.T @ signs / timed.sum()
        pull += weight * signs.T @ normal_scores(each.sample.times[timed]) / timed.sum()
    direction = np.linalg.solve(square + RIDGE * np.eye(len(SIGNS)), pull)
    weights = direction * (direction @ pull) / (direction @ square @ direction)
    return dict(zip(SIGNS, weights.tolist(), strict=True))


def _arrow_weight(studied: list[Studied]) -> float:
    square = pull = 0.0
    for each, weight in zip(studied, family_weights(studied), strict=True):
        timed = ~np.isnan(each.sample.times)
        height = each.prior(replace(START, arrows=1)).readings[1].mean[timed]
        square += weight * np.mean(height**2)
        pull += weight * abs(np.mean(height * normal_scores(each.sample.times[timed])))
    return float(pull / square)


def _shares(studied: list[Studied], learned: Constants) -> dict[str, dict[str, float]]:
    """A step of expectation-maximisation. Each basis is drawn towards the mean of all."""
    total, count = np.zeros((len(BASES), len(KERNELS) + 1)), np.zeros((len(BASES), 1))
    families = len({each.sample.family for each in studied})
    for each, weight in zip(studied, family_weights(studied) * families, strict=True):
        prior = each.prior(learned)
        usual, rows = (
            usual_variances(prior, learned),
            [BASES.index(r.basis) for r in prior.readings],
        )
        open_variance = [[Belief.around(r.mean).variance[0]] for r in prior.readings]
        for draw in range(DRAWS[SHARE_DATES]):
            process, observed = each.observe(prior, SHARE_DATES, draw)
            nodes = process.sample
            residuals = observed.target[nodes] - [r.mean[nodes] for r in prior.readings]
            found, _ = fit_variances(process.matrices, residuals, observed.noise[nodes], usual)
            share = weight / DRAWS[SHARE_DATES] * process.fit(observed, usual).chances[:, None]
            np.add.at(total, rows, share * found / open_variance)
            np.add.at(count, rows, share)
    pooled = POOLED_FAMILIES * total.sum(axis=0) / count.sum()
    shares = (total + pooled) / (count + POOLED_FAMILIES)
    return pd.DataFrame(shares, list(BASES), [*KERNELS, OWN]).to_dict("index")


def _slope(margins: list[Floats], weight: Floats) -> float:
    """The one that makes the true order of the pairs likeliest."""
    pooled, sizes = np.concatenate(margins), list(map(len, margins))
    share = np.repeat(weight / sizes, sizes)
    best = minimize_scalar(lambda s: -share @ log_expit(log_odds(pooled, s, BEND)), bounds=(0.5, 3))
    return float(best.x)


def main() -> None:
    samples = (each for folder in FOLDERS for each in read_corpus(Path(sys.argv[1]) / folder))
    text = json.dumps(asdict(derive(list(map(study, samples)))))
    rounded = json.loads(text, parse_float=lambda number: round(float(number), 4))
    priors.CONSTANTS_FILE.write_text(json.dumps(rounded, indent=2) + "\n")


if __name__ == "__main__":
    main()
