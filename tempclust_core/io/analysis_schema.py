"""Each version of the saved-analysis format, and dataclasses to JSON and back without pickle.

A version's table says what a saved record is called, and which attribute each field fills. The
saved names never change: when a class or attribute is renamed, change its side of the table.

Decoding builds only a class that the attribute's type hint allows. It raises ValueError, TypeError
or LookupError for a value that does not fit.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, fields, is_dataclass
from datetime import date, datetime
from types import NoneType, UnionType
from typing import Any, TypeAlias, get_args, get_origin, get_type_hints

import numpy as np
import pandas as pd

from tempclust_core.arrays import Bools, Floats, Ints, Node
from tempclust_core.errors import InputError
from tempclust_core.known import Known
from tempclust_core.models import (
    MODELS,
    AttachmentTree,
    DuplicationDivergence,
    ErdosRenyi,
    PreferentialAttachment,
)
from tempclust_core.results.chances import Chances, LatentChances, MatrixChances, OrderChances
from tempclust_core.results.diagnosis import Diagnosis, Interval, ModelCheck, Statistic
from tempclust_core.results.estimate import Axis, Candidate, Dispute, Estimate
from tempclust_core.results.traces import Moment
from tempclust_core.timescale import Span, TimeScale

_ARRAY_KINDS = {Floats: "f", Ints: "iu", Bools: "b"}
_SCALARS = {bool: (bool,), int: (int,), float: (int, float), str: (str,)}


@dataclass(frozen=True)
class Record:
    kind: Any
    attributes: dict[str, str]
    """By saved name. An attribute that is not here takes its default when a file is opened."""

    @classmethod
    def of(cls, kind: Any, unchanged: str, **renamed: str) -> "Record":
        """``unchanged`` lists the fields that have their attribute's name."""
        return cls(kind, {name: name for name in unchanged.split()} | renamed)

    def extended(self, added: str) -> "Record":
        return Record.of(self.kind, added, **self.attributes)


Schema: TypeAlias = dict[str, Record]
"""One format version's records, by saved name."""


VERSION_1: Schema = {
    "Estimate": Record.of(
        Estimate,
        "nodes method known chances mean_rank order rank_range diagnosis samples seconds progress "
        "model fitted first_arrival parent parent_chance comparison predicted_precision "
        "model_check",
    ),
    "Known": Record.of(Known, "seed pairs level"),
    "MatrixChances": Record.of(MatrixChances, "matrix"),
    "OrderChances": Record.of(OrderChances, "ranks"),
    "LatentChances": Record.of(LatentChances, "mean variance slope bend place indptr indices"),
    "Diagnosis": Record.of(Diagnosis, "converged verdict remedy effective_samples r_hat error"),
    "Interval": Record.of(Interval, "value low high"),
    "Candidate": Record.of(Candidate, "method precision error"),
    "Statistic": Record.of(Statistic, "name observed simulated fits"),
    "ModelCheck": Record.of(ModelCheck, "fits verdict remedy statistics"),
    "DuplicationDivergence": Record.of(DuplicationDivergence, "p r"),
    "PreferentialAttachment": Record.of(PreferentialAttachment, "m"),
    "ErdosRenyi": Record.of(ErdosRenyi, "q"),
}

VERSION_2: Schema = VERSION_1 | {
    "Estimate": VERSION_1["Estimate"].extended("predicted_range tested notes arrows_read disputes"),
    "Dispute": Record.of(Dispute, "node rank chance"),
    "Diagnosis": VERSION_1["Diagnosis"].extended("settled disputed"),
    "Known": VERSION_1["Known"].extended("times scale"),
    "TimeScale": Record.of(TimeScale, "kind decimals sign pattern labels zone step"),
}

