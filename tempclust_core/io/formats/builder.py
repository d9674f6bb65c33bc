"""Where every reader puts its nodes, edges and times, and where the size limits are kept."""

from array import array
from collections import Counter, defaultdict
from collections.abc import Callable, Hashable, Iterable, Mapping
from typing import Any

import networkx as nx
import numpy as np

from tempclust_core.arrays import Floats, Ints, Node
from tempclust_core.errors import AmbiguousInput, InputError, quote
from tempclust_core.io import limits
from tempclust_core.io.network import Network, Report
from tempclust_core.io.options import NONE, ReadOptions
from tempclust_core.io.raw.text import composed
from tempclust_core.phrases import counted
from tempclust_core.timescale import parse_times


class _Numbering(dict[Any, int]):
    def __missing__(self, key: Hashable) -> int:
        limits.check_limit(len(self) + 1, limits.MAX_NODES, "nodes")
        self[key] = number = len(self)
        return number


class Builder:
    """Collects a graph by the keys that the file uses. Nodes get their names at the end."""

    def __init__(self, options: ReadOptions, notes: Iterable[str] = ()) -> None:
        self.options = options
        self.notes = list(notes)
        self.index = _Numbering()
        self.name_of: Callable[[Any], str] = str
        """Keys with one name are one node."""
        self.time_column: str | None = None
        self.time_candidates: tuple[str, ...] = ()
        self._ends = array("i")
        self._next_check = 2 * limits.MAX_EDGES
        self._time_numbers: dict[str, int] = {}
        self._edge_times = array("i")
        self._node_times = array("i")

    def add_node(self, key: Hashable, time: str | None = None) -> None:
        node = self.index[key]
        if time:
            self._node_times.extend((node, self._time_number(time)))

    def add_edge(self, source: Hashable, target: Hashable, time: str | None = None) -> None:
        ends = self._ends
        ends.append(self.index[source])
        ends.append(self.index[target])
        self._edge_times.append(self._time_number(time) if time else -1)
        if len(ends) > self._next_check:
            limits.check_limit(len(ends) // 2, limits.MAX_RECORDS, "edges, repeats included")
            _distinct_edges(np.array(ends).reshape(-1, 2))
            self._next_check += limits.MAX_EDGES

    def _time_number(self, time: str) -> int:
        return self._time_numbers.setdefault(time, len(self._time_numbers))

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
        self.name_of = " ".join
        self.notes.append(
            "The two ends of an edge are different kinds of node, so names start with 'left' or "
            "'right'. Set `bipartite=False` if they are one kind."
        )

    def finish(self, format: str) -> Network:
        numbers: dict[str, int] = {}
        spelled = (composed(self.name_of(key)) for key in self.index)
        node_of = np.array([numbers.setdefault(name, len(numbers)) for name in spelled], np.int32)
        names = list(numbers)
        if not names:
            raise InputError(
                f"No nodes were found in the file, read as format {quote(format)}. "
                "Give one with an edge on each line, or set `format`."
            )
        ends = node_of[np.asarray(self._ends)].reshape(-1, 2)
        edges = _distinct_edges(ends)
        is_loop = ends[:, 0] == ends[:, 1]
        loops = int(is_loop.sum())
        merged = len(ends) - loops - len(edges)
        times = self._true_times(names, node_of, ends)
        self._describe(names, edges, merged, loops)
        graph = nx.Graph()
        graph.add_nodes_from(names)
        graph.add_edges_from(zip(*np.array(names, object)[edges.T], strict=True))
        column = self.time_column if times else None
        report = Report(format, tuple(self.notes), merged, loops, column, self.time_candidates)
        return Network(graph, times, report)

    def _true_times(self, names: list[str], node_of: Ints, ends: Ints) -> dict[Node, float]:
        """A node's own time if the file gives nodes times, or else that of its first edge."""
        if not self._time_numbers or self.options.time_column == NONE:
            return {}
        values = self._time_values()
        if values is None:
            return {}
        first = np.full(len(names), np.nan)
        if self._node_times:
            nodes, numbers = np.asarray(self._node_times).reshape(-1, 2).T
            np.fmin.at(first, node_of[nodes], values[numbers])
        by_edge = np.full(len(names), np.nan)
        for end in ends.T:
            np.fmin.at(by_edge, end, np.append(values, np.nan)[np.asarray(self._edge_times)])
        first = np.fmin(first, by_edge)
        dated = np.flatnonzero(~np.isnan(first))
        self.notes.append(
            f"True times come from {quote(self.time_column)}: each node has its earliest."
            + (
                f" Left without one: {counted(n, 'node')}."
                if (n := len(names) - len(dated))
                else ""
            )
        )
        return {names[i]: float(first[i]) for i in dated}

    def _time_values(self) -> Floats | None:
        try:
            return parse_times(
                list(self._time_numbers),
                self.options.date_order,
                self.options.decimal,
                None,
                self.notes,
            )[0]
        except InputError as error:
            if isinstance(error, AmbiguousInput) or self.options.time_column is not None:
                raise
            self.notes.append(f"No times were read from {quote(self.time_column)}. {error}")
            return None

    def _describe(self, names: list[str], edges: Ints, merged: int, loops: int) -> None:
        if merged:
            self.notes.append(f"Merged {counted(merged, 'repeated or reversed edge')}.")
        if loops:
            self.notes.append(f"Dropped {counted(loops, 'self-loop')}, keeping the nodes.")
        if lone := int((np.bincount(edges.ravel(), minlength=len(names)) == 0).sum()):
            self.notes.append(f"Kept {counted(lone, 'node')} with no edges.")
        spellings = defaultdict(list)
        for name in names:
            spellings[name.casefold()].append(name)
        if alike := next((group for group in spellings.values() if len(group) > 1), None):
            self.notes.append(
                f"Names that differ only in letter case, such as {quote(alike[0])} and "
                f"{quote(alike[1])}, are different nodes."
            )


def _distinct_edges(ends: Ints) -> Ints:
    u, v = ends.T.astype(np.int64)
    codes = np.sort(((np.minimum(u, v) << 32) | np.maximum(u, v))[u != v])
    codes = codes[np.diff(codes, prepend=-1) != 0]
    limits.check_limit(len(codes), limits.MAX_EDGES, "edges")
    return np.column_stack([codes >> 32, codes & 0xFFFFFFFF])
