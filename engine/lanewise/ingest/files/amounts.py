"""What a column of people or money really holds: its thousands marks, and its header's scale."""

import re
from collections.abc import Collection

import pandas as pd

from lanewise.errors import StudyError
from lanewise.study.sheets.cells import detect_decimal, spell_name, spell_number
from lanewise.study.sheets.money import SCALES
from lanewise.study.sheets.tables import Table

GROUPED = re.compile(r"-?[1-9]\d{0,2}([.,])\d{3}")


def read_scale(column: str, *, letters: bool) -> float:
    """Return 1000 for "Cost ($000s)". With `letters`, a lone "k" or "m" counts too."""
    name = re.sub(r"(?<![a-z])([km])(eur|usd|gbp|chf)\b", r"\1", spell_name(column))
    name = re.sub(r"(?<![a-z])(eur|usd|gbp|chf)([km])\b", r"\2", name)
    name = re.sub(r"(?<=[a-z]{3})(?=1?000)|(?<=^cost)(?=[km]$)", "_", name)
    for scale, pattern in SCALES.items():
        for found in re.finditer(rf"(?<![^_])({pattern})(?![^_])", name):
            is_in_number = re.search(r"(?<!\d)\d{1,3}_$", name[: found.start()])
            if not is_in_number and (letters or not re.fullmatch(r"[a-z]{1,2}|1000", found[0])):
                return scale
    return 1


def find_thousands_mark(cells: Collection[str]) -> str | None:
    """Return the mark that groups the thousands, where whole amounts show that it does.

    Beside 850 and 684, "3.771" is a thousand: measured to three decimals, few would be whole.
    """
    grouped = [found[1] for found in map(GROUPED.fullmatch, cells) if found]
    if shown := detect_decimal(cells):
        return "," if shown == "." else "."
    plain = [cell for cell in cells if cell.isdecimal() and cell.strip("0")]
    if len(set(grouped)) == 1 and len(plain) >= len(grouped) / 50 and max(map(len, plain)) <= 3:
        return grouped[0]
    return None


def choose_decimal(table: Table, cells: pd.Series) -> str:
    """Return the decimal mark of a column of whole amounts, or ask if it cannot be told."""
    distinct = cells.unique().tolist()
    doubtful = next(filter(GROUPED.fullmatch, distinct), None)
    if doubtful is None or table.is_decimal_given:
        return detect_decimal(distinct) or table.decimal or "."
    if mark := find_thousands_mark(distinct):
        return "," if mark == "." else "."
    is_ungrouped = any(re.fullmatch(r"\d{4,}", cell) for cell in distinct)
    if table.decimal and (table.decimal not in doubtful or is_ungrouped):
        return table.decimal
    raise StudyError(
        f"{table.file}, row {(cells == doubtful).idxmax()}, field '{cells.name}': {doubtful!r} "
        f"could be {spell_number(doubtful, '.')} or {spell_number(doubtful, ',')}. Save the file "
        "without thousands separators, or give its decimal mark: --decimal , or --decimal ."
    )