VERSION_3: Schema = VERSION_2 | {
    "Estimate": VERSION_2["Estimate"].extended(
        "sides side_names axis on_axis first_chances dates moments"
    ),
    "Moment": Record.of(Moment, "samples nodes p_uv error by_chain warming_up"),
    "Axis": Record.of(Axis, "ends precision"),
    "Known": VERSION_2["Known"].extended("bounds"),
    "DuplicationDivergence": VERSION_2["DuplicationDivergence"].extended("link"),
    "AttachmentTree": Record.of(AttachmentTree, "preference q"),
    "Statistic": VERSION_2["Statistic"].extended("misfit"),
}

SCHEMAS = {1: VERSION_1, 2: VERSION_2, 3: VERSION_3}
"""The latest is written, and all are read."""


def with_extensions(schema: Schema) -> Schema:
    """Add the kinds of ``Chances`` and the listed models that a program has defined itself."""
    own = {record.kind for record in schema.values()}
    extensions = {
        kind.__name__: Record.of(kind, " ".join(each.name for each in fields(kind) if each.init))
        for kind in (*_family(Chances), *MODELS.values())
        if is_dataclass(kind) and kind not in own
    }
    return extensions | schema


def encode_plain(value: Any) -> Any:
    """A node's name or a time."""
    if isinstance(value, np.datetime64):
        value = value.astype("datetime64[us]")
    if isinstance(value, np.generic):
        value = value.item()
    if isinstance(value, tuple):
        return list(map(encode_plain, value))
    if isinstance(value, Span):
        return {"span": [value.low, value.high, float(value)]}
    if isinstance(value, pd.Interval):
        return {"interval": encode_plain((value.left, value.right, value.closed))}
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
        ((kind, saved),) = value.items()
        if kind == "span":
            return Span(*saved)
        if kind == "interval":
            ends = decode_plain(saved)
            return pd.Interval(*(pd.Timestamp(x) if isinstance(x, date) else x for x in ends))
        return {"date": date, "datetime": datetime}[kind].fromisoformat(saved)
    return value


def encode(value: Any, schema: Schema, store: Callable[[np.ndarray], Any]) -> Any:
    """``store`` keeps an array elsewhere, and returns what stands for it."""
    if isinstance(value, np.ndarray):
        return store(value)
    if isinstance(value, list | tuple):
        return [encode(item, schema, store) for item in value]
    if isinstance(value, dict):
        return {key: encode(item, schema, store) for key, item in value.items()}
    for name, record in schema.items() if is_dataclass(value) else ():
        if record.kind is type(value):
            parts = {saved: getattr(value, own) for saved, own in record.attributes.items()}
            return {"type": name, "fields": encode(parts, schema, store)}
    return encode_plain(value)


def decode(value: Any, hint: Any, schema: Schema, fetch: Callable[[Any], np.ndarray]) -> Any:
    origin, arguments = get_origin(hint), get_args(hint)
    if NoneType in arguments or origin is UnionType:
        (hint,) = (argument for argument in arguments if argument is not NoneType)
        return None if value is None else decode(value, hint, schema, fetch)
    if hint in _ARRAY_KINDS:
        array = fetch(value)
        require(array.dtype.kind in _ARRAY_KINDS[hint])
        return array
    if hint in _SCALARS:
        require(isinstance(value, _SCALARS[hint]))
        return value
    if origin in (list, tuple):
        require(isinstance(value, list))
        return origin(decode(item, arguments[0], schema, fetch) for item in value)
    if origin is dict:
        require(isinstance(value, dict))
        return {key: decode(item, arguments[1], schema, fetch) for key, item in value.items()}
    if hint is Node:
        return decode_plain(value)
    record = schema[value["type"]]
    require(issubclass(record.kind, hint) and isinstance(value["fields"], dict))
    hints = get_type_hints(record.kind)
    parts = {record.attributes[saved]: part for saved, part in value["fields"].items()}
    return record.kind(
        **{own: decode(part, hints[own], schema, fetch) for own, part in parts.items()}
    )


def _family(base: Any) -> Iterator[Any]:
    yield base
    for kind in base.__subclasses__():
        yield from _family(kind)


def require(condition: Any) -> None:
    if not condition:
        raise ValueError("a saved value is out of place")
