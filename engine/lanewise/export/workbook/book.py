"""A workbook in which text stays text, and each formula is saved with its result.

Previews and phones show the saved result. Spreadsheet programs work it out again.
"""

import io
import re
import zipfile
from collections.abc import Iterable, Sequence
from textwrap import wrap
from typing import Any, NamedTuple

from lanewise.study.folder import FORMULA

CONTROLS = re.compile("[\0-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")  # which XML and GDAL refuse
EMPTY_RESULT = re.compile(rb'(<c r="([A-Z]+\d+)"[^>]*><f>[^<]*</f>)<v ?(?:/>|></v>)')
EDITABLE_FILL = "FFF6D1"
LINE_POINTS = 15


class Figure(NamedTuple):
    """A number, with the `formula` that gives it and the `name` by which formulas know it."""

    value: float | None
    formula: str = ""
    name: str = ""
    pattern: str = "General"
    editable: bool = False


class Heading(str):
    """Text in bold."""


class Book:
    def __init__(self) -> None:
        from openpyxl import Workbook

        self._book = Workbook()
        self._book.remove(self._book.worksheets[0])
        self._results: dict[tuple[str, str], float | None] = {}

    def add_table(self, name: str, rows: Sequence[Sequence[Any]]) -> None:
        """Add a sheet of a header and plain rows, with columns as wide as their text."""
        header, *body = rows
        widths = [
            min(70, max(12, *(len(cell) + 2 for cell in column if isinstance(cell, str))))
            for column in zip(*rows, strict=True)
        ]
        self._fill(name, [list(map(Heading, header)), *body], widths)

    def add_sheet(self, name: str, rows: Iterable[Sequence[Any]], widths: Sequence[int]) -> None:
        """Add a sheet to be read: its text wraps, and its columns of figures are flush right."""
        from openpyxl.styles import Alignment

        rows = list(rows)
        sheet = self._fill(name, rows, widths)
        numeric = {at for row in rows for at, cell in enumerate(row) if isinstance(cell, Figure)}
        for at, column in enumerate(sheet.iter_cols()):
            side, indent = ("right", 0) if at in numeric else ("left", min(at, 1))
            alignment = Alignment(side, "top", wrap_text=True, indent=indent)
            for cell in column:
                cell.alignment = alignment
        for number, row in enumerate(rows, 1):  # not every viewer fits a row to its text
            lines = (len(wrap(c, widths[at])) for at, c in enumerate(row) if isinstance(c, str))
            sheet.row_dimensions[number].height = LINE_POINTS * max([1, *lines])

    def save(self) -> bytes:
        """In memory: openpyxl writes each sheet to a temporary file, and leaves it on failure."""
        from openpyxl.drawing.spreadsheet_drawing import SpreadsheetDrawing
        from openpyxl.worksheet._writer import WorksheetWriter
        from openpyxl.writer.excel import ExcelWriter

        add_results = self._add_results

        class Writer(ExcelWriter):
            def write_worksheet(self, sheet: Any) -> None:
                writer = WorksheetWriter(sheet, io.BytesIO())
                writer.write()
                sheet._drawing, sheet._rels = SpreadsheetDrawing(), writer._rels
                archive.writestr(sheet.path[1:], add_results(sheet.title, writer.read()))
                self.manifest.append(sheet)

        with zipfile.ZipFile(file := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
            Writer(self._book, archive).save()
        return file.getvalue()

    def _fill(self, name: str, rows: Iterable[Sequence[Any]], widths: Sequence[int]) -> Any:
        from openpyxl.styles import Font
        from openpyxl.utils import get_column_letter

        sheet = self._book.create_sheet(name)
        for row, values in enumerate(rows, 1):
            for column, value in enumerate(values, 1):
                cell = sheet.cell(row, column)
                if isinstance(value, Figure):
                    self._put_figure(cell, value)
                elif isinstance(value, str):  # never a formula, even once someone edits the cell
                    cell.value = CONTROLS.sub(" ", value)
                    cell.data_type, cell.quotePrefix = "s", bool(FORMULA.match(cell.value))
                else:
                    cell.value = value
                if isinstance(value, Heading):
                    cell.font = Font(cell.font.name, cell.font.size, bold=True)
        for column, width in enumerate(widths, 1):
            sheet.column_dimensions[get_column_letter(column)].width = width
        sheet.freeze_panes = "A2"
        return sheet

    def _put_figure(self, cell: Any, figure: Figure) -> None:
        from openpyxl.styles import PatternFill
        from openpyxl.workbook.defined_name import DefinedName

        cell.value = f"={figure.formula}" if figure.formula else figure.value
        cell.number_format = figure.pattern
        self._results[cell.parent.title, cell.coordinate] = figure.value
        if figure.editable:
            cell.fill = PatternFill("solid", fgColor=EDITABLE_FILL)
        if figure.name:
            place = f"'{cell.parent.title}'!${cell.column_letter}${cell.row}"
            self._book.defined_names[figure.name] = DefinedName(figure.name, attr_text=place)

    def _add_results(self, title: str, xml: bytes) -> bytes:
        """openpyxl can write a cell's formula or its value, but not both."""

        def fill(found: re.Match[bytes]) -> bytes:
            result = self._results[title, found[2].decode()]
            return found[1] + f"<v>{float(result or 0)!r}</v>".encode()

        return EMPTY_RESULT.sub(fill, xml)
