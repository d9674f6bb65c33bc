"""A Parquet file as a table."""

import json
from collections.abc import Iterator, Sequence
from functools import cache
from itertools import islice
from uuid import UUID

import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from tempclust_core.errors import InputError
from tempclust_core.io import limits
from tempclust_core.io.raw.sandbox import decoded
from tempclust_core.io.tables.delimited import Row
from tempclust_core.io.tables.preamble import SAMPLE_ROWS
from tempclust_core.io.tables.table import Table, trim


def parquet_table(data: bytes, most_bytes: int | None) -> Table:
    """Rows are numbered as a CSV file's lines would be. Columns of lists are left empty."""

    @cache
    def read(names: tuple[str, ...] | None = None, whole: bool = True) -> pa.Table:
        stream = decoded("parquet", data, most_bytes, json.dumps([names, whole]))
        if not stream:
            raise InputError("The file has no rows of data. Choose one with data in it.")
        return _as_text(stream)

    head = read(whole=False)
    header, height = head.column_names, int(head.schema.metadata[b"rows"])
    limits.check_limit(height, limits.MAX_EDGES, "rows")

    def batches() -> Iterator[pa.RecordBatch]:
        yield from head.to_batches(SAMPLE_ROWS)
        if height > len(head):
            yield from read().slice(len(head)).to_batches(SAMPLE_ROWS)

    def rows() -> Iterator[Row]:
        cells = (zip(*(c.to_pylist() for c in batch.columns), strict=True) for batch in batches())
        return enumerate((list(row) for batch in cells for row in batch), 2)

    def block(columns: Sequence[int], most: int | None) -> list[pa.ChunkedArray] | None:
        if most is not None or len(set(header)) < len(header):
            return None
        names = [header[i] for i in columns]
        table = read(tuple(dict.fromkeys(names))) if height > len(head) else head
        return [table[name] for name in names]

    sample = [row for _, cells in islice(rows(), SAMPLE_ROWS) if (row := trim(cells))]
    if not sample:
        raise InputError("The file has no rows of data. Choose one with data in it.")
    titles = ["" if name.startswith("__index_level_") else name for name in header]
    return Table(rows, 2, titles, sample, block=block)


def _as_text(stream: bytes) -> pa.Table:
    try:
        table = pa.ipc.open_stream(stream).read_all()
        table.validate(full=True)
        described = (table.schema.pandas_metadata or {}).get("columns", [])
        dtypes = {each.get("field_name"): str(each.get("numpy_type")) for each in described}
        names = table.column_names
        columns = [_text(table[i], dtypes.get(name, "")) for i, name in enumerate(names)]
    except (pa.ArrowException, OSError, ValueError, TypeError, AttributeError, OverflowError):
        raise InputError("The Parquet file is damaged. Export it again, or as CSV.") from None
    return pa.table(columns, names, metadata=table.schema.metadata)


def _text(column: pa.ChunkedArray, dtype: str) -> pa.ChunkedArray:
    """``dtype`` is the column's type in pandas, which stores a period as a bare number."""
    is_period = dtype.startswith("period[")
    if is_period or "binary" in str(column.type):
        values = column.unique().drop_null()
        if is_period:
            spelled = map(str, pd.PeriodIndex.from_ordinals(values.to_numpy(), freq=dtype[7:-1]))
        else:
            spelled = map(_bytes_text, values.to_pylist())
        column = pc.take(pa.array(spelled, pa.string()), pc.index_in(column, values))
    text = column.cast(pa.string()).fill_null("")
    if pa.types.is_timestamp(column.type):
        text = pc.replace_substring_regex(text, r"\.0+(Z|[+-]\d{4})?$", r"\1")
        text = pc.replace_substring_regex(text, " 00:00:00$", "")
    return text


def _bytes_text(value: bytes) -> str:
    """Some programs store text as bytes. Other bytes are an id."""
    text = value.decode(errors="surrogateescape")
    if " ".join(text.split()).isprintable() and (text.strip() or not value):
        return text
    return str(UUID(bytes=value)) if len(value) == 16 else value.hex()
