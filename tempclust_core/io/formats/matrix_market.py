"""Matrix Market files. SciPy's reader is too strict for those of network repositories."""

import re
from collections.abc import Iterator
from itertools import chain, islice

from tempclust_core.errors import InputError, quote
from tempclust_core.io.formats.builder import Builder
from tempclust_core.io.raw.text import Text
from tempclust_core.io.tables.delimited import Row
from tempclust_core.phrases import counted


def read_matrix_market(text: Text, builder: Builder) -> None:
    banner = re.match(r"%+\s*matrixmarket.*", text.start.lower())
    kind = banner[0].split() if banner else []
    rows = _rows(text)
    first = next(rows, None)
    if first is None:
        return
    if "array" in kind or _is_size_line(text, first[1]):
        height, width = _position(first)
    else:
        builder.notes.append("The size line is missing, so nodes without edges are not known.")
        height = width = 0
        rows = chain([first], rows)
    sides = height != width if builder.options.bipartite is None else builder.options.bipartite
    builder.options.check_nodes(height + width if sides else max(height, width))
    builder.name_weights()
    mutual = bool({"symmetric", "skew-symmetric", "hermitian"} & set(kind))

    def key(side: str, i: int) -> object:
        return (side, str(i)) if sides else i

    entries = _dense(rows, height, width, kind) if "array" in kind else _sparse(rows)
    count, lowest = 0, 1
    for number, i, j, weight in entries:
        if height and (i > height or j > width):
            raise InputError(
                f"Line {number:,} has an entry outside the {height:,} by {width:,} matrix. "
                "Correct it or the size line."
            )
        count, lowest = count + 1, min(lowest, i, j)
        if weight is not None:
            builder.add_edge(key("left", i), key("right", j), None, weight, mutual, number)
    for side, size in (("left", height), ("right", width)):
        for i in range(lowest, lowest + size):
            builder.add_node(key(side, i))
    if height and len(first[1]) == 3 and first[1][2] != str(count):
        builder.notes.append(
            f"The size line promises {quote(first[1][2])} entries, but the file has "
            f"{counted(count, 'row')} of them. It may be cut short."
        )
    if sides:
        builder.use_sides()


def _rows(text: Text) -> Iterator[Row]:
    for number, line in enumerate(text.lines(), 1):
        cells = line.replace(",", " ").split()
        if cells and cells[0][0] not in "%#":
            yield number, cells


def _is_size_line(text: Text, cells: list[str]) -> bool:
    if len(cells) != 3 or not all(re.fullmatch(r"\d{1,18}", cell) for cell in cells):
        return False
    height, width, count = map(int, cells)
    following = list(islice(_rows(text), 1, 1000))
    if all(len(row) == 2 for _, row in following):
        return True
    inside = all(i <= height and j <= width for i, j in map(_position, following))
    if height == width:
        return inside or count == len(following)
    return inside and count == sum(1 for _ in _rows(text)) - 1


def _position(row: Row) -> tuple[int, int]:
    number, cells = row
    try:
        i, j = int(cells[0]), int(cells[1])
    except (IndexError, ValueError):
        i = j = -1
    if min(i, j) < 0:
        raise InputError(
            f"Line {number:,}, {quote(' '.join(cells))}, does not start with a row and a column "
            'number. Correct it, or set `format="edges"`.'
        )
    return i, j


def _weight(number: int, values: list[str]) -> str | None:
    """None for an entry of zero, which is no edge."""
    try:
        return values[0] if any(map(float, values)) else None
    except ValueError:
        raise InputError(
            f"Line {number:,} has {quote(' '.join(values))} where the matrix needs a number. "
            'Correct it, or set `format="edges"`.'
        ) from None


def _sparse(rows: Iterator[Row]) -> Iterator[tuple[int, int, int, str | None]]:
    for row in rows:
        number, cells = row
        yield number, *_position(row), "" if len(cells) < 3 else _weight(number, cells[2:])


def _dense(
    rows: Iterator[Row], height: int, width: int, kind: list[str]
) -> Iterator[tuple[int, int, int, str | None]]:
    """Values go down the columns; a symmetric matrix lists only its lower triangle."""
    skew = "skew-symmetric" in kind
    triangle = skew or "symmetric" in kind or "hermitian" in kind
    for j in range(1, width + 1):
        for i in range(j + skew if triangle else 1, height + 1):
            number, cells = next(rows, (0, []))
            if not cells:
                raise InputError("The matrix ends before its last value. Export it again.")
            yield number, i, j, _weight(number, cells)
