"""Which column of a zones file counts the residents or the jobs, by its name and its values."""

import re
from datetime import date
from typing import NamedTuple

import numpy as np
import pandas as pd

from lanewise.ingest.files.amounts import find_thousands_mark
from lanewise.study.sheets.cells import NO_VALUE, spell_name, spell_number
from lanewise.study.sheets.money import SCALES
from lanewise.study.sheets.tables import Table

WORDS = {
    "population": r"population|popn?|residents|bevoe?lkerung|einwohner(zahl)?|poblacion|populacao"
    r"|popolazione|habitant(e?s)?|abitanti|inwoners|people|persons|inhabitants|all_ages"
    r"|p1_001n|b01003_001e|p0010001",
    "jobs": r"jobs?|employment|emp|employees|arbeitsplae?tze|emplois?|empleos?|empregos?|addetti",
}
# Names that hold one of the words among others, such as POP_EST or "Jobs in the zone".
MENTIONS = {
    "population": r"(?<![a-z])((tot(al)?|census)?pop(n|ulation)?|residents|inhabitants)(?![a-z])"
    r"|^((tot(al)?|census)_?pop|pop_?est|einwohner|habitant)",
    "jobs": r"(?<![a-z])(jobs?|employment|workplaces?)(?![a-z])|^(tot(al)?|census)_?(job|emp)"
    r"|^emp_?\d",
}
FILLERS = re.compile(
    r"^(total|tot|census)|(total|tot)$|(?<![^_])(total|tot|all(?!_ages)|est|estimated?|mid|census"
    r"|usual|resident|count|number|num|no|of|in|insgesamt|gesamt|totale|aantal)(?![^_])"
)
BARE_TOTAL = re.compile(r"(total|tot|totale|totaal|insgesamt|gesamt)?")
DEMOGRAPHIC = re.compile(r"(?<![a-z])(males?|females?|age|men|women)(?![a-z])")
# What a name can show a column to be instead of a count of everyone.
NOT_COUNTS = {
    "a change": r"chg|chng|change|growth|diff|delta|increase|decline|vera(e)?nderung|entwicklung"
    r"|evol|variac|(?<![a-z])(gain|loss|net|var)(?![a-z])|(19|20)\d\d_(to_)?(19|20)\d\d",
    "a density": r"dens|dichte|sq_?(mi|km|m|ft)|(?<![a-z])(km2?|sq|ha|acres?|hectares?)(?![a-z])"
    r"|pop_?den$",
    "a rate or a share": r"pct|perc|prcnt|share|ratio(?!n)|anteil|quote|taux|tasa|rate$"
    r"|(?<![a-z])(rate|per|pc|prop|je|pro|avg|average|mean|median|index|rank|score)(?![a-z])",
    "a margin of error": r"moe|margin|error|_\d{3}m$|(?<![a-z])(se|cv)$",
    "a code": r"(?<![a-z])(id|code|year|yr|class|cat|type|flag)$",
    "one group of people": r"(?<![a-z])(males?|females?|m|f|men|women|under|over|aged?|white|black"
    r"|asian|hisp\w*|minority|poverty|child\w*|seniors?|adults?|youth|weiblich|mae?nnlich)(?![a-z])"
    r"|\dplus|_plus|(?<!\d)\d\d?_(to_)?\d\d(?![\d_])",
}
YEAR = re.compile(r"(?<!\d)(\d\d_\d\d_)?((?:19|20)\d\d)(?!\d)")
# How statistics offices mark a count that is unknown or kept secret.
WITHHELD = (-1, -99995, -99997, -666666666, -888888888, *(1 - 10**nines for nines in range(1, 10)))
PART = 0.6  # a column with less than this share of another's sum counts only some of its people


class Count(NamedTuple):
    """A column that could be the count. It `is_plain` if its name says so and nothing else."""

    column: str
    is_plain: bool
    year: int | None
    total: float
    is_rate_like: bool


