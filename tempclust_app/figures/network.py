"""A network as the data that assets/network.js draws: its shape, its colours and their legend.

Each layout and colouring of a graph or a result is worked out once.
"""

import json
from base64 import b64encode
from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cache, partial
from numbers import Real
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from plotly.colors import sample_colorscale

from tempclust_app.figures.theme import (
    AGE_SCALE,
    BLUE,
    CHANCE_SCALE,
    GREY,
    SERIES,
    VIOLET,
    group_colours,
)
from tempclust_app.paths import ASSETS
from tempclust_app.state.dataset import Dataset
from tempclust_app.state.memo import Memo
from tempclust_app.state.result import Result
from tempclust_app.state.view import View
from tempclust_app.words.clusters import group_title
from tempclust_app.words.formatting import shorten
from tempclust_core.arrays import Bools, Floats, Ints, Node
from tempclust_core.ordering.subset import dates_of
from tempclust_core.phrases import counted
from tempclust_core.views.layout import UNKNOWN_AGE, Part, drawn_part, edge_ends, neighbourhood
from tempclust_core.views.replay import rank_errors, times_by_index

Ticks = Sequence[tuple[float, str]]
Choices = dict[str, Callable[[], str]]
"""Layouts or colourings, by title."""

MAX_NAMED_NODES = 100
"""Up to here names show at once. Beyond, a button shows them."""
_ABSENT = 255
SHADES = 65
KINDS = (*SERIES, VIOLET, "#8c6d31", "#b5cf2f", "#1b4f72", "#f4a9a0", "#7fdbca", "#a31545")
_AMOUNT_SCALE = ("#fdd0a2", "#fd8d3c", "#d94801", "#7f2704")
_ERROR_SCALE = (*CHANCE_SCALE[:2], "#bfe0c9", *CHANCE_SCALE[3:])
TICKS = 6


@dataclass(frozen=True, eq=False)
class Paint:
    """Arrays follow the picture's nodes."""

    colour: Ints
    """Places in ``palette``, whose first colour is that of a node with no value."""
    palette: Sequence[str]
    legend: list[dict[str, Any]]
    notes: Sequence[str] = ()
    """What a node's tooltip says after its name."""
    absent: Bools | bool = False
    marked: Bools = field(default_factory=lambda: np.zeros(0, bool))
    lines: Sequence[dict[str, Any]] = ()
    """Drawn over the edges. Each has ``ends`` (places, in pairs), a ``colour`` and a ``dash``."""


def legend_entry(colours: Sequence[str], after: str, before: str = "") -> dict[str, Any]:
    return {"colours": list(colours), "before": before, "after": after}


def _scaled(
    shares: Floats, scale: Sequence[str], ends: tuple[str, str], notes: Sequence[str]
) -> Paint:
    blank = np.isnan(shares)
    colour = np.where(blank, 0, 1 + (np.nan_to_num(shares).clip(0, 1) * (SHADES - 1)).round())
    legend = [legend_entry(scale, ends[1], ends[0])] * (not blank.all())
    legend += [legend_entry([GREY], "not known")] * bool(blank.any() and legend)
    palette = [GREY, *sample_colorscale(list(scale), SHADES)] if legend else [BLUE]
    return Paint(colour.astype(int), palette, legend, notes)


def age_paint(ages: Floats, notes: Sequence[str] = ()) -> Paint:
    """From 0 (oldest) to 1, with NaN for unknown."""
    return _scaled(ages, AGE_SCALE, ("oldest", "youngest"), notes)


def error_paint(errors: Floats) -> Paint:
    """In places too late. The scale ends where nine errors in ten do."""
    sizes = np.abs(errors[~np.isnan(errors)])
    reach = max(float(np.quantile(sizes, 0.9, method="higher")) if len(sizes) else 0, 1)
    notes = [
        "" if e != e else f"{abs(e):,.0f} too {'late' if e > 0 else 'early'}" if e else "right"
        for e in errors.tolist()
    ]
    ends = f"{reach:,.0f}+ places too early", f"{reach:,.0f}+ too late"
    return _scaled(0.5 + errors / (2 * reach), _ERROR_SCALE, ends, notes)


