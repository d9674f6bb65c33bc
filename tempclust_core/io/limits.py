"""How much a file may hold."""

from tempclust_core.errors import InputError

MAX_NODES = 1_000_000
MAX_EDGES = 20_000_000
"""Repeats included."""
MAX_BYTES = 2_000_000_000
"""Of a file, and of what it unpacks to."""
MAX_RECORDS = 25_000_000
"""Lines of text, cells of a sheet, XML elements or GML lists."""
MAX_CONTAINERS = 10_000_000
"""Of JSON, which is held in memory whole."""
MAX_WORKBOOK_BYTES = 300_000_000
MAX_LINE_LENGTH = 2_000_000
MAX_DEPTH = 64
"""Of XML elements, GML lists and JSON containers."""
MAX_PACKING = 3
"""Layers of compression and archives."""
MAX_MEMBERS = 1_000


def check_limit(count: int, limit: int, what: str, here: int | None = None) -> None:
    """``here`` is a lower limit that the caller has set."""
    if here is not None and here < min(count, limit):
        raise InputError(
            f"The file has more than {here:,} {what}, which is the limit here. Give a smaller "
            f"part of the data, or use the command line or Python, which take {limit:,}."
        )
    if count > limit:
        raise InputError(
            f"The file has more than {limit:,} {what}, which is the limit. "
            "Give a smaller part of the data."
        )


def check_depth(depth: int) -> None:
    if depth > MAX_DEPTH:
        raise InputError(
            f"The file is nested more than {MAX_DEPTH} levels deep, which is the limit. "
            "Export the network again without nested data, or as an edge list."
        )
