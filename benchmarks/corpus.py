"""The default on both folders of real networks: precision, honesty, dates and time."""

import time
from collections.abc import Iterator, Mapping
from importlib.util import find_spec

import numpy as np
import pandas as pd

import tempclust_core as tc
from benchmarks.corpus_data import FOLDERS, USUAL_NODES, Sample, by_family, read_corpus, scores
from benchmarks.derive import derive, study
from benchmarks.report import Options, Row
from tempclust_core.estimators.problem import make_problem
from tempclust_core.estimators.ranker.prior import Constants
from tempclust_core.estimators.ranker.sampler import LearnedSampler

TARGETS = {
    "corpus": {0: 0.666, 3: 0.676, 10: 0.70, 50: 0.726},
    "historical": {0: 0.5, 3: 0.68, 10: 0.74, 50: 0.78},
}
"""The precision that is wanted, by number of dates."""
DRAWS, FOLDS, DATED_SHARE = {0: 1, 3: 6}, 5, 0.2
WIDEST_YEARS = 7.6
"""Three quarters of the 10.2 years that release 035d42a gives on the same citation trials."""


def run(options: Options) -> Iterator[Row]:
    if options.data is None:
        return
    most = 500 if options.quick else USUAL_NODES
    whole = {folder: list(read_corpus(options.data / folder)) for folder in FOLDERS}
    usual = {folder: [each for each in whole[folder] if each.n <= most] for folder in FOLDERS}
    _trials(usual["corpus"][:1], 50)  # Compile.
    for folder, samples in usual.items():
        for dates, target in TARGETS[folder].items():
            yield from _quality_rows(f"{folder}, {dates} dates", _trials(samples, dates), target)
        for kind in ("hubs", "recent", "wrong"):
            yield _uneven_row(f"{folder}, 50 dates, {kind}", by_family(_trials(samples, 50, kind)))
    yield from _citation_rows([each for each in usual["corpus"] if each.domain == "citation"])
    if options.quick:
        return
    for sample in (each for each in whole["corpus"] if each.n > most):
        runs = [by_family(_trials([sample], dates)) for dates in (0, 10, 50)]
        found = ", ".join(f"{r.precision:.3f} ({r.claimed:.2f}, {r.seconds:.0f} s)" for r in runs)
        yield Row(f"{sample.name}, {sample.n:,} nodes", f"{found}; degree {runs[0].degree:.3f}")
    learned = _without_own_family([each for samples in whole.values() for each in samples])
    for folder, samples in usual.items():
        for dates, target in TARGETS[folder].items():
            trials = _trials(samples, dates, learned=learned)
            yield from _quality_rows(f"Held out, {folder}, {dates} dates", trials, target)


def _trials(
    samples: list[Sample],
    dates: float,
    kind: str = "random",
    learned: Mapping[str, Constants] | None = None,
) -> pd.DataFrame:
    """``dates`` is a number or a share. With constants by family, the ranker runs on those."""
    rows = []
    for sample in samples:
        for draw in range(DRAWS.get(dates, 2)):  # type: ignore[call-overload]
            count = round(dates * sample.n if dates < 1 else dates)
            arguments, rest = sample.draw(count, draw, kind)
            start = time.process_time()
            if learned is None:
                estimate = tc.infer_order(sample.edges, **arguments)
            else:
                problem = make_problem(sample.edges, **arguments)
                *_, estimate = LearnedSampler(problem, learned[sample.family]).snapshots(
                    tc.Budget()
                )
            rows.append({"seconds": time.process_time() - start} | scores(sample, estimate, rest))
    return pd.DataFrame(rows)


def _quality_rows(case: str, trials: pd.DataFrame, target: float) -> Iterator[Row]:
    mean, networks = by_family(trials), trials.groupby("name").mean(numeric_only=True)
    lead, excess = networks.precision - networks.degree, networks.claimed - networks.precision
    found = f"{mean.precision:.3f}; degree {mean.degree:.3f}, least lead {lead.min():+.3f}"
    yield Row(f"{case}: precision", found, f"{target}", mean.precision >= target)
    found = f"{mean.claimed:.3f}; Brier score {mean.brier:.3f}; in range {mean['in range']:.0%}"
    yield Row(f"{case}: claim", found, "within 0.03", abs(mean.claimed - mean.precision) <= 0.03)
    found = f"{excess.max():.3f}, {excess.idxmax()}"
    yield Row(f"{case}: largest excess of a claim", found, "0.12", excess.max() <= 0.12)
    right = mean["sure and right"] / mean.sure
    yield Row(f"{case}: pairs over 0.9 that are right", f"{right:.1%}", "92%", right >= 0.92)
    if "held" in mean:
        found = f"{mean.open:.1%}; ranges hold {mean.held:.1%}"
        yield Row(f"{case}: open ranges", found, "10%", mean.open <= 0.1)
    yield Row(f"{case}: CPU time", f"{mean.seconds:.2f} s, at most {trials.seconds.max():.1f}")


def _uneven_row(case: str, mean: pd.Series) -> Row:
    found = (
        f"{mean.precision:.3f}, claiming {mean.claimed:.3f}; ranges hold {mean.held:.1%}, and "
        f"{mean.open:.0%} are open"
    )
    met = mean.claimed - mean.precision <= 0.03 and mean.held >= 0.8
    return Row(case, found, "claim at most 0.03 too high; 80%", met)


def _citation_rows(samples: list[Sample]) -> Iterator[Row]:
    case, precision = f"{len(samples)} citation networks", _trials(samples, 0).precision.mean()
    yield Row(f"{case}, nothing known", f"{precision:.3f}", "0.857", precision >= 0.857)
    if find_spec("springrank"):
        peer = np.mean([_springrank_precision(sample) for sample in samples])
        yield Row("The same by springrank, told which end is older", f"{peer:.3f}")
    case, mean = f"{case}, 20% dated", _trials(samples, DATED_SHARE).mean(numeric_only=True)
    against = f"{mean.against:.2%}"
    yield Row(f"{case}: dates against a dated neighbour", against, "1%", mean.against < 0.01)
    width = f"{mean.width:.1f} years; {mean.open:.1%} are open"
    yield Row(f"{case}: mean range", width, f"{WIDEST_YEARS} years", mean.width <= WIDEST_YEARS)
    yield Row(f"{case}: ranges hold", f"{mean.held:.1%}", "87% to 93%", 0.87 <= mean.held <= 0.93)


def _springrank_precision(sample: Sample) -> float:
    from scipy import sparse
    from springrank import SpringRank

    edges, model = sample.edges, SpringRank(alpha=0.01)
    parts = np.ones(len(edges.source)), (edges.source, edges.target)
    model.fit(sparse.csr_matrix(parts, shape=(sample.n, sample.n)))
    older, younger = model.ranks[sample.pairs(sample.draw(0, 0)[1])]
    return float(1 + abs(np.sign(younger - older).mean())) / 2


def _without_own_family(samples: list[Sample]) -> dict[str, Constants]:
    """For each family, constants that were derived without it."""
    studied, families = list(map(study, samples)), sorted({each.family for each in samples})
    learned: dict[str, Constants] = {}
    for fold in range(FOLDS):
        hidden = families[fold::FOLDS]
        others = [each for each in studied if each.sample.family not in hidden]
        learned |= dict.fromkeys(hidden, derive(others))
    return learned
