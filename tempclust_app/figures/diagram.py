"""The cluster DAG and the Hasse diagram: one drawing, shown by pyvis or saved as SVG."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cache
from pathlib import Path
from typing import Any
from unicodedata import east_asian_width

import numpy as np
import pyvis
from jinja2 import Environment, FileSystemLoader
from pyvis.network import Network

from tempclust_app.figures.theme import group_colours, ink_on
from tempclust_app.paths import ASSETS
from tempclust_app.state.view import View
from tempclust_app.words.clusters import group_title
from tempclust_app.words.formatting import percent, shorten
from tempclust_core.arrays import Floats, Node
from tempclust_core.ordering import Diagram, Group
from tempclust_core.ordering.diagrams import Timeline
from tempclust_core.phrases import counted
from tempclust_core.views.dag_layout import GAP, dag_layout, room_needed

VIS_SCRIPT = max((Path(pyvis.__file__).parent / "templates" / "lib").glob("vis-*/*.min.js"))
MAX_READABLE_HASSE_NODES = 120
MAX_READABLE_HASSE_EDGES = 900
MAX_OPENED_NAMES = 500
WIDTH, HEIGHT, NARROW = 1020, 300, 560
"""In pixels. In a frame narrower than ``NARROW``, time runs down."""

_LETTER, _LINE, _PAD, _HEAD = 6.6, 13, 5, 24  # For type of 13 pixels.
_FIGURE = np.array([30, 13])
_NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
_OPTIONS = {
    "physics": {"enabled": False},
    "layout": {"improvedLayout": False},
    "interaction": {"hover": True, "tooltipDelay": 80, "zoomView": False, "dragNodes": False},
    "nodes": {
        "font": {"size": 13, "face": "Arial", "vadjust": 1},
        "margin": dict.fromkeys(("top", "right", "bottom", "left"), 0),
        "chosen": False,
    },
    "edges": {"hidden": True},  # vis.js cannot bend an arrow round a box: diagram.js strokes them.
}


@cache
def templates() -> Environment:
    return Environment(loader=FileSystemLoader(ASSETS), autoescape=True)


@dataclass(frozen=True, eq=False)
class Drawing:
    """A diagram that is laid out, in pixels from its top left corner."""

    diagram: Diagram
    width: int
    height: int
    upright: bool
    box: list[float]
    """The width and height of every box."""
    nodes: list[dict[str, Any]]
    edges: list[dict[str, Any]]
    """Each has SVG paths for its ``route`` and ``head``, and its ``figure`` goes ``at`` a point."""
    axis: dict[str, Any]
    """SVG paths for its ``line`` and ``grid``, and its ``texts`` as (x, y, anchor, text)."""

    def data(self, found: Node | None = None) -> dict[str, Any]:
        """What the page's ``show`` takes. The group of the node ``found`` is ringed."""
        network, (wide, high) = Network(directed=True), self.box
        size = {"widthConstraint": {"minimum": wide}, "heightConstraint": {"minimum": high}}
        for i, (group, node) in enumerate(zip(self.diagram.groups, self.nodes, strict=True)):
            place = {"found": group.nodes.index(found)} if found in group.nodes else {}
            network.add_node(i, **node | size | place, shape="box", borderWidth=0)
        for ends, edge in zip(self.diagram.edges, self.edges, strict=True):
            network.add_edge(*ends, **edge)
        frame = {key: getattr(self, key) for key in ("width", "height", "upright", "box", "axis")}
        return {"nodes": network.nodes, "edges": network.edges, "svg": self.svg(), **frame}

    def svg(self) -> str:
        """A file for a paper: dark text on no background, which stays text in an editor."""
        return _NOT_XML.sub(
            "", templates().get_template("diagram.svg").render(vars(self), line=_LINE)
        )


def diagram_page(drawing: dict[str, Any] | None, script_url: str = "") -> str:
    """A whole page that needs no network: it holds vis.js, unless ``script_url`` serves that."""
    # pyvis's own template loads Bootstrap from the internet, and can treat tooltips as HTML.
    script = "" if script_url else VIS_SCRIPT.read_text(encoding="utf-8")
    template = templates().get_template("diagram.html")
    return str(
        template.render(drawing=drawing, options=_OPTIONS, script=script, script_url=script_url)
    )


def drawing_of(view: View, width: int = WIDTH, height: int = 340) -> Drawing:
    label = view.result.dataset.label
    return view.memo(
        ("drawing", width, height),
        lambda: draw_clusters(view.dag, view.timeline, label, width, height),
    )


