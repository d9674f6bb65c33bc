"""GML. networkx refuses non-ASCII text, repeated labels and repeated edges."""

import html
import re

from tempclust_core.errors import InputError
from tempclust_core.io import limits
from tempclust_core.io.formats.attributes import AttributedGraph, check_names
from tempclust_core.io.formats.builder import Builder
from tempclust_core.io.raw.text import Text

_ITEM = re.compile(
    rb"""(?:\s|\#[^\r\n]*+)*+
    (?: (\]) | (\w++) (?:\s|\#[^\r\n]*+)*+ (?: (\[) | "([^"]*+)" | ([^\s\[\]"]++) ) | (\Z) | . )""",
    re.VERBOSE | re.DOTALL,
)
_ENTITY = re.compile(r"&#?\w{1,10};")


def read_gml(text: Text, builder: Builder) -> None:
    graph = AttributedGraph(builder)
    stack: list[tuple[bytes, dict[str, str]]] = [(b"", {})]
    lists = 0
    for item in _ITEM.finditer(text.data):
        closing, key, opening, quoted, bare, end = item.groups()
        if opening:
            stack.append((key.lower(), {}))
            lists += 1
            limits.check_depth(len(stack) - 1)
            limits.check_limit(lists, limits.MAX_RECORDS, "lists")
        elif key:
            if len(bare or quoted) > limits.MAX_LINE_LENGTH:
                limits.check_limit(len(bare or quoted), limits.MAX_LINE_LENGTH, "bytes in a value")
            value = (bare or quoted).decode()
            if not bare:
                value = _ENTITY.sub(lambda entity: html.unescape(entity[0]), value)
            stack[-1][1].setdefault(key.decode().lower(), value)
            if len(stack[-1][1]) > limits.MAX_NAMES:
                check_names(stack[-1][1])
            if key == b"directed" and stack[-1][0] == b"graph":
                graph.mutual = value == "0"
        elif closing and len(stack) > 1:
            kind, fields = stack.pop()
            if stack[-1][0] == b"graph" and kind == b"node":
                graph.add_node(fields.pop("id", fields.get("label")), fields)
            elif stack[-1][0] == b"graph" and kind == b"edge":
                graph.add_edge(fields.pop("source", None), fields.pop("target", None), fields)
        elif end is None or len(stack) > 1:
            line = text.data.count(b"\n", 0, item.end()) + 1
            raise InputError(
                f"The GML is broken or cut short at line {line:,}: each key needs a value, and "
                "each bracket and quote its partner. Correct it, or export it again."
            )
    graph.finish(labels_are_names=True)
