"""Checks as a sheet for a field visit, and the filled sheet as answers.

- `as_assumed` takes yes if the guesses that the row does not replace are right.
- `vehicles_a_day` and `speed_limit_mph` (or `_kmh`) are for streets. A speed may name its own unit.
- `control` is for junctions: signal, all-way stop or none.
- Rows with no answer are skipped. Rows and columns may be moved, added or deleted, except `check`.
"""

import re
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import pandas as pd

from lanewise.analysis.uncertainty.answers import Answer
from lanewise.analysis.uncertainty.checks import Check
from lanewise.errors import StudyError
from lanewise.export import formats
from lanewise.proposals.cards.speeds import convert_speed, find_speed_unit
from lanewise.study import Study
from lanewise.study.columns import CONTROLS
from lanewise.study.settings import read_credits
from lanewise.study.sheets.cells import NO, NO_VALUE, YES, loosen_name, spell_number
from lanewise.study.sheets.tables import read_rows

SHEET_KINDS = ("xlsx", "csv")
SPEED_COLUMNS = {"mph": "speed_limit_mph", "km/h": "speed_limit_kmh"}
ANSWERS = ("as_assumed", "vehicles_a_day", *SPEED_COLUMNS.values(), "control")
TICKS = YES | {"1", "x", "ok", "✓", "✔"}
CONTROL_WORDS = {
    **dict.fromkeys(NO | {"nosignal"}, "none"),
    **dict.fromkeys(YES | {"signals", "lights", "trafficlights", "trafficsignal"}, "signal"),
    **dict.fromkeys(("allway", "4waystop", "fourwaystop"), "all-way stop"),
    **{loosen_name(control): control for control in CONTROLS},
}
SPEED = re.compile(r"(.*?)\s*(mph|km/?h|kph)?")
INSTRUCTIONS = {
    "as_assumed": "Write yes if what we assumed is right.",
    "vehicles_a_day": "For a street: motor vehicles in both directions, on its busiest part. A day "
    "has about ten times its busiest hour.",
    "speed_limit": "For a street: the highest posted limit.",
    "control": "For a junction: signal, all-way stop or none.",
    "note": "Anything to keep with the answer, such as when you counted.",
    "check": "Leave this as it is. Rows with no answer are skipped.",
}


def tabulate_checks(study: Study, checks: Sequence[Check]) -> pd.DataFrame:
    """Return the sheet, with its answers blank."""
    blank = ["as_assumed", "vehicles_a_day", SPEED_COLUMNS[find_speed_unit(study)], "control"]
    rows = [
        {"rank": rank, "name": check.name, "kind": check.kind, "assumed": check.assumption}
        | {"why": check.why, "latitude": check.lat, "longitude": check.lon, "check": check.id}
        for rank, check in enumerate(checks, start=1)
    ]
    columns = ["rank", "name", "kind", "assumed", *blank, "note", "why", "latitude", "longitude"]
    return pd.DataFrame(rows, columns=[*columns, "check"], dtype=object)


def write_sheet(study: Study, checks: Sequence[Check], kind: str) -> bytes:
    """Return the sheet as `xlsx` or `csv`."""
    table = tabulate_checks(study, checks)
    if kind == "csv":
        return formats.encode_csv(table)
    about = [*INSTRUCTIONS.items(), *(("data", c) for c in read_credits(study.settings.extra))]
    how = pd.DataFrame(about, columns=["column", "what to write"])
    return formats.encode_workbook({"checks": table, "how to fill it in": how})


def choose_sheet_kind(path: Path) -> str:
    """Return the kind of sheet to write at a path, or raise StudyError if none may be."""
    if (kind := path.suffix.lower()[1:]) not in SHEET_KINDS or path.is_dir():
        raise StudyError(f"The sheet '{path}' must be a file that ends in .xlsx or .csv.")
    if not path.parent.is_dir():
        raise StudyError(f"There is no folder '{path.parent}'. Make it, or give another path.")
    if path.is_file() and path.stat().st_size:
        filled = (*ANSWERS, "note")
        try:
            is_blank = not any(row.get(c) for _, row in _list_rows(path, path.name) for c in filled)
        except StudyError:
            is_blank = False
        if not is_blank:
            raise StudyError(f"{path} holds answers or other data. Give the sheet another name.")
    return kind


