"""What the user may say about a file, and the error that asks them to."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, fields
from typing import Any, TypeAlias

from tempclust_core.errors import InputError

Column: TypeAlias = str | int
"""A column's header, or its number counted from 1."""

DATE_ORDERS = ("day-first", "month-first", "year-first")
NONE = "none"
"""As ``time_column``: read no times."""


class AmbiguousInput(InputError):
    """A file with several readings. Read it again with ``option`` set to one of ``choices``."""

    def __init__(self, cause: str, option: str, choices: Iterable[str]) -> None:
        self.cause, self.option, self.choices = cause, option, tuple(choices)
        super().__init__(f"{cause} Set {option} to one of: {listing(self.choices)}.")

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self.cause, self.option, self.choices)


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


def check_choice(option: str, value: Any, choices: Iterable[Any]) -> None:
    allowed = list(choices)
    if value is not None and value not in allowed:
        raise InputError(f"There is no {option} {quote(value)}. Use one of: {listing(allowed)}.")


def quote(value: Any) -> str:
    """A value from a file, short enough for a message."""
    text = str(value)
    return repr(text if len(text) <= 60 else text[:57] + "...")


def listing(values: Iterable[Any], most: int = 20) -> str:
    quoted = [quote(value) for value in values]
    return ", ".join(quoted[:most]) + (", ..." if len(quoted) > most else "")
