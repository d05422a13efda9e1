"""A cost book as a JSON, CSV or Excel file.

A table has a row for each `treatment`, by its key or its name, and any of the columns `price`,
`one_side`, `per`, `offered`, `most_kmh`, `most_vehicles`, `most_lanes` and `source`. A blank cell
keeps the base's value, and `no limit` lifts a limit.

- Streets are priced by the metre, unless `per` or the price's header says km, mile or foot.
- `currency`, `contingency`, `price_year`, `name`, `base` and `multiplier` are each a column, or a
  row with the value in its next cell. A `£` or `€` beside the prices gives the currency too.
- Prices may read `£1,450`, `140k` or `1,2 Mio €`. A contingency is `20%` or `0.2`.
"""

import json
import re
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any
from unicodedata import normalize

import pandas as pd

from lanewise.errors import StudyError
from lanewise.ingest.costs.books import NAMES, SETTINGS
from lanewise.ingest.files.amounts import GROUPED, read_scale
from lanewise.rating.works.cost_books import LIMITS, CostBook
from lanewise.rating.works.describing import TREATMENT_NAMES
from lanewise.study.columns import CROSSING_TREATMENTS
from lanewise.study.sheets.cells import (
    NO,
    NO_VALUE,
    YES,
    detect_decimal,
    loosen_name,
    spell_name,
    spell_number,
)
from lanewise.study.sheets.layout import TOTAL, Row
from lanewise.study.sheets.money import choose_code, find_currency, parse_money
from lanewise.study.sheets.tables import read_rows
from lanewise.study.sheets.text import decode_text

NO_LIMIT = "no limit"
UNLIMITED = ("path", *CROSSING_TREATMENTS)  # no limit applies to these
METRES = {
    **dict.fromkeys(("m", "metre", "meter"), 1.0),
    **dict.fromkeys(("km", "kilometre", "kilometer"), 1000.0),
    **dict.fromkeys(("mi", "mile"), 1609.344),
    **dict.fromkeys(("ft", "foot", "feet"), 0.3048),
}
HEADERS = {  # the first that fits a header, as `spell_name` writes it
    **dict.fromkeys(("treatment", "treatments", "key", "type", "item"), "treatment"),
    **{name: name for name in (*SETTINGS, *LIMITS, "offered", "source", "per")},
    **{"year": "price_year", "unit": "per", "units": "per", "sources": "source"},
    **dict.fromkeys(("description", "notes?", "comments?"), "description"),
    r"contingency_.*": "contingency",
    r"(.*_)?one_side(_.*)?": "one_side",
    r"(.*_)?(price|cost|rate)s?(_.*)?": "price",
}
KEYS = {loosen_name(word): key for key, title in TREATMENT_NAMES.items() for word in (key, title)}


def read_book_file(path: Path) -> tuple[dict[str, Any], list[str]]:
    """Return what a file changes, for `revise_book`, and notes on how it was read."""
    if not path.is_file():
        raise StudyError(f"There is no cost book '{path}'. Give a file, or: {', '.join(NAMES)}.")
    with path.open("rb") as file:
        start = file.read(200).replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xff\xfe \t\r\n")
    if start[:1] in (b"{", b"[") or path.suffix.lower() == ".json":
        return _read_json(path), []
    rows, separator, notes = read_rows(path, path.name, ("treatment", "price"))
    # A CSV file is written with a quote before whatever a spreadsheet would run as a formula.
    rows = [
        (line, [re.sub(r"^'(?=[-=+@])", "", normalize("NFKC", c)) for c in cells])
        for line, cells in rows
    ]
    changes, more = _Sheet(path.name, rows, separator).read()
    return changes, notes + more


def tabulate_book(book: CostBook) -> pd.DataFrame:
    """Return the table that `read_book_file` reads back as the same book."""
    rows: list[dict[str, Any]] = [
        {
            "treatment": key,
            "description": TREATMENT_NAMES[key],
            "price": entry.price,
            "one_side": entry.one_side,
            "per": "crossing" if key in CROSSING_TREATMENTS else "metre",
            "offered": "yes" if entry.offered else "no",
            **{
                limit: getattr(entry, limit) or NO_LIMIT for limit in LIMITS if key not in UNLIMITED
            },
            **dict.fromkeys(SETTINGS[:4]),
            "source": entry.source,
        }
        for key, entry in book.treatments.items()
    ]
    rows[0] |= {"name": book.name, "currency": book.currency, "price_year": book.price_year}
    rows[0]["contingency"] = f"{100 * book.contingency:.10g}%"
    return pd.DataFrame(rows, dtype=object)