def kind_paint(
    values: Sequence[Any], kinds: Sequence[Any], rest: str, colours: Sequence[str] = KINDS
) -> Paint:
    """The first of ``kinds`` get one of ``colours`` each. The ``rest`` stay grey."""
    place = {kind: i + 1 for i, kind in enumerate(kinds[: len(colours)])}
    colour = np.array([place.get(value, 0) for value in values])
    legend = [legend_entry([colours[i - 1]], shorten(kind, 24)) for kind, i in place.items()]
    legend += [legend_entry([GREY], rest)] * bool((colour == 0).any())
    return Paint(colour, [GREY, *colours], legend, _notes(values))


def attribute_paint(values: Sequence[Any]) -> Paint:
    """Many numbers get a scale, and other values a colour each by frequency. None is no value."""
    counts = Counter(value for value in values if value is not None)
    if len(counts) <= len(SERIES) or not all(isinstance(value, Real) for value in counts):
        kinds = [value for value, _ in counts.most_common()]
        return kind_paint(values, kinds, "others" if len(kinds) > len(KINDS) else "no value")
    numbers = np.array(values, float)
    low, high = np.sort(numbers[np.isfinite(numbers)])[[0, -1]]
    ends = f"{low:.10g}", f"{high:.10g}"
    return _scaled((numbers - low) / (high - low or 1), _AMOUNT_SCALE, ends, _notes(values))


def _notes(values: Sequence[Any]) -> list[str]:
    return ["" if value is None else shorten(value, 80) for value in values]


@cache
def picture_script() -> str:
    return "\n".join(
        (ASSETS / name).read_text("utf-8") for name in ("network_canvas.js", "network.js")
    )


def _packed(values: ArrayLike, kind: str) -> str:
    return b64encode(np.asarray(values).astype(kind).tobytes()).decode()


def shape_text(
    names: Iterable[str],
    edges: Ints,
    points: Floats,
    ticks: Ticks | None = None,
    bands: Sequence[str] = (),
) -> str:
    """With ``ticks``, x is an axis, and ``bands`` name the upper and the lower half.

    The browser reads a text again only when it has changed.
    """
    return json.dumps(
        {
            "names": [shorten(name, 120) for name in names],
            "edges": _packed(edges, "<u2"),
            "points": _packed(points, "<f4"),
            "ticks": ticks,
            "bands": [shorten(name, 60) for name in bands],
        }
    )


def paint_text(paint: Paint) -> str:
    return json.dumps(
        {
            "colour": _packed(np.where(paint.absent, _ABSENT, paint.colour), "u1"),
            "marked": _packed(paint.marked, "u1"),
            "palette": paint.palette,
            "legend": paint.legend,
            "notes": paint.notes,
            "lines": paint.lines,
        }
    )


@dataclass(frozen=True, eq=False)
class Picture:
    dataset: Dataset
    part: Part
    shape: str
    paint: str

    def place_of(self, node: Node | None) -> int | None:
        index = self.dataset.index.get(node)
        return None if index is None else self.part.place_of(index)

    def data(
        self, share: float, selected: Node | None = None, ringed: Sequence[Node | None] = ()
    ) -> dict[str, Any]:
        """It takes that ``share`` of the window's height."""
        return {
            "shape": self.shape,
            "paint": self.paint,
            "share": share,
            "selected": self.place_of(selected),
            "ringed": [self.place_of(node) for node in ringed],
            "labels": self.part.graph.n <= MAX_NAMED_NODES,
        }


def part_of(dataset: Dataset) -> Part:
    return dataset.memo("drawn part", lambda: drawn_part(dataset.edge_list.simple))


