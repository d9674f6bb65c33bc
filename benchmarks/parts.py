"""What each part of the ranker earns: the precision that is lost when it alone is taken out."""

from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np

from benchmarks.corpus_data import FOLDERS, USUAL_NODES, read_corpus
from benchmarks.derive import DRAWS, Studied, family_weights, study
from benchmarks.report import Options, Row
from tempclust_core.arrays import Floats
from tempclust_core.estimators.ranker.kernels import KERNELS
from tempclust_core.estimators.ranker.prior import (
    BY_ARROWS,
    BY_AXIS,
    Constants,
    Prior,
    constants,
)

LEAST_GAIN = 0.003
Change = Callable[[Prior], Prior]


def run(options: Options) -> Iterator[Row]:
    if options.data is None:
        return
    most, learned = 500 if options.quick else USUAL_NODES, constants()
    folders = [
        [study(each) for each in read_corpus(options.data / folder) if each.n <= most]
        for folder in FOLDERS
    ]
    trials: dict[str, tuple[Constants, Change]] = {
        "Signs of age": (replace(learned, signs=dict.fromkeys(learned.signs, 0.0)), _unchanged),
        "Heights from arrows": (learned, _without(BY_ARROWS)),
        "The long axis": (learned, _without(BY_AXIS)),
    }
    for kernel in KERNELS:
        shares = {basis: each | {kernel: 1e-6} for basis, each in learned.shares.items()}
        trials[f"Kernel of {kernel}"] = replace(learned, shares=shares), _unchanged
    whole = np.array([precision(studied, learned) for studied in folders])
    for part, trial in trials.items():
        loss = whole - [precision(studied, *trial) for studied in folders]
        shown = (
            f"{folder} " + ", ".join(f"{each:+.3f}" for each in row)
            for folder, row in zip(FOLDERS, loss, strict=True)
        )
        case = f"{part}, with {', '.join(map(str, DRAWS))} dates"
        yield Row(case, "; ".join(shown), f"{LEAST_GAIN}", bool(loss.max() >= LEAST_GAIN))


def _unchanged(prior: Prior) -> Prior:
    return prior


def _without(basis: str) -> Change:
    return lambda prior: replace(prior, readings=[r for r in prior.readings if r.basis != basis])


def precision(studied: list[Studied], learned: Constants, change: Change = _unchanged) -> Floats:
    """By number of dates, with each family counted once."""
    rows = []
    for each in studied:
        prior = change(each.prior(learned))
        rows.append([np.sign(each.margins(prior, learned, dates)).mean() for dates in DRAWS])
    return (1 + family_weights(studied) @ rows) / 2
