"""What the user may say about a file."""

from collections.abc import Mapping
from dataclasses import dataclass, fields
from typing import Any, TypeAlias

from tempclust_core.errors import InputError, check_choice
from tempclust_core.timescale.dates import DATE_ORDERS

Column: TypeAlias = str | int
"""A column's header, or its number counted from 1."""

NONE = "none"
"""As ``time_column``: read no times."""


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

    @classmethod
    def checked(cls, options: Mapping[str, Any]) -> "ReadOptions":
        for option, value in options.items():
            check_choice("option", option, [field.name for field in fields(cls)])
            if option in _CHOICES:
                check_choice(option, value, _CHOICES[option])
        rows = options.get("skip_rows")
        if rows is not None and not (isinstance(rows, int) and 0 <= rows < 2**31):
            raise InputError(f"skip_rows must be a whole number from 0 up, not {rows!r}.")
        return cls(**options)


_CHOICES: dict[str, tuple[Any, ...]] = {
    "header": (True, False),
    "date_order": DATE_ORDERS,
    "decimal": (".", ","),
    "bipartite": (True, False),
    "node_names": ("id", "label"),
}


__all__ = ["check_choice"]
