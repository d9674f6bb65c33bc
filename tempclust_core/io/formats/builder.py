"""Where every reader puts its nodes, edges, times and remarks."""

from array import array
from collections import Counter
from collections.abc import Callable, Hashable, Iterable, Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from tempclust_core.errors import quote
from tempclust_core.io import limits
from tempclust_core.io.formats.rows import Rows, distinct_edges, renamed
from tempclust_core.io.node_table import NodeTable, describe_nodes, node_index
from tempclust_core.io.options import ReadOptions
from tempclust_core.io.raw.text import composed

_EDGE, _MUTUAL, _LONE = range(3)
_MOST_ATTRIBUTES = 100


class _Numbering(dict[Any, int]):
    def __init__(self, options: ReadOptions) -> None:
        self.options = options

    def __missing__(self, key: Hashable) -> int:
        self.options.check_nodes(len(self) + 1)
        self[key] = number = len(self)
        return number


class Builder:
    """Collects a graph by the keys that the file uses. Nodes get their names at the end.

    A reader that has arrays already sets ``rows``, in place of adding nodes and edges.
    """

    def __init__(self, options: ReadOptions, notes: Iterable[str] = ()) -> None:
        self.options = options
        self.notes = list(notes)
        self.warnings: list[str] = []
        self.index = _Numbering(options)
        self.name_of: Callable[[Any], str] = str
        """Keys with one name are one node."""
        self.time_column: str | None = None
        self.time_candidates: tuple[str, ...] = ()
        self.weight_column: str | None = None
        self.arrows: tuple[str | None, str] = (None, "")
        """What they likely mean, and why."""
        self.undirected = False
        """Whether a table says that its edges have no direction."""
        self.attributes: dict[Any, Mapping[str, str]] = {}
        self.only_time: str | None = None
        """The one attribute with true times, in a file whose other dates were inferred."""
        self.side_names: tuple[str, ...] = ()
        self.shown: dict[str, Any] = {}
        """What the report shows of a table: its columns, their roles and its first rows."""
        self.rows: Rows | None = None
        self._ends, self._lines, self._kinds = array("i"), array("i"), array("b")
        self._times: list[str] = []
        self._weights: list[str] = []
        self._next_check = options.max_edges or limits.MAX_EDGES

    def add_node(self, key: Hashable, time: str | None = None, line: int = 0) -> None:
        node = self.index[key]
        if time:
            self._add(node, node, _LONE, time, None, line)

    def add_edge(
        self,
        source: Hashable,
        target: Hashable,
        time: str | None = None,
        weight: str | None = None,
        mutual: bool = False,
        line: int = 0,
    ) -> None:
        """``mutual`` is for an edge that the file says has no direction."""
        self._add(self.index[source], self.index[target], int(mutual), time, weight, line)
        if len(self._kinds) > self._next_check:
            edges = len(self._kinds) - self._kinds.count(_LONE)
            limits.check_limit(edges, limits.MAX_EDGES, "edges, repeats included")
            self.options.check_edges(distinct_edges(*np.array(self._ends).reshape(-1, 2).T))
            self._next_check += self._next_check // 8

    def _add(
        self, u: int, v: int, kind: int, time: str | None, weight: str | None, line: int
    ) -> None:
        self._ends.append(u)
        self._ends.append(v)
        self._kinds.append(kind)
        self._lines.append(line)
        self._times.append(time or "")
        self._weights.append(weight or "")

    def name_weights(self) -> None:
        """For formats in which an edge has one value, without a name."""
        if str(self.options.named_weight or "weight").lower() == "weight":
            self.weight_column = "weight"

    def use_labels(self, labels: Mapping[Any, str]) -> None:
        """Name nodes by label. Nodes that share one stay apart, with their ids added."""
        if self.options.node_names == "id":
            return
        names = {key: composed(labels.get(key) or str(key)) for key in self.index}
        uses = Counter(names.values())
        shared = [key for key, name in names.items() if uses[name] > 1]
        for key in shared:
            while names[key] in uses:
                names[key] += f" ({key})"
            uses[names[key]] = 1
        if shared:
            self.notes.append(
                f"{len(shared):,} nodes share a label. They were kept apart by adding their ids, "
                f"as in {quote(names[shared[0]])}."
            )
        self.name_of = names.__getitem__

    def use_sides(self) -> None:
        """Name the nodes of a two-mode network, whose keys are (side, name)."""
        self.name_of, self.side_names = " ".join, self.side_names or ("left", "right")
        self.note_sides()

    def note_sides(self) -> None:
        self.notes.append(
            "The two ends of an edge are different kinds of node, so names start with 'left' or "
            "'right'. Set `bipartite=False` if they are one kind."
        )

    def collected(self) -> Rows:
        if self.rows is not None:
            return self.rows
        spelled = [composed(self.name_of(key)) for key in self.index]
        names, ends = renamed(np.asarray(self._ends).reshape(-1, 2), spelled)
        kinds = np.asarray(self._kinds)
        times, weights = (cells if any(cells) else None for cells in (self._times, self._weights))
        return Rows(names, ends, kinds == _LONE, kinds == _MUTUAL, times, weights, self._lines)

    def node_table(self) -> NodeTable | None:
        if not self.attributes:
            return None
        uses = Counter(name for fields in self.attributes.values() for name in fields)
        titles = [title for title, _ in uses.most_common(_MOST_ATTRIBUTES)]
        rows = [[fields.get(title, "") for title in titles] for fields in self.attributes.values()]
        nodes = node_index([composed(self.name_of(key)) for key in self.attributes])
        cells = pd.DataFrame(rows, nodes, titles, object)[~nodes.duplicated()]
        table = describe_nodes(cells, [0] * len(cells))
        if self.only_time is None:
            return table
        return replace(table, time_columns=tuple({self.only_time} & set(table.time_columns)))