def rank_counts(table: Table, role: str) -> tuple[list[str], dict[str, str]]:
    """Return the columns that could be "population" or "jobs", best first, and what others are."""
    names = {column: spell_name(column) for column in table.rows.columns}
    counts, passed_over = [], {}
    takes_total = _find_subject(table, names) == role
    for column, name in names.items():
        stem = YEAR.sub("", name).strip("_")
        core = re.sub(rf"_({SCALES[1e3]})$", "", stem)
        is_plain = bool(re.fullmatch(WORDS[role], FILLERS.sub("", core).strip("_")))
        is_total = takes_total and name and BARE_TOTAL.fullmatch(stem)
        if not (is_plain or is_total or re.search(MENTIONS[role], name)):
            continue
        if not len(values := _read_roughly(table, column)):
            continue
        if what := _judge(table.rows[column], name, values, is_plain=is_plain):
            passed_over[column] = what
            continue
        is_rate_like = (values % 1 != 0).any() and (values.max() <= 100 or not is_plain)
        counts.append(Count(column, is_plain, _read_year(name), values.sum(), is_rate_like))
    whole = [count for count in counts if not count.is_rate_like]
    largest = max((count.total for count in whole or counts), default=0)

    def rate(count: Count) -> tuple[bool, ...]:
        is_part = not count.is_plain and count.total < PART * largest
        return count.is_rate_like, not count.is_plain, is_part

    ranked = sorted(counts, key=lambda count: (rate(count), rank_year(count.year)))
    return [count.column for count in ranked], passed_over


def rank_year(year: int | None) -> tuple[bool, int]:
    """Sort no year first, then the latest year that has come, and forecasts last."""
    ahead = 0 if year is None else year - date.today().year
    return ahead > 0, -1 if year is None else abs(ahead)


def _read_year(name: str) -> int | None:
    if full := YEAR.search(name):
        return int(full[2])
    short = re.search(r"(?<!\d)\d\d$", name)  # as in POP20
    return int(short[0]) + (1900 if short[0] >= "70" else 2000) if short else None


def _find_subject(table: Table, names: dict[str, str]) -> str | None:
    """Say what a column called only "Total" counts, going by the file's name and other columns."""
    for text in ([spell_name(table.file)], list(names.values())):
        for role in WORDS:
            pattern = rf"{MENTIONS[role]}|(?<![a-z])({WORDS[role]})(?![a-z])"
            if any(re.search(pattern, name) for name in text):
                return role
        if any(re.search(r"^pop(?!up)", name) or DEMOGRAPHIC.search(name) for name in text):
            return "population"
    return None


def _read_roughly(table: Table, column: str) -> np.ndarray:
    """Return the numbers in a column, or none if it is mostly something else."""
    cells = table.rows[column]
    distinct = [cell for cell in cells.unique().tolist() if cell.casefold() not in NO_VALUE]
    decimal = "," if find_thousands_mark(distinct) == "." else "."
    numbers = {cell: float(text) for cell in distinct if (text := spell_number(cell, decimal))}
    if len(numbers) < len(distinct) / 2:
        return np.empty(0)
    values = cells.map(numbers).dropna().to_numpy(dtype=float)
    return np.where(np.isin(values, WITHHELD), 0, values)


def _judge(cells: pd.Series, name: str, values: np.ndarray, *, is_plain: bool) -> str | None:
    """Say what the column is, if it is not a count."""
    if "%" in str(cells.name) or cells.str.endswith("%").any():
        return "a rate or a share"
    if is_plain:
        return None
    for what, pattern in NOT_COUNTS.items():
        if re.search(pattern, YEAR.sub(r"\2", name)):
            return what
    if re.search(r"\d\s*\+", str(cells.name)):
        return "one group of people"
    if (values < 0).mean() >= 0.1 or cells.str.startswith("+").any():
        return "a change"
    is_share = values.max() <= 1 or abs(values.sum() - 100) < 0.5
    return "a rate or a share" if is_share and (values % 1 != 0).any() else None
