"""What is said of a graph, its known facts and their files, with dates in the user's spelling."""

import math
from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from tempclust_app.state.dataset import Dataset
from tempclust_app.state.settings import Facts, Settings
from tempclust_app.state.workspace import Workspace
from tempclust_app.words.names import FOUNDER
from tempclust_core import io
from tempclust_core.arrays import Node
from tempclust_core.errors import InputError, listing, quote
from tempclust_core.phrases import counted
from tempclust_core.timescale import Times, TimeScale, read_times
from tempclust_core.timescale.scale import as_spans, bounds_of
from tempclust_core.truth import pairs_against


def lesser_notes(content: object) -> list[str]:
    """The notes on something that was read, without those that are also its warnings."""
    warnings = getattr(content, "warnings", ())
    return [note for note in getattr(content, "notes", ()) if note not in warnings]


def describe_graph(dataset: Dataset) -> str:
    """Its size, its best-connected nodes, and its pieces if there are several."""
    if dataset.of_edges:
        return f"{counted(dataset.n, 'edge')}, which every page treats as its nodes."
    network = io.Network(dataset.edge_list, dataset.true_times)
    summary = dataset.memo("summary", lambda: network.summary.removeprefix("Read "))
    pieces = f" It falls into {dataset.components:,} components." * (dataset.components > 1)
    return summary + pieces


def describe_carried(earlier: Workspace, later: Workspace) -> str:
    """What a new version of a graph took from the last; empty if there was nothing to take."""

    def counts(workspace: Workspace) -> dict[str, int]:
        given, table = workspace.settings.given, workspace.dataset.node_table
        return {
            "date": len(given.times),
            "pair": len(given.pairs),
            FOUNDER: len(given.seed_nodes),
            "labelled node": 0 if table is None else len(table.frame),
        }

    now = counts(later)
    parts = [
        f"{now[noun]:,} of " * (now[noun] < before) + counted(before, noun)
        for noun, before in counts(earlier).items()
        if before
    ]
    return (
        f"Carried over by name from {earlier.title}, which stays in My analyses: "
        f"{', '.join(parts)}."
    ) * bool(parts)


def describe_facts(dataset: Dataset, settings: Settings) -> str:
    given, seed, truth = settings.given, dataset.seed_for(settings), bool(dataset.true_times)
    parts = [
        "the arrows" if settings.arrows != "ignore" else "",
        "the weights" if settings.weighted else "",
        counted(len(seed), FOUNDER) if seed else "",
        counted(len(given.pairs), "pair") if given.pairs else "",
        counted(len(given.times), "date") if given.times else "",
        f"{100 * settings.alpha:.3g}% of the true pairs" if truth and settings.alpha else "",
        f"{100 * settings.dated:.3g}% of the true dates"
        if truth and settings.dated and not given.times
        else "",
    ]
    return ", ".join(filter(None, parts)) or "nothing but the graph"


def doubts_about_pairs(dataset: Dataset, facts: Facts) -> list[str]:
    """A warning for the given dates, and for the true times, if known pairs run against them."""
    doubts = []
    for name, times in (("known dates", facts.times), ("true times", dataset.true_times)):
        against, checked = pairs_against(facts.pairs, times)
        if against:
            doubt = f"Known pairs run against the {name}: {against:,} of the {checked:,} checked."
            if 2 * against > checked:
                doubt += " If they came from a file, it may be the wrong way round (see `swap`)."
            doubts.append(doubt)
    return doubts


def with_typed(times: Times, node: Node, text: str) -> Times:
    """``times`` with one more, which is read in the way that the others were written.

    >>> dates = with_typed(with_typed(Times(), "a", "31/01/2019"), "b", "02/03/2020")
    >>> spelled(dates, dates.scale)
    ['31/01/2019', '02/03/2020']
    """
    others = Times(((v, time) for v, time in times.items() if v != node), times.scale)
    if not others:
        time, scale = _read([text], None)
        return Times({node: time}, scale)
    example = str(times.scale.spell(np.array([max(others.values())]))[0])
    time, scale = _read([example, text], times.scale)
    are_dates = [each.kind in ("date", "datetime", "text") for each in (times.scale, scale)]
    if are_dates[0] != are_dates[1] or scale.sign != times.scale.sign:
        raise InputError(
            "Numbers and dates cannot be mixed. Write this one in the same way as the others, "
            f"such as {quote(example)}."
        )
    return Times({**times, node: time}, _finer(times.scale, scale))


def _read(cells: list[str], others: TimeScale | None) -> tuple[float, TimeScale]:
    """The last cell's time."""
    text, eras = cells[-1], others.labels if others and others.kind == "era" else None
    doubts: list[str] = []
    try:
        order, sign = _date_order(others, text), others.sign if others else None
        _, bounds, scale = read_times(cells, order, None, eras, doubts, None, sign)
        (time,) = as_spans(bounds[-1:])
    except InputError:
        time = math.nan
    if math.isnan(time) or any("date_order" in doubt for doubt in doubts):
        if eras:
            raise InputError(f"{quote(text)} is none of the eras: {listing(eras)}.")
        raise InputError(
            f"{quote(text)} is not clearly a date or a number. Write it as 2019-05-31, 1987, "
            "1851-1900, before 1850, 500 BC or 66 Ma."
        )
    return time, scale


def _date_order(scale: TimeScale | None, text: str) -> str | None:
    if scale is None or scale.kind != "text" or text.strip()[:4].isdecimal():
        return None
    return {"d": "day-first", "m": "month-first"}.get(scale.pattern.lstrip("%-")[:1])


def _finer(scale: TimeScale, other: TimeScale) -> TimeScale:
    if scale.kind == other.kind == "text" and other.pattern.count("%") > scale.pattern.count("%"):
        return other
    if scale.kind == "number" != other.kind:
        return other
    return replace(scale, decimals=max(scale.decimals, other.decimals))


def spelled(times: Mapping[Node, float], scale: TimeScale) -> list[str]:
    bounds = np.array(list(map(bounds_of, times.values())), float).reshape(-1, 2)
    return list(map(str, scale.spell_given(bounds)))