def draw_clusters(
    diagram: Diagram,
    timeline: Timeline | None = None,
    name: Callable[[Node], str] = str,
    width: int = WIDTH,
    height: int = HEIGHT,
) -> Drawing:
    """On a linear axis, with the most words in the boxes that let them fit the frame.

    With no ``timeline``, the axis is bare and the arrows have no figures.
    """
    groups, axis = diagram.groups, _Axis(width < NARROW)
    places, periods = np.array([group.age for group in groups]), [""] * len(groups)
    if timeline:
        places, periods = timeline.places, list(map(timeline.period, range(len(groups))))
        ticks = timeline.scale.ticks(places.min(), places.max(), max(width // 130, 5))
        title = "estimated date" if timeline.spans else "place in the ranking"
        axis = replace(axis, title=title, ticks=ticks)
    length, breadth = (min(72 * len(groups) + 20, 1000), width) if axis.upright else (width, height)
    room = breadth - axis.margin - 2 * _PAD
    for labels in _wordings(groups, periods):
        box = axis.turned(_box(labels))
        inset = box[0] / 2 + _PAD
        scale = (length - 2 * inset) / (np.ptp(places) or np.inf)
        along = (places - places.min()) * scale + inset
        if room_needed(along, box) <= 1.15 * room and len(groups) * box.prod() < length * room / 6:
            break
    marks = [((at - places.min()) * scale + inset, text) for at, text in axis.ticks]
    nodes, sure = (
        _vertices(diagram, labels, periods, name),
        timeline.confidence if timeline else None,
    )
    return _laid_out(diagram, nodes, along, box, room, replace(axis, ticks=marks), sure)


def draw_hasse(diagram: Diagram, name: Callable[[Node], str] = str, width: int = WIDTH) -> Drawing:
    """Single nodes, with a column for each layer."""
    groups, axis = diagram.groups, _Axis(width < NARROW)
    labels = [
        _brief_title(g) if g.kind == "seed" else shorten(name(g.nodes[0]), 14) for g in groups
    ]
    box, layers = axis.turned(_box(labels)), np.array([group.layer for group in groups])
    step = max((width - box[0] - 2 * _PAD) / max(layers.max(), 1), box[0] + 2 * GAP)
    along = layers * step + box[0] / 2 + _PAD
    nodes = _vertices(diagram, labels, [""] * len(groups), name)
    return _laid_out(diagram, nodes, along, box, room_needed(along, box), axis)


@dataclass(frozen=True)
class _Axis:
    """Time runs to the right along the bottom or, if ``upright``, down the left side."""

    upright: bool
    title: str = "older to younger"
    ticks: Sequence[tuple[float, str]] = ()

    @property
    def margin(self) -> int:
        """The room that its words take."""
        longest = max((len(text) for _, text in self.ticks), default=0)
        return round(_LETTER * longest) + 8 if self.upright else 36

    def turned(self, points: Floats) -> Floats:
        """From x and y to along and across, or back."""
        return points[..., ::-1] if self.upright else points

    def drawn(self, length: float, breadth: float) -> dict[str, Any]:
        if self.upright:
            line = f"M{self.margin} {_HEAD}v{length:.0f}"
            grid = [f"M{self.margin} {at + _HEAD:.1f}h{breadth:.0f}" for at, _ in self.ticks]
            texts = [(self.margin - 5.0, at + _HEAD, "end", text) for at, text in self.ticks]
            texts.append((2, 9, "start", f"{self.title} ↓"))
        else:
            line = f"M0 {breadth:.0f}h{length:.0f}"
            grid = [f"M{at:.1f} 0v{breadth + 4:.0f}" for at, _ in self.ticks]
            texts = [(at, breadth + 13, "middle", text) for at, text in self.ticks]
            texts.append((length / 2, breadth + 28, "middle", f"{self.title} →"))
        return {"line": line, "grid": "".join(grid), "texts": texts}


def _wordings(groups: list[Group], periods: list[str]) -> list[list[str]]:
    """Labels for the boxes, from the fullest to the briefest."""
    titles = [shorten(_brief_title(group), 18).replace(" of component", ",") for group in groups]
    sizes = [counted(len(group.nodes), "node") for group in groups]
    dates = [text if len(text) < 18 else text.replace(" to ", " to\n") for text in periods]
    numbers = [group.number or "?" for group in groups]
    return [
        [
            f"{title}\n{date or size}"
            for title, date, size in zip(titles, dates, sizes, strict=True)
        ],
        [shorten(group.name, 10) or number for group, number in zip(groups, numbers, strict=True)],
        numbers,
    ]


def _brief_title(group: Group) -> str:
    return group.name or ("Founders" if group.kind == "seed" else group.label)


def _box(labels: list[str]) -> Floats:
    """A width and a height that hold each label."""

    def width(letter: str) -> float:
        if east_asian_width(letter) in ("W", "F") or letter in "MWm@%":
            return 1.9
        return 1.4 if letter.isupper() or letter == "w" else 0.6 if letter in " fijlrt.," else 1.1

    lines = [label.split("\n") for label in labels]
    widest = max(sum(map(width, line)) for each in lines for line in each)
    return np.array([max(round(_LETTER * widest) + 14, 26), _LINE * max(map(len, lines)) + 11])


def _vertices(
    diagram: Diagram, labels: list[str], periods: list[str], name: Callable[[Node], str]
) -> list[dict[str, Any]]:
    vertices = []
    for group, label, period, colour in zip(
        diagram.groups, labels, periods, group_colours(diagram), strict=True
    ):
        names = [shorten(name(node), 200) for node in group.nodes[:MAX_OPENED_NAMES]]
        facts = [group_title(group), counted(len(group.nodes), "node"), period]
        more = len(group.nodes) - len(names)
        is_node = len(names) == 1 and group.label == str(group.nodes[0])
        vertices.append(
            {
                "label": label,
                "name": names[0] if is_node else facts[0],
                "title": names[0] if is_node else ", ".join(filter(None, facts)),
                "members": names,
                "more": f"and {more:,} more, which the node table lists" * bool(more),
                "color": colour,
                "font": {"color": ink_on(colour)},
            }
        )
    return vertices


def _laid_out(
    diagram: Diagram,
    nodes: list[dict[str, Any]],
    along: Floats,
    box: Floats,
    room: float,
    axis: _Axis,
    sure: Floats | None = None,
) -> Drawing:
    """Centre the layout in its ``room`` beside the axis, and turn it if that is upright."""
    edges, figure = np.array(diagram.edges, np.int64).reshape(-1, 2), axis.turned(_FIGURE)
    layout = dag_layout(along, edges, box, room, None if sure is None else figure)
    outline = [layout.centres + box / 2, layout.labels - figure / 3, layout.labels + figure / 3]
    across = np.vstack([[0, 0], *outline, *layout.routes])[:, 1]
    low, high = np.nanmin(across), np.nanmax(across)
    length, breadth = along.max() + box[0] / 2 + _PAD, max(high - low, room) + 2 * _PAD
    shift = np.array([0, (breadth - high - low) / 2]) + np.multiply(
        [_HEAD, axis.margin], axis.upright
    )

    def place(points: Floats) -> Floats:
        return axis.turned(points + shift).round(1)

    for node, (x, y) in zip(nodes, place(layout.centres).tolist(), strict=True):
        node |= {"x": x, "y": y}
    chances = np.full(len(edges), np.nan) if sure is None else sure
    arrows = list(map(_arrow, map(place, layout.routes), chances, place(layout.labels)))
    width, height = map(round, axis.turned(np.array([length + shift[0], breadth + axis.margin])))
    drawn = axis.drawn(length, breadth)
    return Drawing(
        diagram, width, height, axis.upright, axis.turned(box).tolist(), nodes, arrows, drawn
    )


def _arrow(route: Floats, chance: float, spot: Floats) -> dict[str, Any]:
    def path(points: Floats) -> str:
        return "M" + "L".join(f"{x:.1f} {y:.1f}" for x, y in points)

    back = (route[-2] - route[-1]) / np.hypot(*(route[-2] - route[-1]))
    head = route[-1] + np.array([[0, 0], [8, 3.2], [8, -3.2]]) @ [back, [-back[1], back[0]]]
    figure = "" if np.isnan(chance) else _arrow_text(chance)
    at = spot.tolist() if figure and not np.isnan(spot[0]) else None
    return {"route": path(route), "head": path(head) + "Z", "figure": figure, "at": at}


def _arrow_text(chance: float) -> str:
    """Only a certainty is 100%.

    >>> _arrow_text(0.874), _arrow_text(0.998), _arrow_text(1.0)
    ('87%', '>99%', '100%')
    """
    return ">99%" if 0.995 <= chance < 1 else percent(chance, 0)
