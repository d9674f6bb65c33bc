"""Node-link JSON as networkx, D3, Cytoscape, NDEx, Neo4j, VOSviewer and others write it."""

import json
import re
from collections import Counter
from collections.abc import Iterable, Iterator
from itertools import compress
from operator import not_
from typing import Any

import numpy as np

from tempclust_core.errors import InputError, quote
from tempclust_core.io import limits
from tempclust_core.io.formats.attributes import AttributedGraph
from tempclust_core.io.formats.builder import Builder
from tempclust_core.io.formats.unsupported import describes_papers, list_of_papers
from tempclust_core.io.raw.text import Text, count_byte
from tempclust_core.timescale.numbers import is_number

_NOT_MARKS = bytes(set(range(256)) - set(b'[]{}"'))
_BYTES_PER_MARK = {b"{": 180, b"[": 90, b",": 40, b"\n": 8, b'"': 10}
"""Roughly what Python needs for the dictionary, list, value or string that each stands for."""
_ENDS: tuple[tuple[str, str], ...] = (
    ("source", "target"),
    ("from", "to"),
    ("src", "dst"),
    ("u", "v"),
    ("s", "t"),
)
_ENDS += (("source_id", "target_id"), ("sourceid", "targetid"), ("startnode", "endnode"))
_ENDS += (("startnodeelementid", "endnodeelementid"), ("citing", "cited"), ("_from", "_to"))
_NESTS = ("data", "attributes", "properties", "metadata", "v")


def check_json_size(data: bytes, most_bytes: int | None = None) -> None:
    """Refuse what would exhaust the parser's stack or the memory, where it is held whole."""
    text = len(data) * (1 if data.isascii() else 4)
    parsed = sum(size * count_byte(data, mark) for mark, size in _BYTES_PER_MARK.items())
    limits.check_memory(text + parsed, most_bytes)
    bare = data.replace(b"\\\\", b"").replace(b'\\"', b"")
    marks = np.frombuffer(bare.translate(None, _NOT_MARKS), np.uint8)
    quotes = marks == ord('"')
    brackets = marks[~(np.logical_xor.accumulate(quotes) | quotes)]
    steps = np.where((brackets == ord("[")) | (brackets == ord("{")), np.int8(1), np.int8(-1))
    limits.check_depth(int(steps.cumsum(dtype=np.int32).max(initial=0)))


def read_node_link(text: Text, builder: Builder) -> None:
    document = _load(text, builder.options.max_bytes)
    nodes, edges = _parts(document)
    graph = AttributedGraph(builder)
    graph.mutual = isinstance(document, dict) and document.get("directed") is False
    first = edges[0] if isinstance(edges, list) and edges else None
    if isinstance(first, dict) and _ends(_fields(first)) == ("citing", "cited"):
        builder.arrows = "to-older", "Each edge has a 'citing' and a 'cited' end."
    keys = []
    for position, node in enumerate(nodes):
        fields = _fields(node) if isinstance(node, dict) else {"id": _scalar(node)}
        named = (fields[name] for name in ("id", "@id", "key", "name", "label") if name in fields)
        keys.append(next(named, str(position)))
        fields.pop("@id", None)
        graph.add_node(keys[-1], fields)
    by_position = isinstance(edges, list) and _by_position(keys, edges)
    place = {str(position): key for position, key in enumerate(keys)} if by_position else {}
    for source, target, fields in map(_edge, edges):
        graph.add_edge(place.get(source, source), place.get(target, target), fields)
    graph.finish(labels_are_names=False)


def _load(text: Text, most_bytes: int | None) -> Any:
    """Numbers are kept as they are spelled. Several values, one a line, are a list."""
    check_json_size(text.data, most_bytes)
    decoder = json.JSONDecoder(parse_float=str, parse_constant=str, strict=False)
    try:
        try:
            return decoder.decode(re.sub(r"\A(\s*+//[^\r\n]*+)++", "", text.data.decode(), count=1))
        except json.JSONDecodeError as error:
            if error.msg != "Extra data" or error.lineno == 1:
                raise
            return [decoder.decode(line) for line in text.lines() if not line.isspace()]
    except InputError:
        raise
    except ValueError as error:
        raise InputError(f"The JSON is broken ({error}). Correct it, or export it again.") from None


def _parts(document: Any) -> tuple[list[Any], Iterable[Any]]:
    """The nodes and the edges."""
    if isinstance(document, list) and (aspects := _aspects(document)):
        return aspects
    if isinstance(document, list):
        is_node = [isinstance(item, dict) and not _ends(_fields(item)) for item in document]
        if any(is_node) and all(is_node):
            raise _not_a_network(document)
        return list(compress(document, is_node)), list(compress(document, map(not_, is_node)))
    if not isinstance(document, dict):
        raise _not_a_network()
    parts = {key.lower(): value for key, value in document.items()}
    nodes = parts.get(
        "nodes", parts.get("vertices", parts.get("items") if "links" in parts else None)
    )
    edges = parts.get("links") or parts.get("edges", parts.get("links", parts.get("relationships")))
    if nodes is None and edges is None:
        if isinstance(parts.get("columns"), list) and isinstance(parts.get("data"), list):
            titles, rows = list(map(str, parts["columns"])), parts["data"]
            return _parts([dict(zip(titles, r, strict=False)) for r in rows if isinstance(r, list)])
        for wrapper in ("elements", "graph", "network", "data"):
            if wrapper in parts:
                return _parts(parts[wrapper])
        if isinstance(parts.get("graphs"), list) and len(parts["graphs"]) == 1:
            return _parts(parts["graphs"][0])
        return _from_mapping(document)
    if isinstance(nodes, dict):
        nodes = [
            (value if isinstance(value, dict) else {}) | {"id": key} for key, value in nodes.items()
        ]
    if edges is None and isinstance(nodes, list) and isinstance(parts.get("adjacency"), list):
        return nodes, _neighbour_edges(nodes, parts["adjacency"])
    edges = list(edges.values()) if isinstance(edges, dict) else edges
    if edges is None or not isinstance(nodes or [], list) or not isinstance(edges, list):
        raise _not_a_network(nodes)
    return nodes or [], edges


