"""Reading a CSV file or a workbook into a table of text, however it was saved.

- Byte-order marks and UTF-16 are read. A legacy code page is guessed, and a few names are little to
  go by: if they look wrong, save as CSV UTF-8, or import with `--encoding`.
- Semicolons, tabs, decimal commas, thousands separators and currency signs are read. If nothing in
  a file shows whether `1.250` is a thousand, the file is refused.
- Headers may be in any case, with spaces for underscores. Titles, second headers, empty rows,
  totals and footnotes are left out.
- Of several sheets, the one with the expected columns is read, or else that with the most rows of
  numbers.
- Ids that lost their leading zeros, changed case or became `13.0` are matched where only one id
  fits. Ids rounded to `1.1E+14` are refused, as the digits are lost.
- `n/a`, `-`, `NULL` and the like are blank among numbers.
"""

import csv
import io
import json
import re
from collections import Counter
from collections.abc import Collection
from dataclasses import dataclass
from itertools import islice
from pathlib import Path

import pandas as pd

from lanewise.errors import StudyError
from lanewise.study.sheets.cells import (
    NO_VALUE,
    detect_decimal,
    is_number,
    loosen_name,
    spell_number,
)
from lanewise.study.sheets.layout import TOP, Row, find_table
from lanewise.study.sheets.text import decode_text

WORKBOOK_MARKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
csv.field_size_limit(2**31 - 1)  # a zone's outline is one cell


@dataclass(frozen=True)
class Table:
    """Trimmed text cells, indexed by their row in the file, and notes on what was left out.

    `decimal` is the mark for columns that do not show their own, or None if the file is no guide.
    """

    file: str
    rows: pd.DataFrame
    decimal: str | None = "."
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()
    is_decimal_given: bool = False  # by the user, and not guessed

    def spell_numbers(self, column: str) -> pd.Series:
        """Return a column with numbers like "1234.5", "" for no value, and other text as it is."""
        cells = self.rows[column]
        values = cells.tolist()
        distinct = dict.fromkeys(values)
        is_plain = self.decimal == "." and re.fullmatch(r"[0-9.\-]*", "".join(distinct))
        if is_plain and not any(sign in distinct for sign in NO_VALUE if sign):
            return cells
        decimal = detect_decimal(distinct) or self.decimal
        if decimal is None:
            for cell in distinct:
                if is_number(cell) and spell_number(cell, ".") != spell_number(cell, ","):
                    raise StudyError(
                        f"{self.file}, row {cells.index[values.index(cell)]}, field '{column}': "
                        f"{cell!r} could be {spell_number(cell, '.')} or "
                        f"{spell_number(cell, ',')}. Save the file without thousands separators, "
                        "or say which decimal mark it uses."
                    )
        spelled = {
            cell: "" if cell.casefold() in NO_VALUE else spell_number(cell, decimal or ".") or cell
            for cell in distinct
        }
        return cells.map(spelled).astype("str")

    def holds_numbers(self, column: str) -> bool:
        """Say whether a column has numbers and nothing else, blanks aside."""
        cells = [
            cell for cell in self.rows[column].unique().tolist() if cell.casefold() not in NO_VALUE
        ]
        return bool(cells) and all(map(is_number, cells))


def read_table(
    path: Path,
    *,
    file: str | None = None,
    expected: Collection[str] = (),
    sheet: str | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
) -> Table:
    """Read a table. `file` names it in messages; `expected` columns get their usual spelling."""
    file = file or path.name
    rows, separator, notes = read_rows(path, file, expected, sheet=sheet, encoding=encoding)
    names, rows, left_out = find_table(rows, file, expected)
    frame = pd.DataFrame(
        [cells for _, cells in rows],
        index=[line for line, _ in rows],
        columns=range(len(names)),
        dtype="str",
    )
    kept = [i for i, name in enumerate(names) if name or (frame[i] != "").any()]
    frame = frame[kept].set_axis(_name_columns(names, kept, file, expected), axis=1)
    if decimal is None:
        shown = detect_decimal(cell for _, cells in rows[:2000] for cell in cells)
        decimal = shown or ("." if separator == "," else None)
    return Table(file, frame, decimal, (*notes, *left_out))


def read_rows(
    path: Path,
    file: str,
    expected: Collection[str],
    *,
    sheet: str | None = None,
    encoding: str | None = None,
) -> tuple[list[Row], str, list[str]]:
    """Return every row that holds anything, the separator, and notes on how the file was read."""
    raw = path.read_bytes()
    if raw.startswith(WORKBOOK_MARKS):
        rows, notes = _read_workbook(raw, file, sheet, expected)
        separator = ","
    else:
        text, code_page = decode_text(raw, file, encoding=encoding)
        rows, separator = _split_text(text, file)
        notes = [f"{file} is not UTF-8, and was read as {code_page}."] if code_page else []
    if not rows:
        raise StudyError(f"{file} is empty. It needs a row of column names, then the data.")
    return rows, separator, notes


