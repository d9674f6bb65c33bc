"""Estimated dates on real networks: along arrows, and from dates that are not a random sample."""

import zlib
from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

import tempclust_core as tc
from benchmarks.corpus_data import USUAL_NODES, Sample, by_family, read_corpus
from benchmarks.report import Options, Row
from tempclust_core.results.dates import node_dates

WIDEST_YEARS = 7.6
"""Three quarters of the 10.2 years that release 035d42a gives on the same citation trials."""
DATES, DATED_SHARE = 50, 0.2
KINDS = {
    "random": "picked at random",
    "hubs": "of the best connected nodes",
    "recent": "from the younger half",
    "wrong": "of which a tenth are wrong",
}


def run(options: Options) -> Iterator[Row]:
    if options.data is None:
        return
    most = 700 if options.quick else USUAL_NODES
    corpus, historical = (
        [each for each in read_corpus(options.data / folder) if each.n <= most]
        for folder in ("corpus", "historical")
    )
    yield from _citation_rows([each for each in corpus if each.domain == "citation"])
    for sample in (each for each in historical if each.family == "kinship"):
        for count in (10, DATES):
            mean = pd.DataFrame(trial(sample, count, draw=draw) for draw in range(3)).mean(
                numeric_only=True
            )
            found = f"{mean.error:.0f} years; ranges hold {mean.held:.0%}"
            yield Row(f"{sample.name}, {count} dates: median error of dates", found)
    for folder, samples in (("First corpus", corpus), ("Historical", historical)):
        for kind, words in KINDS.items():
            mean = by_family(filter(None, (trial(each, DATES, kind) for each in samples)))
            case = f"{folder}, {DATES} dates {words}"
            yield Row(
                f"{case}: ranges that hold the date", f"{mean.held:.1%}", "80%", mean.held >= 0.8
            )
            target = ("10%", mean.open <= 0.1) if kind == "random" else ()
            yield Row(f"{case}: open ranges", f"{mean.open:.1%}", *target)


def _citation_rows(samples: list[Sample]) -> Iterator[Row]:
    trials = pd.DataFrame(trial(each, round(DATED_SHARE * each.n)) for each in samples)
    case, mean = f"{len(samples)} citation networks, 20% dated", trials.mean(numeric_only=True)
    against = f"{mean.against:.2%}"
    yield Row(f"{case}: dates against a dated neighbour", against, "1%", mean.against < 0.01)
    width, target = f"{mean.width:.1f} years; {mean.open:.1%} are open", f"{WIDEST_YEARS} years"
    yield Row(f"{case}: mean range", width, target, mean.width <= WIDEST_YEARS)
    held = f"{mean.held:.1%}; by network {trials.held.min():.0%} to {trials.held.max():.0%}"
    yield Row(f"{case}: ranges that hold the date", held, "87% to 93%", 0.87 <= mean.held <= 0.93)


def trial(sample: Sample, count: int, kind: str = "random", draw: int = 0) -> dict[str, Any]:
    """Scores the dates, as the node table shows them, of the nodes that were given none."""
    times, edges = sample.times, sample.edges
    rng = np.random.default_rng([zlib.crc32(sample.name.encode()), count, draw])
    nodes = rng.permutation(np.flatnonzero(~np.isnan(times)))
    first = {"hubs": -edges.simple.degree, "recent": times < np.nanmedian(times)}
    if kind in first:
        nodes = nodes[np.argsort(first[kind][nodes], kind="stable")]
    given, (dated, rest) = np.full(sample.n, np.nan), np.split(nodes, [count])
    given[dated] = times[dated]
    if kind == "wrong":
        given[dated[: count // 10]] = times[rest[-(count // 10) :]]
    known = dict(zip(dated.tolist(), given[dated].tolist(), strict=True))
    options = {"method": "learned", "arrows": "auto", "weight": "weight", "rng": 1}
    dates = node_dates(tc.infer_order(edges, known_times=known, **options))
    if dates is None:
        return {}
    shown = pd.DataFrame(dates.columns(np.arange(sample.n)), dtype=float)
    date, low, high = (shown[name].to_numpy() for name in ("date", "date_low", "date_high"))
    older, younger = edges.source, edges.target
    if np.nanmean(np.sign(times[younger] - times[older])) < 0:
        older, younger = younger, older
    against = np.r_[younger[date[younger] < given[older]], older[date[older] > given[younger]]]
    return {
        "name": sample.name,
        "family": sample.family,
        "held": np.mean(~((times < low) | (high < times))[rest]),
        "open": np.isnan(high - low)[rest].mean(),
        "width": pd.Series(high - low)[rest].mean(),
        "error": np.median(abs(date - times)[rest]),
        "against": np.isin(rest, against).mean(),
    }
