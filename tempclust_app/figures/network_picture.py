"""A network as the data that assets/network.js draws, on a page or in the report."""

import json
from base64 import b64encode
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from tempclust_app.figures.network_paint import Paint
from tempclust_app.paths import ASSETS
from tempclust_app.state.dataset import Dataset
from tempclust_app.words.text import shorten
from tempclust_core.arrays import Floats, Node
from tempclust_core.phrases import counted
from tempclust_core.views.layout import Part, edge_ends

Ticks = Sequence[tuple[float, str]]

MAX_NAMED_NODES = 100
"""Up to here names show at once. Beyond, a button shows them."""
_ABSENT = 255


@cache
def picture_script() -> str:
    parts = ("network_shape", "network_canvas", "network_pointer", "network")
    return "\n".join((ASSETS / f"{part}.js").read_text("utf-8") for part in parts)


def _packed(values: ArrayLike, kind: str) -> str:
    return b64encode(np.asarray(values).astype(kind).tobytes()).decode()


def shape_text(dataset: Dataset, part: Part, points: Floats, ticks: Ticks | None = None) -> str:
    """With ``ticks``, x is an axis. The browser reads a text again only when it has changed."""
    return json.dumps(
        {
            "names": [shorten(dataset.label(node), 120) for node in part.graph.nodes],
            "edges": _packed(edge_ends(part.graph), "<u2"),
            "points": _packed(points, "<f4"),
            "ticks": ticks,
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

    @property
    def extent(self) -> str:
        """How much of the network this is."""
        graph, dataset = self.part.graph, self.dataset
        size = f"{counted(graph.n, 'node')} and {counted(graph.edge_count, 'edge')}"
        if graph.n < dataset.n:
            text = f"This is a connected part, around the hub of the largest component: {size}"
            text += f", of {dataset.n:,} and {dataset.edges:,}."
        elif self.part.omitted_edges:
            text = f"All {counted(graph.n, 'node')} are drawn."
        else:
            text = f"The whole network is drawn: {size}."
        if omitted := self.part.omitted_edges:
            text += f" {omitted:,} edges between them, chosen at random, are left out."
        return text
