"""What the user may say about a file."""

from collections.abc import Mapping
from dataclasses import dataclass, fields
from typing import Any, TypeAlias

from tempclust_core.errors import InputError, check_choice
from tempclust_core.io import limits
from tempclust_core.timescale.dates import DATE_ORDERS

Column: TypeAlias = str | int
"""A column's header, or its number counted from 1."""

NONE = "none"
"""As ``time_column`` or ``weight_column``: read none."""
REPEATS = "repeats"
"""As ``weight_column``: an edge weighs as much as it is listed often."""


@dataclass(frozen=True)
class ReadOptions:
    """How to read a file. Whatever is None is worked out from the file."""

    format: str | None = None
    member: str | None = None
    sheet: str | None = None
    encoding: str | None = None
    separator: str | None = None
    skip_rows: int | None = None
    header: bool | None = None
    source_column: Column | None = None
    target_column: Column | None = None
    time_column: Column | None = None
    date_order: str | None = None
    decimal: str | None = None
    bipartite: bool | None = None
    node_names: str | None = None
    directed: bool | None = None
    weight_column: Column | None = None
    max_nodes: int | None = None
    max_edges: int | None = None
    max_bytes: int | None = None

    @classmethod
    def checked(cls, options: Mapping[str, Any]) -> "ReadOptions":
        values = dict(options)
        for option, value in options.items():
            check_choice("option", option, [field.name for field in fields(cls)])
            if option in _SWITCHES and isinstance(value, str):
                value = values[option] = {"yes": True, "no": False}.get(value, value)
            if option in _CHOICES:
                check_choice(option, value, _CHOICES[option])
            whole = value is None or (isinstance(value, int) and 0 <= value < 2**31)
            if option in _COUNTS and not whole:
                raise InputError(f"`{option}` must be a whole number from 0 up, not {value!r}.")
        return cls(**values)

    @property
    def says_edges(self) -> bool:
        """Whether the user vouches that a table lists edges."""
        return self.format == "edges" or (self.source_column, self.target_column) != (None, None)

    @property
    def named_weight(self) -> Column | None:
        return None if self.weight_column in (NONE, REPEATS) else self.weight_column

    def check_nodes(self, count: int) -> None:
        limits.check_limit(count, limits.MAX_NODES, "nodes", self.max_nodes)

    def check_edges(self, count: int) -> None:
        limits.check_limit(count, limits.MAX_EDGES, "edges", self.max_edges)


_SWITCHES = ("header", "bipartite", "directed")
_COUNTS = ("skip_rows", "max_nodes", "max_edges", "max_bytes")
_CHOICES: dict[str, tuple[Any, ...]] = {
    **dict.fromkeys(_SWITCHES, (True, False)),
    "date_order": DATE_ORDERS,
    "decimal": (".", ","),
    "node_names": ("id", "label"),
}