def _name_columns(
    names: list[str], kept: list[int], file: str, expected: Collection[str]
) -> list[str]:
    usual = {loosen_name(name): name for name in expected if name not in names}
    seen: Counter[str] = Counter()
    columns = []
    for i in kept:
        name = usual.get(loosen_name(names[i]), " ".join(names[i].split()) or f"column {i + 1}")
        seen[name] += 1
        if seen[name] > 1 and name in expected:
            raise StudyError(f"{file} has two '{name}' columns. Rename or delete one.")
        columns.append(name if seen[name] == 1 else f"{name} ({seen[name]})")
    return columns


def _split_text(text: str, file: str) -> tuple[list[Row], str]:
    declared = re.match(r'"?sep=(.)"?[ \t,;]*(?=[\r\n])', text, re.IGNORECASE)
    text = text[declared.end() :] if declared else text
    separator = declared[1] if declared else _detect_separator(text[:500_000])
    for strict in (True, False):
        reader = csv.reader(
            io.StringIO(text, newline=""), delimiter=separator, skipinitialspace=True, strict=strict
        )
        rows, line = [], 1
        try:
            for cells in reader:
                cells = list(map(str.strip, cells))
                if any(cells):
                    rows.append((line, cells))
                line = reader.line_num + 1
            break
        except csv.Error as error:
            # Spaces after a closing quote are harmless. A quote left open swallows whole rows.
            if "end of data" in str(error) or reader.line_num > line or not strict:
                raise StudyError(
                    f'{file}, row {line}: a quote (") is never closed. Close it or delete it.'
                ) from None
    if '="' in text:  # how exports stop Excel from dropping leading zeros
        rows = [(n, [re.sub(r'^="([^"]*)"$', r"\1", c) for c in cells]) for n, cells in rows]
    return rows, separator


def _detect_separator(text: str) -> str:
    def rate(separator: str) -> tuple[int, int]:
        reader = csv.reader(io.StringIO(text, newline=""), delimiter=separator)
        rows = [cells for cells in islice(reader, 200) if len(cells) > 1]
        widths = Counter(map(len, rows))
        # The true separator splits the header as it splits the data; decimal commas do not.
        headers = {len(cells) for cells in rows[:TOP] if not any(map(is_number, cells))}
        return max(((widths[width], width) for width in headers), default=(len(rows) // 2, 0))

    return max(",;\t|", key=rate)


def _read_workbook(
    raw: bytes, file: str, sheet: str | None, expected: Collection[str]
) -> tuple[list[Row], list[str]]:
    from python_calamine import CalamineError, CalamineWorkbook, SheetVisibleEnum

    try:
        book = CalamineWorkbook.from_filelike(io.BytesIO(raw))
        shown = [s.name for s in book.sheets_metadata if s.visible == SheetVisibleEnum.Visible]
        names = (
            [n for n in book.sheet_names if n.casefold() == sheet.casefold()] if sheet else shown
        )
        if not names:
            raise StudyError(
                f"{file} has no sheet '{sheet}'. Its sheets are: {', '.join(book.sheet_names)}."
            )
        sheets = {
            name: [
                (line, cells)
                for line, values in enumerate(
                    book.get_sheet_by_name(name).to_python(skip_empty_area=False), start=1
                )
                if any(cells := [spell_value(value) for value in values])
            ]
            for name in names
        }
    except CalamineError as error:
        raise StudyError(
            f"{file} cannot be read as a workbook ({error}). Save it again without a password."
        ) from None
    wanted = {loosen_name(name) for name in expected}

    def rate(name: str) -> tuple[int, int]:
        rows = [cells for _, cells in sheets[name]]
        found = wanted & {loosen_name(cell) for cells in rows[:TOP] for cell in cells}
        return len(found), sum(any(map(is_number, cells)) for cells in rows[:5000])

    best = max(sheets, key=rate)
    rows = sheets[best]
    margin = min((next(i for i, cell in enumerate(cells) if cell) for _, cells in rows), default=0)
    notes = [f"{file}: read the sheet '{best}', of: {', '.join(names)}."] if len(names) > 1 else []
    return [(line, cells[margin:]) for line, cells in rows], notes


def spell_value(value: object) -> str:
    """Write a typed cell as text: 13.0 as "13", no value as "", and a list or a dict as JSON."""
    if isinstance(value, list | dict):
        return json.dumps(value, ensure_ascii=False, default=str) if value else ""
    if isinstance(value, float):
        if value != value:
            return ""
        text = f"{value:.0f}" if value.is_integer() else repr(value)
        # A fourth decimal keeps 1.234 from ever being taken for a thousand.
        return text + "0" if re.fullmatch(r"-?[1-9]\d{0,2}\.\d{3}", text) else text
    return "" if value is None else str(value).replace("\0", "").strip()
