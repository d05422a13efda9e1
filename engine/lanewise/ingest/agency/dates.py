"""Dates in any spelling, as "2019-05-14", or as "2019" where only the year is sure."""

import re
import warnings

import pandas as pd
from pandas.api.typing import NaTType

from lanewise.ingest.layers.cells import is_blank

NUMERIC = re.compile(r"(\d\d?)[/.\- ](\d\d?)[/.\- ](\d{4}|\d\d)(?!\d)")
YEAR = re.compile(r"(?<!\d)(19[5-9]\d|20\d\d)(?!\d)")
COMPACT_WITH_TIME = re.compile(r"((?:19|20)\d\d[01]\d[0-3]\d)[ T]?\d{4}(\d\d)?")
NAMED_MONTH = re.compile(r"(\d\d?)\W?([A-Za-z]{3,9})\W?(\d{4}|\d\d)(?:[: T]\d\d?:.*)?")  # as in SAS
SPREADSHEET_EPOCH = pd.Timestamp("1899-12-30")


def read_dates(cells: pd.Series) -> pd.Series:
    """Return "" for a cell with no date. 03/04/2019 is read as the column's other cells show."""
    distinct = cells.unique().tolist()
    parts = [found for found in map(NUMERIC.match, distinct) if found]
    day_at = {at for found in parts for at in (1, 2) if int(found[at]) > 12}
    order = day_at.pop() if len(day_at) == 1 else 0
    return cells.map({cell: _read_date(cell, order) for cell in distinct}).astype("str")


def _widen_year(digits: str) -> str:
    return digits if len(digits) == 4 else ("19" if digits > "69" else "20") + digits


def _read_date(cell: str, day_at: int) -> str:
    if is_blank(cell):
        return ""
    if found := NUMERIC.match(cell):
        year = _widen_year(found[3])
        if not YEAR.match(year):
            return ""
        return f"{year}-{found[3 - day_at]:0>2}-{found[day_at]:0>2}" if day_at else year
    if whole := re.fullmatch(r"(\d)[,. ]?(\d{3})(?:[.,]0+)?", cell):
        return whole[1] + whole[2] if YEAR.match(whole[1] + whole[2]) else ""
    if timed := COMPACT_WITH_TIME.fullmatch(cell):  # or it would pass for milliseconds
        cell = timed[1]
    elif named := NAMED_MONTH.fullmatch(cell):
        cell = f"{named[1]} {named[2]} {_widen_year(named[3])}"
    date: pd.Timestamp | NaTType
    if re.fullmatch(r"[2-5]\d{4}([.,]\d+)?", cell):
        date = SPREADSHEET_EPOCH + pd.Timedelta(days=int(cell[:5]))
    elif stamp := re.fullmatch(r"(\d{9,10}?)(\d{3})?(\.0+)?", cell):  # seconds or ArcGIS's ms
        date = pd.Timestamp(int(stamp[1]), unit="s")
    elif YEAR.search(cell) or re.fullmatch(r"\d{8}", cell):
        with warnings.catch_warnings(action="ignore"):
            date = pd.to_datetime(cell, errors="coerce")
    else:
        return ""
    if pd.isna(date):
        return max(YEAR.findall(cell), default="")
    return date.strftime("%Y-%m-%d") if YEAR.match(str(date.year)) else ""
