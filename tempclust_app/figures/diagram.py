"""The cluster DAG and the Hasse diagram, drawn by pyvis from oldest on the left to youngest."""

import re
from collections import Counter, defaultdict
from functools import cache
from pathlib import Path
from typing import Any

import pyvis
from jinja2 import Environment, FileSystemLoader
from pyvis.network import Network

from tempclust_app.figures.theme import GREY, RED, age_colours
from tempclust_app.paths import ASSETS
from tempclust_app.words.text import shorten
from tempclust_core.arrays import Node
from tempclust_core.ordering import Diagram, Group
from tempclust_core.phrases import counted

VIS_SCRIPT = max((Path(pyvis.__file__).parent / "templates" / "lib").glob("vis-*/*.min.js"))
MAX_READABLE_HASSE_NODES = 120
MAX_READABLE_HASSE_EDGES = 900
_TOOLTIP_NAMES = 12
_OPTIONS = {
    "physics": {"enabled": False},
    "layout": {"improvedLayout": False},
    "interaction": {"hover": True, "tooltipDelay": 80, "zoomView": False},
    "nodes": {"shape": "dot", "borderWidth": 1, "font": {"size": 15, "face": "sans-serif"}},
    "edges": {
        "arrows": {"to": {"enabled": True, "scaleFactor": 0.55}},
        "color": {"color": GREY, "hover": RED, "highlight": RED, "opacity": 0.6},
        "smooth": False,
    },
}


@cache
def templates() -> Environment:
    return Environment(loader=FileSystemLoader(ASSETS), autoescape=True)


def diagram_html(diagram: Diagram, found: Node | None = None, script_url: str = "") -> str:
    """A whole page that needs no network: it holds vis.js, unless ``script_url`` serves that.

    The group of the node ``found`` is ringed.
    """
    network = Network(directed=True)
    largest = max((len(group.nodes) for group in diagram.groups), default=1)
    colours = age_colours([group.age for group in diagram.groups])
    for i, place in enumerate(_places(diagram)):
        group = diagram.groups[i]
        network.add_node(i, **_style(group, colours[i], largest, found in group.nodes), **place)
    for older, younger in diagram.edges:
        network.add_edge(older, younger)
    # pyvis's own template loads Bootstrap from the internet, and can treat tooltips as HTML.
    template = templates().get_template("diagram.html")
    script = "" if script_url else VIS_SCRIPT.read_text(encoding="utf-8")
    return str(
        template.render(
            nodes=network.nodes,
            edges=network.edges,
            options=_OPTIONS,
            script=script,
            script_url=script_url,
        )
    )


def diagram_height(diagram: Diagram) -> int:
    """Pixels in which the diagram is readable."""
    rows = max(Counter(group.layer for group in diagram.groups).values(), default=1)
    if _is_hasse(diagram):
        return min(80 + 42 * rows, 500)
    return min(105 * rows + 25 * diagram.merged, 420)


def _is_hasse(diagram: Diagram) -> bool:
    return any(group.kind == "node" for group in diagram.groups)


def _style(group: Group, colour: str, largest: int, found: bool) -> dict[str, Any]:
    single = len(group.nodes) == 1 and group.label == str(group.nodes[0])
    names = [shorten(node, 60) for node in group.nodes[:_TOOLTIP_NAMES]]
    if len(group.nodes) > len(names):
        names.append(f"and {len(group.nodes) - len(names):,} more")
    content = f"“{shorten(names[0], 12)}”" if len(names) == 1 else counted(len(group.nodes), "node")
    heading = group.label.replace(" of component", "\ncomponent").replace(" to ", "-")
    heading = re.sub(r"^(Components|Clusters(?=.{6})) ", "\\1\n", heading)
    fill = GREY if group.kind == "unclassified" else colour
    colours = {"background": fill, "border": RED if found else GREY}
    style = {
        "color": colours | {"hover": colours, "highlight": colours},
        "borderWidth": 5 if found else 1,
    }
    if single:
        ink = "#fff" if group.age < 0.45 and group.kind == "node" else "#111"
        name = {"label": shorten(group.label, 12), "title": shorten(group.label, 200)}
        return style | name | {"shape": "box", "font": {"color": ink}}
    return style | {
        "label": f"{heading}\n{content}",
        "title": "\n".join([f"{group.label}:", *names]),
        "size": 8 + 14 * (len(group.nodes) / largest) ** 0.5,
    }


def _places(diagram: Diagram) -> list[dict[str, float]]:
    """A column for each layer, in which a group sits level with its elders where it can."""
    elders, columns = defaultdict(list), defaultdict(list)
    for older, younger in diagram.edges:
        elders[younger].append(older)
    for i, group in enumerate(diagram.groups):
        columns[group.layer].append(i)
    if not _is_hasse(diagram):
        return _rows(diagram, elders)
    y: dict[int, float] = {}
    for layer in sorted(columns):
        level = {i: sum(y[u] for u in elders[i]) / max(len(elders[i]), 1) for i in columns[layer]}
        for row, i in enumerate(sorted(level, key=level.__getitem__)):
            y[i] = 42 * (row - (len(level) - 1) / 2) + 10 * (layer % 2)
    step = max(900 / len(columns), 80)
    return [{"x": step * group.layer, "y": y[i]} for i, group in enumerate(diagram.groups)]


def _rows(diagram: Diagram, elders: dict[int, list[int]]) -> list[dict[str, float]]:
    """A row for each component's chain of clusters, and one for the unclassified nodes."""
    places: list[dict[str, float]] = []
    row = -1
    for i, group in enumerate(diagram.groups):
        starts_row = all(diagram.groups[u].kind == "seed" for u in elders[i])
        row += starts_row and group.kind != "seed"
        places.append({"x": 98 * group.layer, "y": 120 * max(row, 0)})
    return places
