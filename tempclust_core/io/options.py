"""What the user may say about a file."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, fields
from typing import Any, TypeAlias

from tempclust_core.errors import InputError, brief, check_choice
from tempclust_core.io import limits
from tempclust_core.timescale.dates import DATE_ORDERS

Column: TypeAlias = str | int
"""A column's header, or its number counted from 1."""

NONE = "none"
"""As ``time_column`` or ``weight_column``: read none."""
REPEATS = "repeats"
"""As ``weight_column``: an edge weighs as much as it is listed often."""
ROLES = {
    "from": "from",
    "to": "to",
    "from-date": "date of from",
    "to-date": "date of to",
    "date": "date of the edge",
    "weight": "weight",
    "matrix": "a node (matrix column)",
    "ignore": "ignore",
}
"""What a column of a table can be, and the words for it."""


@dataclass(frozen=True)
class ReadOptions:
    """The options that every reader takes by name. Whatever is None is worked out from the file.

    A column is given by its header, or by its number counted from 1.

    Parameters
    ----------
    format : str
        One of ``FORMATS``. ``"edges"`` vouches that a table lists edges.
    member, sheet : str
        The file to read from an archive, and the sheet from a workbook.
    encoding, separator : str
        Such as ``"cp1250"``; and such as ``";"``, ``"tab"``, or ``" "`` for any run of spaces.
    skip_rows : int
        How many lines to skip, in place of the search for titles.
    header : bool
        Whether the first row names the columns.
    roles : str, list or dict
        One of ``ROLES`` for each column, as in ``"ignore,from,to,date"``, or by column.
    source_column, target_column : str or int
        The ends of an edge, or the older and the younger node of a pair.
    time_column, weight_column : str or int
        A column, an attribute or ``"none"``. As weights, ``"weight"`` also names the values of a
        matrix or of Pajek, and ``"repeats"`` counts how often an edge is listed.
    date_order, decimal : str
        One of ``DATE_ORDERS``; and ``"."`` or ``","``.
    bipartite : bool
        Whether equal names at the two ends are different nodes, named ``left 1`` and ``right 1``.
    node_names : {"id", "label"}
        For files that have both.
    directed : bool
        True gives a ``DiGraph``, and False ignores what the file declares.
    missing, list_separator : str
        The names that stand for no node, as in ``"NA,-1"``, and what stands between several names
        in one cell. Either may be ``"none"``.
    zeros : {"drop", "keep"}
        What to do with the rows whose tie is 0 or FALSE.
    max_nodes, max_edges, max_bytes : int
        Lower limits than the readers' own. ``max_edges`` counts distinct edges.

    Examples
    --------
    >>> from tempclust_core import io
    >>> list(io.read_graph(b"x:a:b\\n", separator=":", roles="ignore,from,to").edges)
    [('a', 'b')]
    """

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
    roles: str | Sequence[str] | Mapping[Column, str] | None = None
    missing: str | Sequence[str] | None = None
    list_separator: str | None = None
    zeros: str | None = None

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
            if option in _TEXTS and not isinstance(value, _TEXTS[option] | None):
                raise InputError(f"`{option}` must be text, not {brief(value)}.")
        return cls(**values)

    @property
    def says_edges(self) -> bool:
        """Whether the user vouches that a table lists edges."""
        chosen = (self.source_column, self.target_column, self.roles)
        return self.format == "edges" or any(each is not None for each in chosen)

    @property
    def named_weight(self) -> Column | None:
        return None if self.weight_column in (NONE, REPEATS) else self.weight_column

    def check_nodes(self, count: int) -> None:
        limits.check_limit(count, limits.MAX_NODES, "nodes", self.max_nodes)

    def check_edges(self, count: int) -> None:
        limits.check_limit(count, limits.MAX_EDGES, "edges", self.max_edges)


_SWITCHES = ("header", "bipartite", "directed")
_COUNTS = ("skip_rows", "max_nodes", "max_edges", "max_bytes")
_TEXTS: dict[str, Any] = {
    "roles": str | list | tuple | Mapping,
    "missing": str | list | tuple | set,
    "list_separator": str,
}
_CHOICES: dict[str, tuple[Any, ...]] = {
    **dict.fromkeys(_SWITCHES, (True, False)),
    "date_order": DATE_ORDERS,
    "decimal": (".", ","),
    "node_names": ("id", "label"),
    "zeros": ("drop", "keep"),
}
