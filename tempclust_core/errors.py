"""The errors raised for bad input, and how they quote it.

A message names an option in backticks, as in "Set `time_column`" or `header=True`. The app and
the command line show their own control or flag in its place.
"""

from collections.abc import Iterable, Mapping
from typing import Any


class InputError(ValueError):
    """Input that cannot be used. The message is plain text and names the cause and the remedy."""


class AmbiguousInput(InputError):
    """Input with several readings. Read it again with ``option`` set to one of ``choices``.

    ``labels`` says in plain words what each choice means. To set it, give ``choices`` as a mapping.
    """

    def __init__(self, cause: str, option: str, choices: Iterable[str]) -> None:
        self.cause, self.option, self.choices = cause, option, tuple(choices)
        self.labels = {choice: choice for choice in self.choices}
        offer = listing(self.choices)
        if isinstance(choices, Mapping) and all(isinstance(v, str) for v in choices.values()):
            self.labels = dict(choices)
        if any(choice != words for choice, words in self.labels.items()):
            offer = "; ".join(f"{choice!r} ({words})" for choice, words in self.labels.items())
        super().__init__(f"{cause} Set `{option}` to one of: {offer}.")

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self.cause, self.option, self.labels)


def check_choice(option: str, value: Any, choices: Iterable[Any]) -> None:
    allowed = list(choices)
    if value is not None and value not in allowed:
        raise InputError(f"There is no {option} {quote(value)}. Use one of: {listing(allowed)}.")


def quote(value: Any) -> str:
    """A value from a file, short enough for a message."""
    text = str(value)
    return repr(text if len(text) <= 60 else text[:57] + "...")


def brief(value: Any) -> str:
    """A Python value, short enough for a message. Unlike ``quote``, it tells 7 from '7'."""
    text = " ".join(repr(value).split())
    return text if len(text) <= 60 else text[:57] + "..."


def listing(values: Iterable[Any], most: int = 20) -> str:
    quoted = [quote(value) for value in values]
    return ", ".join(quoted[:most]) + (", ..." if len(quoted) > most else "")
