"""Whether chains have converged: R-hat from their draws, an error from batch means, a verdict."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.special import ndtri

from tempclust_core.arrays import Floats, Ints, Node
from tempclust_core.jit import kernel
from tempclust_core.phrases import counted
from tempclust_core.results.diagnosis import Diagnosis

MAX_ERROR = 0.015
MAX_R_HAT = 1.05
"""Above it, a node's age is in dispute."""
MAX_DISPUTED_SHARE = 0.03
MIN_EFFECTIVE_SAMPLES = 100
SLOWEST_SHARE = 0.05
"""The effective sample size is that which all but this share of the nodes reach."""
MIN_BATCHES = 6
_NAMED, _NAME_LENGTH = 3, 30


class Findings(NamedTuple):
    chains: int
    nodes: Ints
    """Those outside a known seed. The next two go by their ranks."""
    r_hat: Floats
    effective_samples: Floats
    parameter_r_hat: Floats
    error: float
    """The root mean square standard error of p_uv."""
    frozen: bool = False
    """Whether nothing moves, though it could."""


def too_early(warming_up: bool) -> Diagnosis:
    cause = "the chains are still warming up" if warming_up else "there are too few sweeps to judge"
    return Diagnosis(False, f"Not converged yet: {cause}.", "Let it run longer.")


def diagnose(found: Findings, names: Sequence[Node]) -> Diagnosis:
    """Converged means that p_uv is accurate, and that the few nodes in dispute are named."""
    worst = np.argsort(-found.r_hat, kind="stable")[: int((found.r_hat > MAX_R_HAT).sum())]
    disputed = tuple(found.nodes[worst].tolist())
    effective = float(np.quantile(found.effective_samples, SLOWEST_SHARE))
    chains, accuracy = found.chains, f"A typical p_uv has a sampling error of ±{found.error:.3f}."
    restart = "Continue, or start again with a larger budget, which also warms up more slowly."
    if found.frozen:
        verdict, remedy = "Not converged: the chains do not move.", restart
    elif len(disputed) > MAX_DISPUTED_SHARE * len(found.nodes):
        subject = f"the age of {len(disputed):,} of {len(found.nodes):,} nodes"
        verdict = f"Not converged: the {chains} chains disagree on {subject}"
        verdict, remedy = f"{verdict} ({_listed(disputed, names)}). {accuracy}", restart
    elif (found.parameter_r_hat > MAX_R_HAT).any():
        verdict = f"Not converged: the {chains} chains disagree on the parameters. {accuracy}"
        remedy = restart
    elif found.error > MAX_ERROR or effective < MIN_EFFECTIVE_SAMPLES:
        verdict = f"Not converged yet: there are too few independent samples. {accuracy}"
        remedy = "Continue sampling."
    else:
        verdict, remedy = f"Converged: {chains} independent chains agree. {accuracy}", ""
        if disputed:
            verdict += (
                f" They still differ on the age of {counted(len(disputed), 'node')} "
                f"({_listed(disputed, names)}), whose range of ranks is widened to cover them all."
            )
    r_hat = min(float(np.append(found.r_hat, found.parameter_r_hat).max()), 99.0)
    return Diagnosis(not remedy, verdict, remedy, effective, r_hat, found.error, disputed=disputed)


def _listed(nodes: Sequence[int], names: Sequence[Node]) -> str:
    shown = [str(names[i]) for i in nodes[:_NAMED]]
    text = ", ".join(s if len(s) <= _NAME_LENGTH else f"{s[: _NAME_LENGTH - 1]}…" for s in shown)
    return text + (f" and {len(nodes) - _NAMED:,} more" if len(nodes) > _NAMED else "")


_CELLS = 1 << 20


def r_hat(draws: Floats) -> Floats:
    """Rank-normalised split R-hat of each row of [series, chain, draw].

    It is the greater of that of the values and that of their distances from the median, which sees
    chains that differ only in spread (Vehtari and others, 2021). A constant series gets 1.
    """
    series, chains, half = len(draws), draws.shape[1], draws.shape[2] // 2
    total, result = 2 * chains * half, np.empty(series)
    score = ndtri((np.arange(2 * total - 1) / 2 + 5 / 8) / (total + 1 / 4))
    step = max(_CELLS // total, 1)
    for start in range(0, series, step):
        part = draws[start : start + step]
        values = np.concatenate([part[..., :half], part[..., -half:]], axis=1).reshape(-1, total)
        values = np.ascontiguousarray(values, np.float32)
        order = values.argsort(axis=1)
        middle = np.take_along_axis(values, order[:, total // 2 - 1 : total // 2 + 1], axis=1)
        folded = np.abs(2 * values - middle.sum(axis=1, keepdims=True))
        result[start : start + step] = np.maximum(
            _scored_r_hat(values, order, score, half),
            _scored_r_hat(folded, folded.argsort(axis=1), score, half),
        )
    return result


@kernel
def _scored_r_hat(values: Floats, order: Ints, score: Floats, length: int) -> Floats:
    """Of rows that hold chains end to end. Ties at places i to j get ``score[i + j]``."""
    total, result = values.shape[1], np.ones(len(values))
    chain = np.arange(total) // length
    for row in range(len(values)):
        value, place = values[row], order[row]
        if value[place[0]] == value[place[-1]]:
            continue
        sums, squares, i = np.zeros(total // length), 0.0, 0
        while i < total:
            j = i
            while j + 1 < total and value[place[j + 1]] == value[place[i]]:
                j += 1
            for k in range(i, j + 1):
                sums[chain[place[k]]] += score[i + j]
            squares, i = squares + (j + 1 - i) * score[i + j] ** 2, j + 1
        within = (squares - (sums * sums).sum() / length) / (total - len(sums))
        between = (sums / length).var() * len(sums) / (len(sums) - 1)
        result[row] = np.sqrt((length - 1) / length + between / max(within, 1e-12))
    return result


class Accuracy(NamedTuple):
    """By series."""

    effective_samples: Floats
    error: Floats
    """The standard error of the mean."""


def accuracy(means: Floats, squares: Floats, batch_size: int) -> Accuracy:
    """From the means of each series and of its square, as [chain, batch, series].

    Chains are split in half. The error comes from the autocorrelation of the batch means, summed
    over Geyer's initial positive sequence, with the spread between chains counted in.
    """
    chains, half = len(means), means.shape[1] // 2
    means, squares = (x[:, -2 * half :].reshape(2 * chains, half, -1) for x in (means, squares))
    centre = means.mean(axis=1)
    between = centre.var(axis=0, ddof=1)
    within = np.maximum(squares.mean(axis=1) - centre**2, 0).mean(axis=0)
    constant = within + between < 1e-12

    centred = means - centre[:, None]
    covariance = (
        np.array(
            [
                (centred[:, lag:] * centred[:, : half - lag]).sum(axis=1).mean(axis=0)
                for lag in range(half)
            ]
        )
        / half
    )
    covariance += between - covariance[0] / (half - 1)
    covariance[0] = centred.var(axis=1).mean(axis=0) + between
    paired = covariance[: half - 1 : 2] + covariance[1::2]
    positive = np.where(np.minimum.accumulate(paired) > 0, paired, 0)
    long_run = np.maximum(2 * positive.sum(axis=0) - covariance[0], covariance[0])
    error_squared = long_run / (2 * chains * half)
    draws = 2 * chains * half * batch_size
    effective = np.minimum((within + between) / np.maximum(error_squared, 1e-300), draws)
    return Accuracy(np.where(constant, draws, effective), np.sqrt(error_squared))
