"""The verdict on a run of chains."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from tempclust_core.arrays import Floats, Ints, Node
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
        verdict = f"Not converged: the {chains} chains disagree on p or r. {accuracy}"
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
