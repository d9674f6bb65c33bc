"""The cluster DAG and the Hasse diagram, drawn by pyvis from oldest on the left to youngest."""

from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
import pyvis
from jinja2 import Environment, FileSystemLoader
from pyvis.network import Network

from tempclust_app.figures.lanes import LANE, lanes
from tempclust_app.figures.theme import GREY, RED, age_colours
from tempclust_app.paths import ASSETS
from tempclust_app.state.view import View
from tempclust_app.words.names import FOUNDER, FOUNDERS
from tempclust_app.words.text import percent, shorten
from tempclust_core.arrays import Node
from tempclust_core.ordering import Diagram, Group
from tempclust_core.ordering.timeline import Timeline
from tempclust_core.phrases import counted

VIS_SCRIPT = max((Path(pyvis.__file__).parent / "templates" / "lib").glob("vis-*/*.min.js"))
MAX_READABLE_HASSE_NODES = 120
MAX_READABLE_HASSE_EDGES = 900
MAX_OPENED_NAMES = 500
_WIDTH, _AXIS = 760, 48
_OPTIONS = {
    "physics": {"enabled": False},
    "layout": {"improvedLayout": False},
    "interaction": {"hover": True, "tooltipDelay": 80, "zoomView": False},
    "nodes": {"font": {"size": 14, "face": "sans-serif"}},
    "edges": {
        "arrows": {"to": {"enabled": True, "scaleFactor": 0.55}},
        "color": {"color": GREY, "hover": RED, "highlight": RED, "opacity": 0.7},
        "smooth": False,
    },
}


@cache
def templates() -> Environment:
    return Environment(loader=FileSystemLoader(ASSETS), autoescape=True)


@dataclass(frozen=True, eq=False)
class Drawing:
    """A diagram that is laid out."""

    diagram: Diagram
    nodes: list[dict[str, Any]]
    edges: list[dict[str, Any]]
    axis: dict[str, Any] | None
    height: int
    """Pixels in which it is readable."""

    def data(self, found: Node | None = None) -> dict[str, Any]:
        """What the page's ``show`` takes. The group of the node ``found`` is ringed."""
        network = Network(directed=True)
        for i, (group, node) in enumerate(zip(self.diagram.groups, self.nodes, strict=True)):
            ringed = found is not None and found in group.nodes
            colours = {"background": node["color"], "border": RED if ringed else GREY}
            style: dict[str, Any] = {"color": colours | {"hover": colours, "highlight": colours}}
            style |= {"found": group.nodes.index(found)} if ringed else {}
            network.add_node(i, **node | style, shape="box", borderWidth=5 if ringed else 1)
        for ends, edge in zip(self.diagram.edges, self.edges, strict=True):
            network.add_edge(*ends, **edge)
        return {"nodes": network.nodes, "edges": network.edges, "axis": self.axis}

    def html(self, found: Node | None = None, script_url: str = "") -> str:
        return diagram_page(self.data(found), script_url)


def diagram_page(drawing: dict[str, Any] | None, script_url: str = "") -> str:
    """A whole page that needs no network: it holds vis.js, unless ``script_url`` serves that."""
    # pyvis's own template loads Bootstrap from the internet, and can treat tooltips as HTML.
    script = "" if script_url else VIS_SCRIPT.read_text(encoding="utf-8")
    template = templates().get_template("diagram.html")
    return str(
        template.render(drawing=drawing, options=_OPTIONS, script=script, script_url=script_url)
    )


def drawing_of(view: View) -> Drawing:
    label = view.result.dataset.label
    return view.memo("drawing", lambda: draw_clusters(view.dag, view.timeline, label))


