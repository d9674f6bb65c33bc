"""The default on a corpus of real networks: precision, honesty, dates and time."""

import time
from collections.abc import Callable, Iterator
from importlib.util import find_spec
from typing import Any

import numpy as np
import pandas as pd
from tempclust_core.estimators.ranker.experience import Experience
from tempclust_core.estimators.ranker.steps import finish

from benchmarks.corpus_data import USUAL_NODES, Sample, by_family, read_corpus, scores
from benchmarks.derive import derive, study
from benchmarks.report import Options, Row
from tempclust_core.estimators.budget import Budget
from tempclust_core.estimators.ranker.ranker import Ranker
from tempclust_core.inference import start_inference
from tempclust_core.results.dates import node_dates
from tempclust_core.results.estimate import Estimate

TARGETS = {0: (0.66, 0.22), 10: (0.70, 0.20), 50: (0.73, 0.18)}
"""By number of dates: the precision, and the Brier score."""
DRAWS, FOLDS, DATED_SHARE = 2, 5, 0.05
Infer = Callable[[Sample, dict[str, Any]], tuple[Estimate, dict[str, float]]]


def run(options: Options) -> Iterator[Row]:
    if options.data is None:
        return
    corpus = list(read_corpus(options.data / "corpus"))
    if options.quick:
        corpus = [each for each in corpus if each.n < 500]
    usual = [each for each in corpus if each.n <= USUAL_NODES]
    _default(usual[0], usual[0].draw(50, 0)[0])  # Compile.
    trials = {dates: _trials(usual, dates, _default) for dates in TARGETS}
    for dates, table in trials.items():
        yield from _quality_rows(f"{dates} dates", table, *TARGETS[dates])
    yield from _time_rows(pd.concat(trials.values()))
    yield from _citation_rows([each for each in corpus if each.domain == "citation"])
    yield from _date_rows(usual)
    if not options.quick:
        yield from _larger_rows([each for each in corpus if each.n > USUAL_NODES])
        yield from _held_out_rows(corpus)


def _default(sample: Sample, arguments: dict[str, Any]) -> tuple[Estimate, dict[str, float]]:
    start, moments = time.perf_counter(), []
    for estimate in start_inference(sample.edges, **arguments).snapshots(Budget()):  # noqa: B007
        moments.append(time.perf_counter() - start)
    return estimate, {"first": moments[0], "seconds": moments[-1]}


def _trials(samples: list[Sample], dates: int, infer: Infer, draws: int = DRAWS) -> pd.DataFrame:
    rows = []
    for sample in samples:
        for draw in range(draws if dates else 1):
            arguments, pairs = sample.draw(dates, draw)
            estimate, timing = infer(sample, arguments)
            rows.append(scores(sample, estimate, pairs) | timing | {"kind": sample.time_kind})
    return pd.DataFrame(rows)


def _quality_rows(case: str, trials: pd.DataFrame, precision: float, brier: float) -> Iterator[Row]:
    mean, networks = by_family(trials), trials.groupby("name").mean(numeric_only=True)
    kinds = ", ".join(f"{k} {by_family(part).precision:.3f}" for k, part in trials.groupby("kind"))
    found = f"{mean.precision:.3f} ({kinds}); degree {mean.degree:.3f}"
    yield Row(f"{case}: precision", found, f"{precision}", mean.precision >= precision)
    lead = networks.precision - networks.degree
    worst = f"{lead.min():+.3f}, {lead.idxmin()}; ahead on {(lead > 0).sum()} of {len(lead)}"
    yield Row(f"{case}: least lead over degree", worst, "-0.05", lead.min() >= -0.05)
    claimed = f"{mean.claimed:.3f}; its range holds the truth in {mean['in range']:.0%}"
    honest = abs(mean.claimed - mean.precision) <= 0.02
    yield Row(f"{case}: claimed precision", claimed, "within 0.02", honest)
    yield Row(f"{case}: Brier score", f"{mean.brier:.3f}", f"{brier}", mean.brier <= brier)
    right = mean["sure and right"] / mean.sure
    yield Row(f"{case}: pairs over 0.9 that are right", f"{right:.1%}", "92%", right >= 0.92)


