"""The pictures of a graph or a result. Each layout and colouring is worked out once."""

from collections.abc import Callable, Sequence
from functools import partial

import numpy as np

from tempclust_app.figures.network import (
    Paint,
    Picture,
    Ticks,
    age_paint,
    attribute_paint,
    error_paint,
    kind_paint,
    paint_text,
    shape_text,
)
from tempclust_app.figures.theme import group_colours
from tempclust_app.state.dataset import Dataset
from tempclust_app.state.result import Result
from tempclust_app.state.view import View
from tempclust_app.words.clusters import group_title
from tempclust_core.arrays import Floats, Ints, Node
from tempclust_core.ordering.subset import dates_of
from tempclust_core.views.layout import UNKNOWN_AGE, Part, drawn_part, edge_ends, neighbourhood
from tempclust_core.views.replay import rank_errors, times_by_index

TICKS = 6


def part_of(dataset: Dataset) -> Part:
    return dataset.memo("drawn part", lambda: drawn_part(dataset.edge_list.simple))


def true_times(dataset: Dataset) -> Floats:
    return dataset.memo("time array", lambda: times_by_index(dataset.nodes, dataset.true_times))


def true_ages(dataset: Dataset) -> Floats:
    """Of the nodes that are drawn."""
    return times_by_index(part_of(dataset).graph.nodes, dataset.true_ages)


def ranks(result: Result) -> Ints:
    return result.memo("rank array", lambda: np.argsort(result.estimate.order))


def inferred_ages(result: Result) -> Floats:
    """Of all nodes, by their ranks. Nodes of one mean rank, such as founding nodes, share one."""
    return result.memo("age array", lambda: times_by_index(result.dataset.nodes, result.ages))


def _shape(
    dataset: Dataset,
    part: Part,
    points: Floats,
    ticks: Ticks | None = None,
    bands: Sequence[str] = (),
) -> str:
    names = map(dataset.label, part.graph.nodes)
    return shape_text(names, edge_ends(part.graph), points, ticks, bands)


def by_structure(dataset: Dataset) -> str:
    part = part_of(dataset)
    return dataset.memo("structure shape", lambda: _shape(dataset, part, part.points))


def by_true_age(dataset: Dataset) -> str:
    def compute() -> str:
        part, ages = part_of(dataset), true_ages(dataset)
        ticks = [(0.0, "oldest"), (1.0, "youngest")]
        ticks = [ticks[0], (UNKNOWN_AGE, "no time")] if np.isnan(ages).any() else ticks
        return _shape(dataset, part, part.by_age(ages), ticks)

    return dataset.memo("true age shape", compute)


def layouts(result: Result) -> dict[str, Callable[[], str]]:
    """By title. A two-mode network opens with its sides apart."""
    structure, age = partial(by_structure, result.dataset), partial(by_inferred_age, result)
    if result.estimate.sides is None:
        return {"Structure": structure, "Inferred age": age}
    return {"Side and inferred age": age, "Structure": structure}


def by_inferred_age(result: Result) -> str:
    return result.memo("age shape", lambda: _on_time_axis(result, part_of(result.dataset)))


def _on_time_axis(result: Result, part: Part) -> str:
    last, rank = result.dataset.n - 1, ranks(result)[part.members]
    marks = np.unique(np.linspace(rank.min(), rank.max(), TICKS).round().astype(int))
    labels = [f"rank {mark + 1:,}" for mark in marks]
    if dates := dates_of(result.estimate):
        labels = list(map(str, dates.scale.spell(dates.date[result.estimate.order[marks]])))
    ticks: Ticks = [
        (mark / last, label)
        for i, (mark, label) in enumerate(zip(marks.tolist(), labels, strict=True))
        if label not in labels[:i]
    ]
    sides = result.estimate.sides
    points = part.by_age(rank / last, None if sides is None else sides[part.members])
    return _shape(result.dataset, part, points, ticks, result.estimate.side_names)


def inferred_paint(result: Result, members: Ints) -> Paint:
    notes = [f"rank {rank + 1:,}" for rank in ranks(result)[members].tolist()]
    return age_paint(inferred_ages(result)[members], notes)


def in_inferred_age(result: Result) -> str:
    members = part_of(result.dataset).members
    return result.memo("age paint", lambda: paint_text(inferred_paint(result, members)))


def in_true_age(dataset: Dataset) -> str:
    return dataset.memo("true age paint", lambda: paint_text(age_paint(true_ages(dataset))))


def in_error(result: Result) -> str:
    def compute() -> str:
        errors = rank_errors(result.estimate.order, true_times(result.dataset))
        return paint_text(error_paint(errors[part_of(result.dataset).members]))

    return result.memo("error paint", compute)


def in_cluster(view: View) -> str:
    def compute() -> str:
        groups = [group for group in view.dag.groups if group.kind != "unclassified"]
        titles = [f"{g.number}: {g.name}" if g.name else group_title(g) for g in groups]
        label = {node: titles[i] for i, group in enumerate(groups) for node in group.nodes}
        values = [label.get(node) for node in part_of(view.result.dataset).graph.nodes]
        return paint_text(kind_paint(values, titles, "In no cluster", group_colours(view.dag)))

    return view.memo("cluster paint", compute)


def in_side(result: Result) -> str:
    sides, names = result.estimate.sides, result.estimate.side_names
    assert sides is not None
    values = [names[side] for side in sides[part_of(result.dataset).members]]
    return result.memo("side paint", lambda: paint_text(kind_paint(values, names, "")))


def in_attribute(dataset: Dataset, column: str) -> str:
    nodes, values = part_of(dataset).graph.nodes, dataset.attributes[column]
    return dataset.memo(
        ("attribute paint", column),
        lambda: paint_text(attribute_paint([values.get(node) for node in nodes])),
    )


def picture(dataset: Dataset, shape: str, paint: str) -> Picture:
    return Picture(dataset, part_of(dataset), shape, paint)


def result_picture(result: Result) -> Picture:
    first, *_ = layouts(result).values()
    return picture(result.dataset, first(), in_inferred_age(result))


def neighbourhood_picture(result: Result, node: Node) -> Picture:
    dataset = result.dataset
    part = neighbourhood(dataset.edge_list.simple, dataset.index[node], ranks(result))
    paint = paint_text(inferred_paint(result, part.members))
    return Picture(dataset, part, _on_time_axis(result, part), paint)
