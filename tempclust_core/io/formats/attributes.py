"""Nodes and edges with attributes, as GraphML, GEXF, GML and JSON describe them."""

import re
from collections.abc import Mapping, Sized

from tempclust_core.errors import InputError, listing, quote
from tempclust_core.io import limits
from tempclust_core.io.formats.builder import Builder
from tempclust_core.io.options import NONE
from tempclust_core.io.tables import headers
from tempclust_core.io.tables.columns import times_as_weights
from tempclust_core.phrases import counted

CREATOR = "tempclust"
"""How exports name the program that wrote them."""
TRUE_TIME = "true_time"
"""The attribute under which exports keep true times."""
ORIGINAL_ID = "original_id"
"""The attribute that keeps the id of a node which is named by its label."""

_BYTES_PER_ATTRIBUTE = 150
_LABELS = ("label", "name", "shared name")
_STRUCTURE = frozenset(["id", "source", "target"])


def check_names(*groups: Sized) -> None:
    limits.check_limit(max(map(len, groups)), limits.MAX_NAMES, "different attributes or tags")


class AttributedGraph:
    """Picks out labels and times. Where nodes have times, those of edges are not used."""

    def __init__(self, builder: Builder) -> None:
        self.builder = builder
        self.wanted = builder.options.time_column
        self._labels: dict[str, str] = {}
        self._declared: set[str] = set()
        self._is_time: dict[str, bool] = {}
        self._time_of: dict[str, str] = {}
        self._is_weight: dict[str, bool] = {}
        self._kept = 0
        self.mutual = False
        """Whether the file says that edges have no direction, unless one says otherwise."""

    def add_node(self, key: str | None, attributes: Mapping[str, str]) -> None:
        if not key:
            raise InputError("A node in the file has no id. Give each one, or export it again.")
        self._declared.add(key)
        self.builder.add_node(key, self._time("node", attributes))
        if described := {k: v for k, v in attributes.items() if k not in _STRUCTURE}:
            self.builder.attributes[key] = described
            self._kept += _BYTES_PER_ATTRIBUTE * len(described) + 4 * len(
                "".join(described.values())
            )
            limits.check_memory(self._kept, self.builder.options.max_bytes)
        folded = {name.lower(): value for name, value in attributes.items()}
        if label := next((folded[name] for name in _LABELS if folded.get(name)), None):
            self._labels[key] = label.strip()

    def add_edge(
        self,
        source: str | None,
        target: str | None,
        rest: Mapping[str, str],
        mutual: bool | None = None,
    ) -> None:
        if not source or not target:
            which = f"of {quote(source or target)}" if source or target else "in the file"
            raise InputError(
                f"An edge {which} has no {'target' if source else 'source'}. Give it one or delete "
                "it, or export the file again."
            )
        time = None if "node" in self._time_of else self._time("edge", rest)
        mutual = self.mutual if mutual is None else mutual
        self.builder.add_edge(source, target, time, self._weight(rest), mutual)

    def _weight(self, attributes: Mapping[str, str]) -> str | None:
        builder = self.builder
        if builder.weight_column is None:
            builder.weight_column = next(filter(self._means_weight, attributes), None)
        return attributes.get(builder.weight_column or "")

    def _means_weight(self, name: str) -> bool:
        if name not in self._is_weight:
            check_names(self._is_weight)
            chosen = self.builder.options.named_weight
            timed = headers.names_time(name) or self._means_time(name)
            if chosen is None:
                self._is_weight[name] = headers.names_weight(name) and not timed
            else:
                self._is_weight[name] = name.casefold() == str(chosen).casefold()
                if self._is_weight[name] and timed:
                    raise times_as_weights(name)
        return self._is_weight[name]

    def _time(self, kind: str, attributes: Mapping[str, str]) -> str | None:
        if kind not in self._time_of:
            for name in attributes:
                if name not in self._is_time:
                    check_names(self._is_time)
                    self._is_time[name] = self._means_time(name)
                if self._is_time[name]:
                    self._time_of[kind] = name
                    break
        return attributes.get(self._time_of[kind]) if kind in self._time_of else None

    def _means_time(self, name: str) -> bool:
        if self.wanted is None:
            return headers.names_time(name)
        return name.casefold() == str(self.wanted).casefold()

    def finish(self, labels_are_names: bool) -> None:
        """Without ``labels_are_names``, labels only replace ids that are mere counters."""
        builder, labels = self.builder, self._labels
        builder.time_column = self._time_of.get("node") or self._time_of.get("edge")
        if builder.options.time_column not in (None, NONE) and builder.time_column is None:
            others = listing(sorted(set(self._is_time) - _STRUCTURE)) or "none"
            raise InputError(
                f"No node or edge has the attribute {quote(self.wanted)}. "
                f"Set `time_column` to one that the file has: {others}."
            )
        if self._declared and (extra := len(builder.index) - len(self._declared)):
            builder.notes.append(f"Added {counted(extra, 'node')} that only edges mention.")
        counters = all(re.fullmatch(r"[nv]?\d+(\.0)?", key) for key in builder.index)
        distinct = len(set(labels.values())) > max(0.9 * len(labels), len(builder.index) / 2)
        is_ours = builder.only_time is not None  # Its ids are the names that went in.
        by_label = not is_ours and (labels_are_names or (counters and distinct))
        if by_label or builder.options.node_names == "label":
            builder.use_labels(labels)
            if any(builder.name_of(key) != key for key in labels):
                for key in self._declared & builder.attributes.keys():
                    builder.attributes[key] = {ORIGINAL_ID: key, **builder.attributes[key]}