def _time_rows(trials: pd.DataFrame) -> Iterator[Row]:
    mean, first = trials.seconds.mean(), trials["first"].max()
    yield Row(
        "Time of a run", f"{mean:.2f} s, at most {trials.seconds.max():.1f}", "3 s", mean <= 3
    )
    yield Row("Time to the first ranking, at most", f"{first:.2f} s", "1 s", first <= 1)


def _citation_rows(samples: list[Sample]) -> Iterator[Row]:
    mean = _trials(samples, 0, _default).precision.mean()
    yield Row(
        f"{len(samples)} citation networks, nothing known", f"{mean:.3f}", "0.83", mean >= 0.83
    )
    if find_spec("springrank"):
        peer = np.mean([_springrank_precision(sample) for sample in samples])
        yield Row("The same by springrank, told which end is older", f"{peer:.3f}")


def _springrank_precision(sample: Sample) -> float:
    from scipy import sparse
    from springrank import SpringRank

    edges, model = sample.edges, SpringRank(alpha=0.01)
    parts = np.ones(len(edges.source)), (edges.source, edges.target)
    model.fit(sparse.csr_matrix(parts, shape=(sample.n, sample.n)))
    older, younger = model.ranks[sample.draw(0, 0)[1]]
    return float(1 + abs(np.sign(younger - older).mean())) / 2


def _date_rows(samples: list[Sample]) -> Iterator[Row]:
    rows = []
    for sample in samples:
        dates = node_dates(_default(sample, sample.draw(round(DATED_SHARE * sample.n), 0)[0])[0])
        if dates is None:
            continue
        rest = np.flatnonzero(np.isnan(dates.given))
        shown, truth = pd.DataFrame(dates.columns(rest)), sample.times[rest]
        error = abs(shown.date - truth).mean() / abs(np.nanmedian(dates.given) - truth).mean()
        held = ((shown.date_low <= truth) & (truth <= shown.date_high)).mean()
        rows.append(vars(sample) | {"held": held, "error": error})
    table = pd.DataFrame(rows)
    held, error = by_family(table).held, table.error[table.domain == "citation"].mean()
    found = f"{held:.1%}; by network {table.held.min():.0%} to {table.held.max():.0%}"
    yield Row("5% dated: 90% ranges that hold the date", found, "85% to 95%", 0.85 <= held <= 0.95)
    case = "5% dated: citation networks' error of dates, over that of the median date"
    yield Row(case, f"{error:.2f}; all networks {by_family(table).error:.2f}", "0.5", error < 0.5)


def _larger_rows(samples: list[Sample]) -> Iterator[Row]:
    for sample in samples:
        runs = [_trials([sample], dates, _default, draws=1).iloc[0] for dates in TARGETS]
        found = ", ".join(
            f"{r.precision:.3f} (claims {r.claimed:.2f}, {r.seconds:.1f} s)" for r in runs
        )
        yield Row(f"{sample.name}, {sample.n:,} nodes", f"{found}; degree {runs[0].degree:.3f}")


def _held_out_rows(corpus: list[Sample]) -> Iterator[Row]:
    """Each network is ranked with constants that were derived without its family."""
    studied, families = study(corpus), sorted({each.family for each in corpus})
    learned: dict[str, Experience] = {}
    for fold in range(FOLDS):
        hidden = families[fold::FOLDS]
        others = [each for each in studied if each.sample.family not in hidden]
        learned |= dict.fromkeys(hidden, derive(others))

    def infer(sample: Sample, arguments: dict[str, Any]) -> tuple[Estimate, dict[str, float]]:
        ranker = Ranker(sample.problem(arguments), learned[sample.family])
        finish(ranker.work())
        return ranker.estimate(), {}

    usual = [each for each in corpus if each.n <= USUAL_NODES]
    for dates, targets in TARGETS.items():
        yield from _quality_rows(f"Held out, {dates} dates", _trials(usual, dates, infer), *targets)
