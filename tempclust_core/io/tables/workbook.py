"""The sheets of a workbook as tables."""

import json
from collections.abc import Collection, Iterator
from dataclasses import replace
from functools import partial
from io import BytesIO

from tempclust_core.errors import AmbiguousInput, InputError, check_choice, quote
from tempclust_core.io import limits
from tempclust_core.io.options import ReadOptions
from tempclust_core.io.raw.sandbox import decoded
from tempclust_core.io.tables import headers
from tempclust_core.io.tables.delimited import Row
from tempclust_core.io.tables.table import Table, find_table

EDGE_SHEETS = "edge edges link links interactions ties"


class Workbook:
    """An Excel or OpenDocument file. Its rows are kept as lines of JSON, which take little room."""

    def __init__(self, data: bytes, most_bytes: int | None) -> None:
        limits.check_limit(len(data), limits.MAX_WORKBOOK_BYTES, "bytes in a workbook")
        self._lines: dict[str, bytes] = {}
        self._visible: set[str] = set()
        for part in (b"\n" + decoded("workbook", data, most_bytes)).split(b"\n{")[1:]:
            about, _, lines = part.partition(b"\n")
            sheet = json.loads(b"{" + about)
            self._lines[sheet["name"]] = lines
            if sheet["visible"]:
                self._visible.add(sheet["name"])
        limits.check_limit(len(self._lines), limits.MAX_MEMBERS, "sheets")
        self.sheets = tuple(name for name, lines in self._lines.items() if lines)
        """Those that are not empty."""

    def table(self, options: ReadOptions, sheet_words: str, nodes: Collection[str] = ()) -> Table:
        """The sheet that was asked for, the only one, or the only one that suits."""
        check_choice("sheet", options.sheet, self._lines)
        if not self.sheets:
            raise InputError("The workbook is empty. Choose one with data in it.")
        names = list(self.sheets) if options.sheet is None else [options.sheet]
        tables = {
            name: find_table(partial(self._rows, name, options.skip_rows or 0), options, nodes)
            for name in names
        }
        tests = [
            lambda name: name in self._visible,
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
        stream = BytesIO(self._lines[name])
        while lines := stream.readlines(1 << 14):
            for number, cells in json.loads(b"[%b]" % b",".join(lines)):
                if number > skip_rows:
                    yield number, cells