def draw_clusters(
    diagram: Diagram, timeline: Timeline | None = None, name: Callable[[Node], str] = str
) -> Drawing:
    """On a time axis. With no ``timeline``, the axis is bare and the arrows have no figures."""
    groups = diagram.groups
    ranks = np.array(timeline.ranks if timeline else [group.age for group in groups])
    start, span = ranks.min(), np.ptp(ranks) or 1
    x = _WIDTH * (ranks - start) / span
    for older, younger in sorted(diagram.edges):
        x[younger] = max(x[younger], x[older] + 4)
    dates = [_span_text(*each) for each in timeline.spans] if timeline and timeline.spans else None
    nodes = [
        _vertex(group, age, name, dates[i] if dates else "")
        for i, (group, age) in enumerate(zip(groups, (ranks - start) / span, strict=True))
    ]
    lines = [node["label"].split("\n") for node in nodes]
    box = (
        7.2 * max(len(line) for each in lines for line in each) + 10,
        14 * max(map(len, lines)) + 12,
    )
    y = lanes(x, box, np.array(diagram.edges, np.int64).reshape(-1, 2)) * (box[1] + LANE)
    for node, place in zip(nodes, np.column_stack([x, y]).tolist(), strict=True):
        node["x"], node["y"] = place
    ticks = timeline.ticks if timeline else []
    axis = {
        "box": [-box[0] / 2 - 8, -box[1] / 2 - 6, max(x.max(), _WIDTH) + box[0] / 2 + 8],
        "size": box,
        "y": float(y.max() + box[1] / 2 + 12),
        "depth": _AXIS - 8,
        "ticks": [[_WIDTH * (rank - start) / span, shorten(text, 19)] for rank, text in ticks],
        "title": "estimated date" if dates else "mean arrival rank" if ticks else "older → younger",
    }
    sure = timeline.confidence if timeline else [np.nan] * len(diagram.edges)
    edges = [{"label": _arrow_text(chance)} if chance == chance else {} for chance in sure]
    return Drawing(diagram, nodes, edges, axis, int(min(y.max() + box[1] + _AXIS + 14, 520)))


def draw_hasse(diagram: Diagram, name: Callable[[Node], str] = str) -> Drawing:
    """A column for each layer, in which a node sits level with its elders where it can."""
    elders, columns = defaultdict(list), defaultdict(list)
    for older, younger in diagram.edges:
        elders[younger].append(older)
    for i, group in enumerate(diagram.groups):
        columns[group.layer].append(i)
    nodes, y = [_vertex(group, group.age, name) for group in diagram.groups], dict[int, float]()
    for layer in sorted(columns):
        level = {i: sum(y[u] for u in elders[i]) / max(len(elders[i]), 1) for i in columns[layer]}
        for row, i in enumerate(sorted(level, key=level.__getitem__)):
            y[i] = 42 * (row - (len(level) - 1) / 2) + 10 * (layer % 2)
            nodes[i] |= {"x": max(900 / len(columns), 80) * layer, "y": y[i]}
    height = min(80 + 42 * max(map(len, columns.values())), 500)
    return Drawing(diagram, nodes, [{}] * len(diagram.edges), None, height)


def _arrow_text(chance: float) -> str:
    """Only a certainty is 100%.

    >>> _arrow_text(0.874), _arrow_text(0.998), _arrow_text(1.0)
    ('87%', '>99%', '100%')
    """
    return ">99%" if 0.995 <= chance < 1 else percent(chance, 0)


def _span_text(first: object, last: object) -> str:
    ends = shorten(first, 19), shorten(last, 19)
    return ends[0] if first == last else (" to " if len(ends[0]) < 7 else " to\n").join(ends)


def _vertex(
    group: Group, age: float, name: Callable[[Node], str], dates: str = ""
) -> dict[str, Any]:
    size, loose = counted(len(group.nodes), "node"), group.kind == "unclassified"
    names = [shorten(name(node), 200) for node in group.nodes[:MAX_OPENED_NAMES]]
    more = len(group.nodes) - len(names)
    heading = ", ".join(filter(None, [group.label, size, dates.replace("\n", " ")]))
    label = group.label.replace(" of component", "\ncomponent").replace(" to ", "-")
    label = "\n".join(filter(None, [label, size, dates]))
    if group.kind == "seed":
        heading = ", ".join(filter(None, [FOUNDERS.label, size, dates.replace("\n", " ")]))
        founders = counted(len(group.nodes), FOUNDER).replace(" node", "\nnode")
        label = "\n".join(filter(None, [founders, dates]))
    elif len(names) == 1 and group.label == str(group.nodes[0]):
        label, heading = shorten(names[0], 12), names[0]
    return {
        "label": label,
        "title": heading,
        "members": names,
        "more": f"and {more:,} more, which the node table lists" * bool(more),
        "color": GREY if loose else age_colours([age])[0],
        "font": {"color": "#fff" if age < 0.45 and not loose else "#111"},
    }
