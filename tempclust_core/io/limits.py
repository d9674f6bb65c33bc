"""How much a file may hold."""

from tempclust_core.errors import InputError

MAX_NODES = 1_000_000
MAX_EDGES = 20_000_000
"""Repeats included."""
MAX_BYTES = 2_000_000_000
"""Of a file, and of what it unpacks to."""
MAX_RECORDS = 25_000_000
"""Lines of text, XML elements or GML lists."""
MAX_NAMES = 10_000
"""Of the different attributes in a file, and of the tags of XML."""
MAX_WORKBOOK_BYTES = 300_000_000
MAX_LINE_LENGTH = 2_000_000
MAX_DEPTH = 64
"""Of XML elements, GML lists and JSON containers."""
MAX_PACKING = 3
"""Layers of compression and archives."""
MAX_MEMBERS = 1_000
"""Of an archive, and sheets of a workbook."""


def memory_for(size: int | None) -> int:
    """The bytes of memory that a reader may fill, where files may unpack to ``size``."""
    return 250_000_000 + 2 * min(size or MAX_BYTES, MAX_BYTES)


def seconds_for(size: int) -> float:
    """The processor time that a library may spend on unpacking a file of ``size`` bytes."""
    return 10 + size / 250_000


def check_memory(needed: int, most_bytes: int | None) -> None:
    """``most_bytes`` is the option ``max_bytes``."""
    here, limit = memory_for(most_bytes) // 10**6, memory_for(None) // 10**6
    check_limit(needed // 10**6, limit, "MB of data once it is in memory", here)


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
