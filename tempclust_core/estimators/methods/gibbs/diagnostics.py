"""Do the chains agree? Split R-hat, effective sample size and the error of p_uv."""

from typing import NamedTuple

import numpy as np

from tempclust_core.arrays import Floats
from tempclust_core.results.diagnosis import Diagnosis

MAX_R_HAT = 1.05
MIN_EFFECTIVE_SAMPLES = 100
MAX_ERROR = 0.025
MIN_BATCHES = 6


class Agreement(NamedTuple):
    """By series."""

    r_hat: Floats
    effective_samples: Floats
    error: Floats
    """The standard error of the mean."""


def agreement(means: Floats, squares: Floats, batch_size: int) -> Agreement:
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
    length = half * batch_size
    r_hat = np.sqrt((within + between) / np.maximum(within * length / (length - 1), 1e-12))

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
    draws = 2 * chains * length
    effective = np.minimum((within + between) / np.maximum(error_squared, 1e-300), draws)
    return Agreement(
        np.where(constant, 1.0, r_hat), np.where(constant, draws, effective), np.sqrt(error_squared)
    )


def too_early(warming_up: bool) -> Diagnosis:
    cause = "the chains are still warming up" if warming_up else "there are too few sweeps to judge"
    return Diagnosis(False, f"Not converged yet: {cause}.", "Let it run longer.")


def diagnose(ranks: Agreement, parameters: Agreement, error: float, chains: int) -> Diagnosis:
    """A verdict from the non-seed nodes' ranks, any fitted parameters, and the error of p_uv."""
    r_hat = float(np.max(np.append(ranks.r_hat, parameters.r_hat)))
    effective = float(np.min(np.append(ranks.effective_samples, parameters.effective_samples)))
    accuracy = f"A typical p_uv has a sampling error of ±{error:.3f}."
    disputed = int((ranks.r_hat > MAX_R_HAT).sum())
    if r_hat > MAX_R_HAT:
        subject = f"the age of {disputed:,} of {len(ranks.r_hat):,} nodes" if disputed else "p or r"
        verdict = f"Not converged: the {chains} chains disagree on {subject}. {accuracy}"
        remedy = "Continue, or start again with a larger budget, which also warms up more slowly."
    elif effective < MIN_EFFECTIVE_SAMPLES or error > MAX_ERROR:
        verdict = f"Not converged yet: the chains agree, but on few independent samples. {accuracy}"
        remedy = "Continue sampling."
    else:
        verdict, remedy = f"Converged: {chains} independent chains agree. {accuracy}", ""
    return Diagnosis(not remedy, verdict, remedy, effective, min(r_hat, 99.0), error)