def extent(dataset: Dataset) -> str:
    """How much of the network is drawn."""
    graph, omitted = part_of(dataset).graph, part_of(dataset).omitted_edges
    size = f"{counted(graph.n, 'node')} and {counted(graph.edge_count, 'edge')}"
    if graph.n < dataset.n:
        text = f"This is a connected part, around the hub of the largest component: {size}"
        text += f", of {dataset.n:,} and {dataset.edges:,}."
    elif omitted:
        text = f"All {counted(graph.n, 'node')} are drawn."
    else:
        text = f"The whole network is drawn: {size}."
    if omitted:
        text += f" {omitted:,} edges between them, chosen at random, are left out."
    return text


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


def layouts(dataset: Dataset, result: Result | None = None) -> Choices:
    """A two-mode network opens with its sides apart."""
    choices: Choices = {"Structure": partial(by_structure, dataset)}
    if result:
        age = partial(result.memo, "age shape", lambda: _on_time_axis(result, part_of(dataset)))
        is_two_mode = result.estimate.sides is not None
        return (
            {"Side and inferred age": age} | choices
            if is_two_mode
            else choices | {"Inferred age": age}
        )
    if dataset.true_times:
        choices["True age"] = partial(dataset.memo, "true age shape", lambda: _by_true_age(dataset))
    return choices


def _by_true_age(dataset: Dataset) -> str:
    part, ages = part_of(dataset), true_ages(dataset)
    last = (UNKNOWN_AGE, "no time") if np.isnan(ages).any() else (1.0, "youngest")
    return _shape(dataset, part, part.by_age(ages), [(0.0, "oldest"), last])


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


def colourings(dataset: Dataset, view: View | None = None) -> Choices:
    """Those of the result, if there is one; then the true ages, and the node table's columns."""
    choices: Choices = {}

    def add(title: str, memo: Memo, paint: Callable[[Part], Paint]) -> None:
        choices[title] = partial(
            memo, ("paint", title), lambda: paint_text(paint(part_of(dataset)))
        )

    if view:
        result = view.result
        add("Inferred age", result.memo, lambda part: inferred_paint(result, part.members))
        add("Cluster", view.memo, partial(_cluster_paint, view))
        if (sides := result.estimate.sides) is not None:
            names = result.estimate.side_names
            add(
                "Side",
                result.memo,
                lambda part: kind_paint([names[i] for i in sides[part.members]], names, ""),
            )
        if dataset.true_times:
            errors = partial(rank_errors, result.estimate.order, true_times(dataset))
            add("Error", result.memo, lambda part: error_paint(errors()[part.members]))
    if dataset.true_times or not view:
        title = "True age" if dataset.true_times else "Nothing"
        add(title, dataset.memo, lambda _: age_paint(true_ages(dataset)))
    for column, cells in dataset.attributes.items():
        title = f"{column} (node table)" if column in (*choices, "Nothing") else column
        add(title, dataset.memo, partial(_column_paint, cells))
    return choices


def _cluster_paint(view: View, part: Part) -> Paint:
    groups = [group for group in view.dag.groups if group.kind != "unclassified"]
    titles = [f"{g.number}: {g.name}" if g.name else group_title(g) for g in groups]
    label = {node: titles[i] for i, group in enumerate(groups) for node in group.nodes}
    values = [label.get(node) for node in part.graph.nodes]
    return kind_paint(values, titles, "In no cluster", group_colours(view.dag))


def _column_paint(cells: Mapping[Node, Any], part: Part) -> Paint:
    return attribute_paint([cells.get(node) for node in part.graph.nodes])


def result_picture(result: Result) -> Picture:
    dataset, part = result.dataset, part_of(result.dataset)
    first, *_ = layouts(dataset, result).values()
    return Picture(dataset, part, first(), paint_text(inferred_paint(result, part.members)))


def neighbourhood_picture(result: Result, node: Node) -> Picture:
    dataset = result.dataset
    part = neighbourhood(dataset.edge_list.simple, dataset.index[node], ranks(result))
    paint = paint_text(inferred_paint(result, part.members))
    return Picture(dataset, part, _on_time_axis(result, part), paint)
