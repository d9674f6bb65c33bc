"""The sheets of an xlsx workbook as tables."""

import warnings
import zipfile
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from io import BytesIO
from typing import Any

import openpyxl

from tempclust_core.errors import AmbiguousInput, InputError, check_choice, quote
from tempclust_core.io import limits
from tempclust_core.io.options import ReadOptions
from tempclust_core.io.raw.unpack import read_member
from tempclust_core.io.raw.xml_stream import parse_xml
from tempclust_core.io.tables import headers
from tempclust_core.io.tables.delimited import Row
from tempclust_core.io.tables.table import Table, find_table

MAX_SHEET_ROWS = 1_048_576
EDGE_SHEETS = "edge edges link links interactions ties"


@contextmanager
def _damage_as_input_error() -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except Exception as error:  # openpyxl raises nearly every kind on a damaged file.
        raise InputError(
            "The workbook is damaged. Save it again from the spreadsheet, as .xlsx or CSV."
        ) from error


class Workbook:
    def __init__(self, data: bytes) -> None:
        with _damage_as_input_error(), warnings.catch_warnings():
            _check_parts(data)
            warnings.simplefilter("ignore", UserWarning)  # About styles and extensions.
            book = openpyxl.load_workbook(
                BytesIO(data), read_only=True, data_only=True, keep_links=False
            )
        self._sheets = {sheet.title: sheet for sheet in book.worksheets}
        self.sheets = tuple(
            name for name in self._sheets if any(any(cells) for _, cells in self._rows(name, 0))
        )
        """Those that are not empty."""

    def table(self, options: ReadOptions, sheet_words: str, nodes: Collection[str] = ()) -> Table:
        """The sheet that was asked for, the only one, or the only one that suits."""
        check_choice("sheet", options.sheet, self._sheets)
        if not self.sheets:
            raise InputError("The workbook is empty. Choose one with data in it.")
        names = list(self.sheets) if options.sheet is None else [options.sheet]
        tables = {
            name: find_table(partial(self._rows, name, options.skip_rows or 0), options, nodes)
            for name in names
        }
        tests = [
            lambda name: self._sheets[name].sheet_state == "visible",
            lambda name: headers.has_word(name, sheet_words),
            lambda name: bool(tables[name].sample) and len(tables[name].filled_columns()) > 1,
        ]
        if sheet_words == EDGE_SHEETS:
            tests.append(lambda name: bool(headers.named_ends(tables[name].header or [])))
        for test in tests:
            names = list(filter(test, names)) or names
        if len(names) > 1:
            raise AmbiguousInput("The workbook has several sheets.", "sheet", self.sheets)
        table = tables[names[0]]
        if len(self.sheets) > 1:
            return replace(table, notes=(f"Read only the sheet {quote(names[0])}.", *table.notes))
        return table

    def _rows(self, name: str, skip_rows: int) -> Iterator[Row]:
        sheet, cells = self._sheets[name], 0
        with _damage_as_input_error():
            sheet.reset_dimensions()  # Some programs declare the wrong size.
            for number, values in enumerate(sheet.iter_rows(values_only=True), 1):
                cells += len(values)
                limits.check_limit(number, MAX_SHEET_ROWS, "rows in a sheet")
                limits.check_limit(cells, limits.MAX_RECORDS, "cells in a sheet")
                if number > skip_rows:
                    yield number, list(map(_text, values))


def _check_parts(data: bytes) -> None:
    """Apply the limits on size and XML before openpyxl, which has none, sees the file."""
    with zipfile.ZipFile(BytesIO(data)) as archive:
        total = sum(entry.file_size for entry in archive.infolist())
        limits.check_limit(total, limits.MAX_BYTES, "bytes when unpacked")
        for name in archive.namelist():
            part = read_member(archive, name, limits.MAX_BYTES)
            if name.endswith((".xml", ".rels")):
                parse_xml(part)


def _text(value: Any) -> str:
    if isinstance(value, float) and value.is_integer():
        return str(int(value))
    return "" if value is None else str(value)
