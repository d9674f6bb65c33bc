"""The script that ``sandbox`` runs: ``worker.py FORMAT PATH MEMORY [REQUEST] > result``.

It imports nothing of tempclust, and each library only when it is needed, so that it starts quickly.
"""

import json
import sys
from collections.abc import Iterator
from datetime import datetime
from typing import Any

DAMAGED = 3
"""The exit code for a file that the library rejects. Any other failure is for want of memory."""
BATCH_ROWS = 10_000


def workbook(path: str, room: int) -> Iterator[bytes]:
    """Lines of JSON: an object for each sheet, then a number and cells for each row in use."""
    from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    book = CalamineWorkbook.from_path(path)
    encode = json.JSONEncoder(ensure_ascii=False, separators=(",", ":")).encode
    for index, about in enumerate(book.sheets_metadata):
        if about.typ != SheetTypeEnum.WorkSheet:
            continue
        visible = about.visible == SheetVisibleEnum.Visible
        yield f"{encode({'name': about.name, 'visible': visible})}\n".encode()
        sheet = book.get_sheet_by_index(index)
        if sheet.start is None:
            continue
        margin, blank = [""] * sheet.start[1], [""] * sheet.width
        for number, values in enumerate(sheet.iter_rows(), 1):
            if values != blank:
                line = f"{encode([number, margin + list(map(_cell_text, values))])}\n".encode()
                room = _spend(room, len(line))
                yield line


def _cell_text(value: Any) -> str:
    if isinstance(value, float) and value.is_integer():
        return str(int(value))
    if isinstance(value, datetime):
        return str(value).removesuffix(" 00:00:00")
    return str(value)


def parquet(path: str, room: int, request: str) -> Iterator[bytes]:
    """An Arrow stream of flat columns. The schema's metadata has the file's number of ``rows``."""
    import pyarrow as pa
    from pyarrow.parquet import ParquetFile

    names, whole = json.loads(request)
    file = ParquetFile(pa.OSFile(path))
    metadata = (file.schema_arrow.metadata or {}) | {b"rows": str(file.metadata.num_rows)}
    for i, batch in enumerate(file.iter_batches(BATCH_ROWS, columns=names, use_threads=False)):
        columns = []
        for column in batch.columns:
            if pa.types.is_dictionary(column.type):
                column = column.dictionary_decode()
            column = getattr(column, "storage", column)
            columns.append(pa.nulls(len(column)) if pa.types.is_nested(column.type) else column)
            room = _spend(room, max(columns[-1].nbytes, 8 * len(column)))  # A bit becomes a word.
        flat = pa.RecordBatch.from_arrays(columns, batch.schema.names, metadata=metadata)
        if i == 0:
            yield flat.schema.serialize()
        yield flat.serialize()
        if not whole:
            return


def _spend(room: int, size: int) -> int:
    if size > room:
        raise MemoryError
    return room - size


def main(format: str, path: str, memory: str, *arguments: str) -> None:
    if sys.platform != "win32":
        import resource

        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        if sys.platform == "linux" and resource.getrlimit(resource.RLIMIT_DATA)[1] < 0:
            # The parent watches what is in use. This holds while it is not looking.
            resource.setrlimit(resource.RLIMIT_DATA, (2 * int(memory),) * 2)
    convert: Any = {"workbook": workbook, "parquet": parquet}[format]
    try:
        sys.stdout.buffer.writelines(convert(path, int(memory) // 2, *arguments))
    except (MemoryError, ImportError):
        raise
    except BaseException as error:  # A panic in Rust is no Exception.
        sys.exit(1 if "cell limit" in str(error).lower() else DAMAGED)


if __name__ == "__main__":
    main(*sys.argv[1:])
