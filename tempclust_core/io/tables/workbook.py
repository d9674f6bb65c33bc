"""The sheets of a workbook as tables."""

import warnings
import zipfile
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from datetime import datetime
from functools import cache, partial
from io import BytesIO
from typing import Any, NamedTuple

import openpyxl
from python_calamine import CalamineWorkbook, SheetVisibleEnum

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
    except (InputError, KeyboardInterrupt, SystemExit, GeneratorExit):
        raise
    except BaseException as error:  # openpyxl raises nearly every kind, and calamine may panic.
        raise InputError(
            "The workbook is damaged or password-protected, or is another kind of Office file. "
            "Save it again from the spreadsheet, as .xlsx or CSV."
        ) from error


class Workbook:
    def __init__(self, data: bytes, kind: str) -> None:
        with _damage_as_input_error():
            limits.check_limit(len(data), limits.MAX_WORKBOOK_BYTES, "bytes in a workbook")
            if kind != "xls":
                _check_parts(data)
            self._sheets = _streamed_sheets(data) if kind == "xlsx" else _loaded_sheets(data)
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
            lambda name: self._sheets[name].visible,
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
            for number, values in enumerate(sheet.rows(), 1):
                cells += len(values)
                limits.check_limit(number, MAX_SHEET_ROWS, "rows in a sheet")
                limits.check_limit(cells, limits.MAX_RECORDS, "cells in a sheet")
                if number > skip_rows:
                    yield number, list(map(_text, values))


class _Sheet(NamedTuple):
    visible: bool
    rows: Callable[[], Iterable[Sequence[Any]]]


def _streamed_sheets(data: bytes) -> dict[str, _Sheet]:
    """Calamine would fill in a sheet's whole range, which one far cell makes too large to hold."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", UserWarning)  # About styles and extensions.
        book = openpyxl.load_workbook(
            BytesIO(data), read_only=True, data_only=True, keep_links=False
        )
    for sheet in book.worksheets:
        sheet.reset_dimensions()  # Some programs declare the wrong size.
    return {
        sheet.title: _Sheet(
            sheet.sheet_state == "visible", partial(sheet.iter_rows, values_only=True)
        )
        for sheet in book.worksheets
    }


def _loaded_sheets(data: bytes) -> dict[str, _Sheet]:
    book = CalamineWorkbook.from_filelike(BytesIO(data))

    @cache
    def rows(name: str) -> list[list[Any]]:
        sheet = book.get_sheet_by_name(name)
        last_row, last_column = sheet.end or (0, 0)
        limits.check_limit(last_row * last_column, limits.MAX_RECORDS, "cells in a sheet")
        return sheet.to_python(skip_empty_area=False)

    return {
        sheet.name: _Sheet(sheet.visible == SheetVisibleEnum.Visible, partial(rows, sheet.name))
        for sheet in book.sheets_metadata
    }


def _check_parts(data: bytes) -> None:
    """Apply the limits on size and XML before a library, which has none, sees the file."""
    with zipfile.ZipFile(BytesIO(data)) as archive:
        total = sum(entry.file_size for entry in archive.infolist())
        limits.check_limit(
            total, min(limits.MAX_BYTES, limits.MAX_WORKBOOK_BYTES), "bytes when unpacked"
        )
        for name in archive.namelist():
            part = read_member(archive, name, total)
            if name.endswith((".xml", ".rels")):
                parse_xml(part)


def _text(value: Any) -> str:
    if isinstance(value, float) and value.is_integer():
        return str(int(value))
    if isinstance(value, datetime):
        return str(value).removesuffix(" 00:00:00")
    return "" if value is None else str(value)