def _aspects(document: list[Any]) -> tuple[list[Any], list[Any]] | None:
    """CX and CX2 are lists of parts, in which nodes and edges may come in several pieces."""
    parts = [part for part in document[:10_000] if isinstance(part, dict) and len(part) == 1]
    nodes, edges = (
        [item for part in parts if isinstance(part.get(kind), list) for item in part[kind]]
        for kind in ("nodes", "edges")
    )
    for node in nodes:
        fields = node.get("v", node) if isinstance(node, dict) else None
        if isinstance(fields, dict) and "n" in fields:
            fields.setdefault("name", fields.pop("n"))
    return (nodes, edges) if nodes or edges else None


def _from_mapping(document: dict[str, Any]) -> tuple[list[Any], Iterable[Any]]:
    """Records by name, a table by columns as pandas writes one, or each node's neighbours."""
    if field := _field_of_neighbours(document):
        nodes = [record | {"id": key, field: None} for key, record in document.items()]
        lists = [record.get(field) or [] for record in document.values()]
        return nodes, _neighbour_edges(list(document), lists)
    lists = [list(v.values()) if isinstance(v, dict) else v for v in document.values()]
    if not all(isinstance(values, list) for values in lists):
        raise _not_a_network(document.get("results", document.get("message", [document])))
    if _ends({key.lower(): "" for key in document if key[1:]}) and len(set(map(len, lists))) == 1:
        return [], [dict(zip(document, row, strict=True)) for row in zip(*lists, strict=True)]
    for neighbours in document.values():
        if isinstance(neighbours, list):
            odd = [
                n for n in neighbours if isinstance(n, dict) and str(n.get("id")) not in document
            ]
        else:
            odd = [
                v for v in neighbours.values() if not isinstance(v, dict) and not is_number(str(v))
            ]
        if odd:
            raise _not_a_network(document.get("results", odd))
    return list(document), _neighbour_edges(list(document), list(document.values()))


def _field_of_neighbours(records: dict[str, Any]) -> str | None:
    """The field whose lists name the most other records, as "requires" does among packages."""
    if not all(isinstance(record, dict) for record in records.values()):
        return None
    named: Counter[str] = Counter()
    for record in records.values():
        for field, value in record.items():
            if field not in records and isinstance(value, list | dict):
                named[field] += sum(str(other) in records for other in value)
    return named.most_common(1)[0][0] if named.total() else None


def _neighbour_edges(nodes: list[Any], lists: list[Any]) -> Iterator[Any]:
    for node, neighbours in zip(nodes, lists, strict=False):
        if not isinstance(neighbours, list | dict):
            raise _not_a_network()
        for other in neighbours:
            yield (other if isinstance(other, dict) else {}) | {"source": node, "target": other}


def _not_a_network(records: Any = None) -> InputError:
    first = records[0] if isinstance(records, list) and records else None
    if isinstance(first, dict) and describes_papers(first):
        return list_of_papers()
    return InputError(
        "The JSON is not a network. Give it a list of 'nodes', each with an 'id', and a list of "
        "'links' or 'edges', each with a 'source' and a 'target'."
    )


def _scalar(value: Any) -> str:
    """A value as text. D3 leaves whole nodes at the ends of its links."""
    if isinstance(value, dict):
        value = value.get("id", value.get("name"))
    if value is None or isinstance(value, dict):
        raise _not_a_network()
    text = str(_as_tuple(value))
    return text if text.isascii() else text.encode(errors="replace").decode()


def _as_tuple(value: Any) -> Any:
    """networkx writes a tuple as a list at an edge's end, and as Python does in a node's id."""
    return tuple(map(_as_tuple, value)) if isinstance(value, list) else value


def _fields(item: dict[str, Any]) -> dict[str, str]:
    fields: dict[str, str] = {}
    for key, value in item.items():
        key = key.lower()
        if isinstance(value, dict) and key in _NESTS:
            fields = _fields(value) | fields
        elif key in ("start", "end") and isinstance(value, dict) and "id" in value:  # Neo4j
            fields[f"{key}node"] = _scalar(value)
        elif value is not None and (not isinstance(value, dict) or key in _ENDS[0]):
            fields[key] = _scalar(value)
    return fields


def _ends(fields: dict[str, str]) -> tuple[str, str] | None:
    return next((ends for ends in _ENDS if ends[0] in fields and ends[1] in fields), None)


def _edge(item: Any) -> tuple[str, str, dict[str, str]]:
    if isinstance(item, list) and len(item) > 1:
        fields = _fields(item[-1]) if len(item) > 2 and isinstance(item[-1], dict) else {}
        return _scalar(item[0]), _scalar(item[1]), fields
    fields = _fields(item) if isinstance(item, dict) else {}
    if ends := _ends(fields):
        return fields.pop(ends[0]), fields.pop(ends[1]), fields
    raise InputError(f"The edge {quote(item)} has no 'source' or no 'target'. Give it both.")


def _by_position(keys: list[str], edges: list[Any]) -> bool:
    """Whether links give their ends as places in the list of nodes, as older D3 files do."""
    known, places = set(keys), set(map(str, range(len(keys))))
    if not keys or places <= known:
        return False
    missing = False
    for source, target, _ in map(_edge, edges):
        if source not in places or target not in places:
            return False
        missing = missing or source not in known or target not in known
    return missing
