"""Fields of settings that state what they accept, for widgets, links and saved files."""

from collections.abc import Callable, Mapping
from dataclasses import field, fields, replace
from typing import TYPE_CHECKING, Any, TypeVar

from tempclust_core.errors import InputError

if TYPE_CHECKING:
    from _typeshed import DataclassInstance

Inputs = TypeVar("Inputs", bound="DataclassInstance")


def between(default: float, low: float, high: float) -> Any:
    return field(default=default, metadata={"low": low, "high": high})


def one_of(*choices: Any) -> Any:
    return field(default=choices[0], metadata={"choices": choices})


def accepted(inputs: Any, name: str) -> Mapping[str, Any]:
    """A field's ``low`` and ``high``, or its ``choices``."""
    return next(each.metadata for each in fields(inputs) if each.name == name)


def as_values(inputs: Inputs, prefix: str = "") -> dict[str, Any]:
    return {prefix + f.name: getattr(inputs, f.name) for f in fields(inputs) if f.metadata}


def with_values(
    inputs: Inputs, values: Mapping[str, Any], prefix: str = "", name: Callable[[str], str] = str
) -> Inputs:
    """``inputs`` with those of its fields that ``values`` has, checked. Values may be text.

    ``name`` gives what a message calls a field.
    """
    changes = {
        each.name: _checked(name(prefix + each.name), values[prefix + each.name], each.metadata)
        for each in fields(inputs)
        if each.metadata and prefix + each.name in values
    }
    return replace(inputs, **changes)


def _checked(name: str, value: Any, accepts: Mapping[str, Any]) -> Any:
    if "choices" in accepts:
        choices = {str(choice).lower(): choice for choice in accepts["choices"]}
        if str(value).lower() in choices:
            return choices[str(value).lower()]
        raise InputError(f"{name} must be one of {', '.join(choices)}, not {str(value)[:40]!r}.")
    low, high = accepts["low"], accepts["high"]
    try:
        if low <= (number := type(low)(str(value))) <= high:
            return number
    except ValueError:
        pass
    kind = "a whole number" if isinstance(low, int) else "a number"
    raise InputError(
        f"{name} must be {kind} from {low:,.12g} to {high:,.12g}, not {str(value)[:40]!r}."
    )
