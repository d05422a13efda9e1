"""Stops from a GTFS timetable, and stations from a GBFS bike-share feed.

A timetable gives the stops that its trips call at. Those within 50 m, such as the two sides of a
street, are one place.
"""

import json
import zipfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path, PurePosixPath
from typing import IO

import pandas as pd

from lanewise.errors import StudyError
from lanewise.ingest.files.archives import BROKEN, check_archive, open_bytes
from lanewise.ingest.files.formats.features import Features, refuse_damaged, tabulate
from lanewise.ingest.limits import check_limit
from lanewise.study.sheets.tables import Table

STOP_METRES = 50
STOP_COLUMNS = ("stop_id", "stop_name", "stop_lat", "stop_lon")
TIMETABLE_FILES = {"stops.txt", "stop_times.txt", "trips.txt", "routes.txt", "agency.txt"}
ROWS_AT_ONCE = 1_000_000
MOST_GBFS_BYTES = 50_000_000

Members = dict[str, Callable[[], IO[bytes]]]


def read_feed(path: Path) -> Features | None:
    """Return a feed's stops or stations, or None if this is no feed."""
    if path.is_file() and path.suffix.lower() == ".json":
        return _read_gbfs(path)
    try:
        with _open_members(path) as members:
            is_timetable = "stops.txt" in members or len(TIMETABLE_FILES & set(members)) > 1
            return _read_stops(members, path.name) if is_timetable else None
    except (*BROKEN, pd.errors.ParserError, pd.errors.EmptyDataError):
        raise refuse_damaged(path.name) from None


def is_timetable(table: Table) -> bool:
    return set(STOP_COLUMNS) <= set(table.rows.columns)


@contextmanager
def _open_members(path: Path) -> Iterator[Members]:
    if path.is_dir():
        yield {file.name.lower(): partial(open_bytes, file) for file in path.glob("*.txt")}
    elif path.is_file() and zipfile.is_zipfile(path):
        with zipfile.ZipFile(path) as archive:
            check_archive(archive, path.name)
            names = [name for name in archive.namelist() if "__MACOSX" not in name]
            yield {PurePosixPath(n).name.lower(): partial(archive.open, n) for n in names}
    else:
        yield {}


def _read_columns(file: IO[bytes], *wanted: str) -> Iterator[pd.DataFrame]:
    """Timetables can be large, so they are read in pieces."""
    for piece in pd.read_csv(
        file,
        dtype="str",
        keep_default_na=False,
        index_col=False,
        encoding="utf-8-sig",
        encoding_errors="replace",
        usecols=lambda column: column.strip() in wanted,
        chunksize=ROWS_AT_ONCE,
    ):
        yield piece.rename(columns=str.strip).fillna("")


def _read_stops(members: Members, file: str) -> Features:
    if "stops.txt" not in members:
        raise StudyError(f"{file} is a GTFS timetable with no stops.txt. Download it again.")
    pieces: list[pd.DataFrame] = []
    with members["stops.txt"]() as text:
        for piece in _read_columns(text, *STOP_COLUMNS, "location_type"):
            pieces.append(piece.apply(lambda cells: cells.str.strip()))
            check_limit("zone rows", sum(map(len, pieces)), file)
    stops = pd.concat(pieces)
    if missing := [c for c in STOP_COLUMNS if c not in stops and c != "stop_name"]:
        raise StudyError(f"stops.txt, in {file}, has no '{missing[0]}' column. Download it again.")
    stops = stops.reindex(columns=[*STOP_COLUMNS, "location_type"], fill_value="").astype("str")
    stops = stops.set_axis(stops.index + 2)  # the lines of the file
    stops = stops[stops["location_type"].isin(["", "0"])].drop(columns="location_type")
    is_served, notes = stops["stop_id"].isin(_list_served(members)), []
    if not is_served.any():
        notes.append(f"{file} does not say which stops are served, so all of them were taken.")
    elif not is_served.all():
        notes.append(f"{file}: no trip calls at {(~is_served).sum():,} of its stops.")
        stops = stops[is_served]
    return Features(Table(file, stops, ".", (*notes,)), None, "EPSG:4326")


def _list_served(members: Members) -> set[str]:
    served: set[str] = set()
    if "stop_times.txt" in members:
        with members["stop_times.txt"]() as text:
            for piece in _read_columns(text, "stop_id"):
                served.update(stop.strip() for stop in pd.unique(piece.to_numpy().ravel()))
    return served


def _read_gbfs(path: Path) -> Features | None:
    if path.stat().st_size > MOST_GBFS_BYTES:
        return None
    try:
        stations = json.loads(path.read_bytes())["data"]["stations"]
        rows = [
            {key: row.get(key) for key in ("station_id", "name", "lon", "lat")} for row in stations
        ]
        for row in rows:
            if isinstance(row["name"], list):  # version 3 has a name in each language
                row["name"] = row["name"][0]["text"]
    except (ValueError, LookupError, TypeError, AttributeError, RecursionError):
        return None  # the usual readers say what is wrong with it
    return tabulate([(row, None) for row in rows], path.name, "EPSG:4326")