def _read_json(path: Path) -> dict[str, Any]:
    try:
        given = json.loads(decode_text(path.read_bytes(), path.name)[0])
    except (json.JSONDecodeError, RecursionError) as error:
        raise StudyError(
            f"{path.name}, line {getattr(error, 'lineno', 1)}: this is not valid JSON. Look for a "
            "missing quote or a stray comma."
        ) from None
    if not isinstance(given, Mapping):
        raise StudyError(f"{path.name}: give one object, as " + '{"treatments": {"track": ...}}.')
    return dict(given)


class _Sheet:
    """The rows of one table, as they are turned into changes."""

    def __init__(self, file: str, rows: list[Row], separator: str) -> None:
        self.file, self.rows = file, rows
        self.changes: dict[str, Any] = {"treatments": {}}
        self.headers: dict[str, str] = {}  # by field, as they are written
        self.signs: dict[str, str] = {}  # each currency beside a price, and where
        sums = (parse_money(cell) for _, cells in rows for cell in cells if len(cell) < 40)
        figures = [digits for money in sums if money for digits, _ in money.figures]
        self.decimal, self.separator = detect_decimal(figures), separator

    def read(self) -> tuple[dict[str, Any], list[str]]:
        notes: list[str] = []
        fields, header = [], None
        for line, cells in self.rows:
            named = [_name_field(cell) for cell in cells]
            first, *rest = filter(None, cells)
            if header is None and "treatment" in named and rest:
                header, fields = cells, named
                notes += self._read_header(line, cells, named)
            elif (setting := _name_field(first)) in SETTINGS and len(rest) == 1:
                self._set(setting, rest[0], f"{self.file}, row {line}, '{first}'", first)
            elif header is not None and cells != header:
                if any(cells[len(header) :]):
                    raise StudyError(
                        f"{self.file}, row {line}: there are more cells than columns. Put quotes "
                        "around a price that has a comma in it."
                    )
                notes += self._read_row(line, dict(zip(fields, cells, strict=False)), first, rest)
        if header is None and len(self.changes) == 1:
            raise StudyError(
                f"{self.file} has no column 'treatment'. A cost book has a row for each treatment, "
                "with its 'price'. Download a book, or write one out, to start from."
            )
        if self.changes == {"treatments": {}}:
            raise StudyError(f"{self.file} has no prices. Add a row for each treatment to change.")
        self._settle_currency()
        return self.changes, notes

    def _read_header(self, line: int, cells: list[str], fields: list[str]) -> Iterator[str]:
        for cell, field in zip(cells, fields, strict=True):
            if field in self.headers and field != "description":
                raise StudyError(
                    f"{self.file}, row {line}: '{self.headers[field]}' and '{cell}' both give the "
                    f"{field}. Rename or delete one."
                )
            if field:
                self.headers[field] = cell
            elif cell:
                yield f"{self.file}: the column '{cell}' is not known, so was not used."
        if self.headers.keys() <= {"treatment", "description", "per", "source"}:
            raise StudyError(f"{self.file}, row {line}: there is no column 'price'. Add one.")

    def _read_row(self, line: int, row: dict[str, str], first: str, rest: list[str]) -> list[str]:
        def name_cell(field: str) -> str:
            return f"{self.file}, row {line}, field '{self.headers[field]}'"

        given = {f: c for f, c in row.items() if f and c.casefold() not in NO_VALUE - {"none", "x"}}
        is_heading = "treatment" not in given and not re.search(r"\d", "".join(rest))
        if TOTAL.match(first) or (is_heading and given.keys() - set(SETTINGS)):
            return [f"{self.file}: left out row {line}, which names no treatment."]
        for setting in given.keys() & set(SETTINGS):
            self._set(setting, given.pop(setting), name_cell(setting), self.headers[setting])
        key = KEYS.get(loosen_name(given.get("treatment", "")))
        if key is None and (not rest or not given):
            return [f"{self.file}: left out row {line}, which names no treatment."] * bool(given)
        if key is None:
            raise StudyError(
                f"{name_cell('treatment')}: {given.get('treatment', '')[:40]!r} is not a "
                f"treatment. Use one of: {', '.join(TREATMENT_NAMES)}."
            )
        entry: dict[str, Any] = {}
        for field, cell in given.items():
            if field in ("price", "one_side"):
                metres = 1 if key in CROSSING_TREATMENTS else self._read_length(field, given, line)
                entry[field] = round(self._read_price(field, cell, name_cell(field)) / metres, 2)
            elif field in LIMITS:
                is_lifted = cell.casefold() in (NO_LIMIT, "none", "any")
                entry[field] = None if is_lifted else self._read_number(cell, name_cell(field))
            elif field == "offered":
                if cell.casefold() not in YES | NO | {"1", "0"}:
                    raise StudyError(f"{name_cell(field)}: {cell[:40]!r} is neither yes nor no.")
                entry[field] = cell.casefold() in YES | {"1"}
            elif field == "source":
                entry[field] = cell
        if self.changes["treatments"].setdefault(key, entry) != entry:
            raise StudyError(f"{name_cell('treatment')}: '{key}' has an earlier row. Delete one.")
        return []

    def _read_length(self, field: str, given: dict[str, str], line: int) -> float:
        """Return the metres that a street's price is for."""
        if "per" not in given:
            headers = " ".join(self.headers.get(each, "") for each in (field, "price")).casefold()
            units = re.findall(r"(?:(?<![a-z])(?:per|a)[\s_]|/)\s*([a-z]+)", headers)
            return next((METRES[unit] for unit in units if unit in METRES), 1)
        unit = re.sub(r"^.*(per |/)\s*|(?<=[a-z]{2})s$", "", given["per"].casefold().rstrip("."))
        if unit not in METRES:
            raise StudyError(
                f"{self.file}, row {line}, field '{self.headers['per']}': {given['per'][:40]!r} is "
                "not a length. Use metre, km, mile or foot."
            )
        return METRES[unit]

    def _read_price(self, field: str, cell: str, where: str) -> float:
        money = parse_money(cell)
        if money is None or len(money.figures) > 1 or money.figures[0][0].startswith("-"):
            raise StudyError(
                f"{where}: {cell[:40]!r} is not a price of 0 or more. Write it like 1450 or 140k."
            )
        if sign := money.currency or find_currency(self.headers[field]):
            self.signs.setdefault(sign, where)
        [(digits, scale)] = money.figures
        if scale and not self.decimal and GROUPED.fullmatch(digits):
            if "," in digits and scale > 1e3:
                raise StudyError(f"{where}: {cell!r} could mean two sums. Write it out in full.")
            return float(digits.replace(",", "")) * scale
        scale = scale or read_scale(self.headers[field], letters=False)
        return self._read_number(digits, where) * scale

    def _read_number(self, cell: str, where: str) -> float:
        point, comma = spell_number(cell, "."), spell_number(cell, ",")
        if not (point or comma):
            raise StudyError(
                f"{where}: {cell[:40]!r} is not a number. Give one, or leave it blank."
            )
        if not (point and comma) or point == comma or self.decimal:
            return float((comma or point if self.decimal == "," else point or comma) or "")
        # Money has no third decimal, so a mark that the file has not shown to be one groups digits.
        if "," in cell or self.separator != ",":
            return max(float(point), float(comma))
        raise StudyError(
            f"{where}: {cell!r} could be {point} or {comma}. Write it without a thousands mark, or "
            "with fewer decimals."
        )

    def _set(self, setting: str, cell: str, where: str, header: str) -> None:
        value: Any = cell
        if setting == "currency":
            value = cell.upper() if re.fullmatch("[A-Za-z]{3}", cell) else find_currency(cell)
            value = choose_code(value) if value else cell
        elif setting == "price_year":
            value = self._read_number(re.sub(r"^(\d)[., ](?=\d{3})", r"\1", cell), where)
        elif setting in ("contingency", "multiplier"):
            value = self._read_number(cell, where)
            is_percent = "%" in cell or (re.search("%|per ?cent", header) and value >= 1)
            value = value / 100 if is_percent else value
        if self.changes.setdefault(setting, value) != value:
            raise StudyError(f"{where}: {cell[:40]!r} differs from an earlier row. Give it once.")

    def _settle_currency(self) -> None:
        for sign, where in self.signs.items():
            currency = self.changes.setdefault("currency", choose_code(sign))
            if choose_code(sign, currency) != currency:
                raise StudyError(
                    f"{where}: this price is in {sign}, but the book is in {currency}. Convert it."
                )


def _name_field(header: str) -> str:
    name = spell_name(header[:80])
    return next((field for words, field in HEADERS.items() if re.fullmatch(words, name)), "")
