"""GraphML and GEXF, streamed through expat: networkx would hold the whole tree in memory."""

import re
from xml.parsers import expat

from tempclust_core.errors import InputError, quote
from tempclust_core.io import limits
from tempclust_core.io.formats.attributes import CREATOR, TRUE_TIME, AttributedGraph, check_names
from tempclust_core.io.formats.builder import Builder
from tempclust_core.io.raw.text import Text

_ADDED_NAME = {"graphml": "name", "gexf": "label"}
_CHUNK = 1 << 20
_LONGEST_TAG = 10_000_000
_MUTUAL = {"true": False, "directed": False, "false": True, "undirected": True, "mutual": True}


def read_markup(text: Text, builder: Builder) -> None:
    if b"<!--" not in text.data:  # Counting is far quicker than parsing.
        builder.options.check_nodes(text.data.count(b"<node "))
        limits.check_limit(text.data.count(b"<edge "), limits.MAX_EDGES, "edges")
    reader = _Markup(AttributedGraph(builder))
    parser, data, parsed = expat.ParserCreate("utf-8"), text.data.lstrip(), 0
    parser.buffer_text = True
    parser.StartElementHandler, parser.EndElementHandler = reader.start, reader.end
    parser.CharacterDataHandler = reader.characters
    parser.StartDoctypeDeclHandler = _refuse_doctype
    try:
        for start in range(0, len(data), _CHUNK):
            parser.Parse(data[start : start + _CHUNK], start + _CHUNK >= len(data))
            parsed = max(parsed, parser.CurrentByteIndex)
            limits.check_limit(start - parsed, _LONGEST_TAG, "bytes in a tag")
            check_names(parser.intern or {}, reader.titles, *(each[2] for each in reader.open))
            limits.check_limit(sum(map(len, reader.pieces)), _LONGEST_TAG, "bytes in a value")
            limits.check_limit(reader.count, limits.MAX_RECORDS, "XML elements")
    except expat.ExpatError as error:
        raise InputError(f"The XML is broken ({error}). Correct it, or export it again.") from None
    reader.graph.finish(labels_are_names=reader.root == "gexf")


def _refuse_doctype(*_: object) -> None:
    raise InputError(
        "The XML has a DOCTYPE, which is refused since its entities can expand without bound. "
        "Delete the <!DOCTYPE ...> declaration."
    )


class _Markup:
    """The two formats share ``node`` and ``edge`` elements, and differ in their attributes."""

    def __init__(self, graph: AttributedGraph) -> None:
        self.graph = graph
        self.root = ""
        self.depth = self.count = 0
        self.titles: dict[tuple[str, str], str] = {}
        self.attribute_class = "node"
        self.open: list[tuple[str, dict[str, str | None], dict[str, str]]] = []
        """Each unclosed node or edge: its tag, what identifies it, and its attributes."""
        self.field: str | None = None
        self.pieces: list[str] = []

    def start(self, tag: str, given: dict[str, str]) -> None:
        tag, self.depth, self.count = tag.rpartition(":")[2], self.depth + 1, self.count + 1
        if self.depth > limits.MAX_DEPTH:
            limits.check_depth(self.depth)
        if not self.root:
            self._start_root(tag.lower())
        elif tag == "node":
            self.open.append((tag, {"id": given.pop("id", None)}, _with_start(given)))
        elif tag == "edge":
            ends = {"source": given.pop("source", None), "target": given.pop("target", None)}
            ends["direction"] = given.pop("directed", given.pop("type", None))
            self.open.append((tag, ends, _with_start(given)))
        elif tag == "graph" and not self.open:
            self.graph.mutual = "undirected" in (
                given.get("edgedefault"),
                given.get("defaultedgetype"),
            )
        elif tag == "hyperedge":
            raise InputError("The file has hyperedges. Export it with edges between two nodes.")
        elif tag == "key":
            self.titles["", given.get("id", "")] = given.get("attr.name", given.get("id", ""))
        elif tag == "attributes":
            self.attribute_class = given.get("class", "node")
        elif tag == "attribute":
            self.titles[self.attribute_class, given.get("id", "")] = given.get("title", "")
        elif self.open:
            self._start_attribute(tag, given)
        elif tag == "creator" or (tag == "data" and given.get("key") == "creator"):
            self.field, self.pieces = "creator", []

    def _start_root(self, tag: str) -> None:
        if tag not in ("graphml", "gexf"):
            raise InputError(
                f"The file is a web page or XML of another kind: it starts with {quote(tag)}. "
                "Download the data itself, or export it as GraphML, GEXF or CSV."
            )
        self.root = tag

    def _start_attribute(self, tag: str, given: dict[str, str]) -> None:
        owner, _, attributes = self.open[-1]
        if tag == "data":
            key = given.get("key", "")
            self.field, self.pieces = self.titles.get(("", key), key), []
        elif tag in ("NodeLabel", "Label") and owner == "node":  # yEd
            self.field, self.pieces = "label", []
        elif tag == "attvalue":
            key = given.get("for", given.get("id", ""))
            attributes.setdefault(self.titles.get((owner, key), key), given.get("value", ""))
        elif tag in ("spell", "slice") and "start" in _with_start(given):
            attributes.setdefault("start", given["start"])

    def characters(self, piece: str) -> None:
        if self.field is not None:
            self.pieces.append(piece)

    def end(self, tag: str) -> None:
        tag, self.depth = tag.rpartition(":")[2], self.depth - 1
        if self.field is not None:
            value = "".join(self.pieces).strip()
            if self.open and value:
                self.open[-1][2].setdefault(self.field, value)
            elif value == CREATOR:  # The timeline and dates of our own export are inferred.
                self.graph.builder.only_time = TRUE_TIME
                self.graph.wanted = self.graph.wanted or TRUE_TIME
            self.field = None
        if tag == "node" and self.open:
            _, identity, attributes = self.open.pop()
            if self.graph.builder.only_time:  # Our own export: keep only what went into it.
                if attributes.get(name := _ADDED_NAME[self.root]) == identity["id"]:
                    del attributes[name]
                if self.root == "gexf":
                    attributes = {k: v for k, v in attributes.items() if k not in ("start", "end")}
            self.graph.add_node(identity.get("id"), attributes)
        elif tag == "edge" and self.open:
            _, ends, attributes = self.open.pop()
            self.graph.add_edge(
                ends.get("source"),
                ends.get("target"),
                attributes,
                _MUTUAL.get(ends.get("direction") or ""),
            )


def _with_start(given: dict[str, str]) -> dict[str, str]:
    """GEXF has several ways to say when something appears."""
    for name in ("startopen", "timestamp", "timestamps", "intervals"):
        if name in given and (first := re.search(r"[^<\[(,;\])>\s][^,;\])>]*", given.pop(name))):
            given.setdefault("start", first[0])
    return given