def read_sheet(path: Path, file: str | None = None) -> list[Answer]:
    """Return a sheet's answers, or raise StudyError for the first bad cell. `file` names it."""
    file = file or path.name
    if not path.is_file():
        raise StudyError(f"There is no file '{path}'. Give the sheet of checks, as Excel or CSV.")
    answers: dict[str, Answer] = {}
    for line, row in _list_rows(path, file):
        where = f"{file}, row {line}"
        if not (given := _read_row(row, where)):
            continue
        first = answers.setdefault(given.check, given)
        if (first.found, first.as_assumed) != (given.found, given.as_assumed):
            raise StudyError(f"{where}: an earlier row answers this check otherwise. Delete one.")
    if not answers:
        raise StudyError(
            f"{file} has no answers yet. Write yes under as_assumed, or what you found under "
            "vehicles_a_day, the speed limit or control."
        )
    return list(answers.values())


def _list_rows(path: Path, file: str) -> list[tuple[int, dict[str, str]]]:
    known = {loosen_name(name): name for name in ("check", "note", *ANSWERS)}
    rows = read_rows(path, file, list(known.values()))[0]
    named = ([known.get(loosen_name(cell), "") for cell in cells] for _, cells in rows)
    at, header = next(((at, n) for at, n in enumerate(named) if "check" in n), (0, []))
    if not set(header) & set(ANSWERS):
        raise StudyError(
            f"{file} is not a sheet of checks: it needs the column 'check' and one of "
            f"{', '.join(ANSWERS)}. Export the sheet again, and copy the answers into it."
        )
    if twice := [name for name in known.values() if header.count(name) > 1]:
        raise StudyError(f"{file} has two '{twice[0]}' columns. Rename or delete one.")
    body = [(line, cells) for line, cells in rows[at + 1 :] if cells != rows[at][1]]
    return [(line, dict(zip(header, cells, strict=False))) for line, cells in body]


def _read_row(row: dict[str, str], where: str) -> Answer | None:
    def refuse(column: str, remedy: str) -> StudyError:
        return StudyError(f"{where}: '{column}' is {row[column]!r}. {remedy}")

    cells = {column: row.get(column, "").casefold() for column in ANSWERS}
    blanks = NO_VALUE - {"none", "x"} | {"?"}
    cells = {column: cell for column, cell in cells.items() if cell not in blanks}
    found: dict[str, Any] = {}
    if cell := cells.get("vehicles_a_day"):
        # Nobody counts a fraction of a vehicle, so 1.500 and 1,500 are alike.
        number = spell_number(cell, "," if re.fullmatch(r"[1-9]\d{0,2}\.\d{3}0?", cell) else ".")
        if not number or not 0 <= float(number) <= 500_000:
            raise refuse("vehicles_a_day", "Give one number, such as 1500, or leave it blank.")
        found["volume"] = float(number)
    for unit, column in SPEED_COLUMNS.items():
        if parts := SPEED.fullmatch(" ".join(cells[column].split())) if column in cells else None:
            number = spell_number(parts[1].replace(",", "."), ".")
            own = {None: unit, "mph": "mph"}.get(parts[2], "km/h")
            found["speed"] = round(convert_speed(float(number or 0), own, "km/h"), 2)
            if not 5 <= found["speed"] <= 140:
                raise refuse(column, f"Give the limit in {unit}, such as 30, or leave it blank.")
    if cell := cells.get("control"):
        if loosen_name(cell) not in CONTROL_WORDS:
            raise refuse("control", "Write signal, all-way stop or none, or leave it blank.")
        found["control"] = CONTROL_WORDS[loosen_name(cell)]
    tick = cells.get("as_assumed")
    if tick and tick not in TICKS and not (found and tick in NO | {"0"}):
        raise refuse("as_assumed", "Write yes, or give what you found in the columns beside it.")
    if not (found or tick):
        return None
    note = re.sub(r"^'(?=[-=+@])", "", row.get("note", ""))
    return Answer(row.get("check", ""), found, tick in TICKS, note, f"{where}: ")
