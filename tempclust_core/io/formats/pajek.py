"""Pajek networks. networkx misreads neighbour lists and merges nodes with equal labels."""

import re
from collections.abc import Iterator

from tempclust_core.errors import InputError, quote
from tempclust_core.io.formats.builder import Builder
from tempclust_core.io.raw.text import Text
from tempclust_core.timescale.numbers import is_number

_VERTEX = re.compile(r'\s*\d+\s+(?:"(.*?)"(?!\S)|(\S+))')
_INTERVAL = re.compile(r"\s\[(\d+)[-,\d*]*\]\s*$")
_SECTIONS = ("vertices", "edges", "arcs", "edgeslist", "arcslist", "matrix")


def read_pajek(text: Text, builder: Builder) -> None:
    reader = _Pajek(builder)
    for number, section, line in _lines(text, builder.notes):
        try:
            reader.read(section, line, number)
        except InputError:
            raise
        except (ValueError, IndexError):
            raise InputError(
                f"Line {number:,}, {quote(line.strip())}, does not fit Pajek's *{section} section, "
                f"whose nodes are numbered up to {reader.size:,}. Correct it, or set `format`."
            ) from None
    builder.time_column = "time interval"
    builder.name_weights()
    reader.finish()


def _lines(text: Text, notes: list[str]) -> Iterator[tuple[int, str, str]]:
    """The lines of the first network, each with its section."""
    section, seen = "", False
    for number, line in enumerate(text.lines(), 1):
        line = line.strip()
        if line.startswith("*"):
            line = "*" + line[1:].lstrip()
            section = line.split()[0][1:].lower()
            if section == "vertices" and seen:
                notes.append(f"Read the first network only: skipped all from line {number:,} on.")
                return
            seen = seen or section == "vertices"
        if section in _SECTIONS and line and line[0] not in "%#":
            yield number, section, line


class _Pajek:
    def __init__(self, builder: Builder) -> None:
        self.builder = builder
        self.labels: dict[int, str] = {}
        self.size = self.first_mode = 0
        self.entries = 0

    def read(self, section: str, line: str, number: int) -> None:
        cells = line.split()
        interval = _INTERVAL.search(line) if line[-1] == "]" else None
        time = interval[1] if interval else None
        mutual = section.startswith("edges")
        if line[0] == "*":
            self.entries = 0
            if section == "vertices":
                self.size, self.first_mode = int(cells[1]), int(cells[2]) if cells[2:] else 0
                self.builder.options.check_nodes(self.size)
        elif section == "vertices":
            node = self._node(cells[0])
            self.builder.add_node(node, time, number)
            if label := _VERTEX.match(line):
                self.labels[node] = label[1] or label[2] or ""
        elif section == "matrix":
            for cell in cells:
                self._matrix_entry(cell, number)
        elif section.endswith("list"):
            for cell in cells[1:]:
                self.builder.add_edge(
                    self._node(cells[0]), self._node(cell.lstrip("-")), mutual=mutual
                )
        else:
            cells = cells[1:] if cells[0].endswith(":") else cells  # The number of a relation.
            weight = cells[2] if cells[2:] and is_number(cells[2]) else None
            ends = self._node(cells[0]), self._node(cells[1])
            self.builder.add_edge(*ends, time, weight, mutual, number)

    def _node(self, cell: str) -> int:
        node = int(cell)
        if node < 0 or 0 < self.size < node:
            raise ValueError(cell)
        return node

    def _matrix_entry(self, cell: str, number: int) -> None:
        row, column = divmod(self.entries, max(self.size - self.first_mode, 1))
        if row >= (self.first_mode or self.size):
            raise ValueError(row)
        self.entries += 1
        if float(cell):
            self.builder.add_edge(row + 1, self.first_mode + column + 1, None, cell, line=number)

    def finish(self) -> None:
        lowest = 0 if 0 in self.builder.index else 1
        for node in range(lowest, lowest + self.size):
            self.builder.add_node(node)
        self.builder.use_labels(self.labels)
