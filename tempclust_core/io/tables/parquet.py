"""A Parquet file as a table."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from itertools import islice

import pyarrow as pa
import pyarrow.compute as pc

from tempclust_core.errors import InputError
from tempclust_core.io import limits
from tempclust_core.io.tables.delimited import Row
from tempclust_core.io.tables.preamble import SAMPLE_ROWS
from tempclust_core.io.tables.table import Table, trim


@contextmanager
def _damage_as_input_error() -> Iterator[None]:
    try:
        yield
    except (pa.ArrowException, OSError, UnicodeError):
        raise InputError(
            "The Parquet file is damaged, encrypted or cut short. Export it again, or as CSV."
        ) from None


def parquet_table(data: bytes, most_bytes: int) -> Table:
    """Rows are numbered as a CSV file's lines would be. Columns of lists are left empty."""
    from pyarrow import parquet  # Slow to import, and seldom needed.

    with _damage_as_input_error():
        file = parquet.ParquetFile(pa.BufferReader(data))
        header, facts = file.schema_arrow.names, file.metadata
        size = sum(facts.row_group(i).total_byte_size for i in range(facts.num_row_groups))
    limits.check_limit(facts.num_rows, limits.MAX_EDGES, "rows")
    limits.check_limit(size, most_bytes, "bytes when unpacked")

    def batches(names: list[str] | None = None) -> Iterator[list[pa.Array]]:
        size = 0
        with _damage_as_input_error():
            for batch in file.iter_batches(10 * SAMPLE_ROWS, columns=names):
                columns = list(map(_text, batch.columns))
                size += sum(column.nbytes for column in columns)
                limits.check_limit(size, most_bytes, "bytes when unpacked")
                yield columns

    def rows() -> Iterator[Row]:
        cells = (zip(*(c.to_pylist() for c in batch), strict=True) for batch in batches())
        return enumerate((list(row) for batch in cells for row in batch), 2)

    def block(columns: Sequence[int], most: int | None) -> list[pa.ChunkedArray] | None:
        if most is not None or len(set(header)) < len(header):
            return None
        names = [header[i] for i in dict.fromkeys(columns)]
        parts = list(batches(names))
        places = (names.index(header[i]) for i in columns)
        return [pa.chunked_array([part[i] for part in parts], pa.string()) for i in places]

    sample = [row for _, cells in islice(rows(), SAMPLE_ROWS) if (row := trim(cells))]
    if not sample:
        raise InputError("The file has no rows of data. Choose one with data in it.")
    titles = ["" if name.startswith("__index_level_") else name for name in header]
    return Table(rows, 2, titles, sample, block=block)


def _text(column: pa.Array) -> pa.Array:
    if pa.types.is_nested(column.type):
        return pa.repeat("", len(column))
    text = column.cast(pa.string()).fill_null("")
    text.validate(full=True)
    if pa.types.is_timestamp(column.type):
        text = pc.replace_substring_regex(text, r"\.0+(Z|[+-]\d{4})?$", r"\1")
        text = pc.replace_substring_regex(text, " 00:00:00$", "")
    return text
