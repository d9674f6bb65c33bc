"""Dataclasses of arrays and numbers to JSON and back, by their type hints and without pickle.

Decoding builds only the classes that the hints name, or their subclasses. It raises ValueError,
TypeError or LookupError for a value that does not fit.
"""

from collections.abc import Callable, Iterator
from dataclasses import fields, is_dataclass
from datetime import date, datetime
from types import NoneType, UnionType
from typing import Any, get_args, get_origin, get_type_hints

import numpy as np

from tempclust_core.arrays import Bools, Floats, Ints, Node
from tempclust_core.errors import InputError

_ARRAY_KINDS = {Floats: "f", Ints: "iu", Bools: "b"}
_SCALARS = {bool: (bool,), int: (int,), float: (int, float), str: (str,)}


def encode_plain(value: Any) -> Any:
    """A node's name or a time."""
    if isinstance(value, np.datetime64):
        value = value.astype("datetime64[us]")
    if isinstance(value, np.generic):
        value = value.item()
    if isinstance(value, tuple):
        return list(map(encode_plain, value))
    if isinstance(value, date):
        return {"datetime" if isinstance(value, datetime) else "date": value.isoformat()}
    if value is None or isinstance(value, str | int | float):
        return value
    raise InputError(
        f"A value of type {type(value).__name__} cannot be saved. "
        "Use text, numbers, dates or tuples of them for names, times and settings."
    )


def decode_plain(value: Any) -> Any:
    if isinstance(value, list):
        return tuple(map(decode_plain, value))
    if isinstance(value, dict):
        ((kind, text),) = value.items()
        return {"date": date, "datetime": datetime}[kind].fromisoformat(text)
    return value


def encode(value: Any, store: Callable[[np.ndarray], Any]) -> Any:
    """``store`` keeps an array elsewhere, and returns what stands for it."""
    if isinstance(value, np.ndarray):
        return store(value)
    if is_dataclass(value):
        parts = {f.name: encode(getattr(value, f.name), store) for f in fields(value) if f.init}
        return {"type": type(value).__name__, "fields": parts}
    if isinstance(value, list | tuple):
        return [encode(item, store) for item in value]
    if isinstance(value, dict):
        return {key: encode(item, store) for key, item in value.items()}
    return encode_plain(value)


def decode(value: Any, hint: Any, fetch: Callable[[Any], np.ndarray]) -> Any:
    origin, arguments = get_origin(hint), get_args(hint)
    if NoneType in arguments or origin is UnionType:
        (hint,) = (argument for argument in arguments if argument is not NoneType)
        return None if value is None else decode(value, hint, fetch)
    if hint in _ARRAY_KINDS:
        array = fetch(value)
        require(array.dtype.kind in _ARRAY_KINDS[hint])
        return array
    if hint in _SCALARS:
        require(isinstance(value, _SCALARS[hint]))
        return value
    if origin in (list, tuple):
        require(isinstance(value, list))
        return origin(decode(item, arguments[0], fetch) for item in value)
    if origin is dict:
        require(isinstance(value, dict))
        return {key: decode(item, arguments[1], fetch) for key, item in value.items()}
    return decode_plain(value) if hint is Node else _decode_record(value, hint, fetch)


def _decode_record(value: Any, base: Any, fetch: Callable[[Any], np.ndarray]) -> Any:
    kinds = {kind.__name__: kind for kind in _family(base)}
    kind, parts = kinds[value["type"]], value["fields"]
    require(is_dataclass(kind) and isinstance(parts, dict))
    hints = get_type_hints(kind)
    return kind(**{name: decode(part, hints[name], fetch) for name, part in parts.items()})


def _family(base: Any) -> Iterator[Any]:
    yield base
    for kind in base.__subclasses__():
        yield from _family(kind)


def require(condition: Any) -> None:
    if not condition:
        raise ValueError("a saved value is out of place")
