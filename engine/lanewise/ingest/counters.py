"""A file of cycle counters: where each is, and how many riders pass it in a day.

It is a table with coordinates, or any file of points or short lines. The count is a column named
for riders, bikes or a daily count. Without one, columns for single directions, such as `northbound`
and `southbound`, are added up. Rows at one place are averaged, as days or years are, but those for
different values of a `direction` column are added. Rows with no count are left out.
"""

import re
from dataclasses import dataclass
from os import PathLike
from pathlib import Path

import pandas as pd
import shapely

from lanewise.errors import StudyError
from lanewise.ingest.files.archives import make_scratch
from lanewise.ingest.files.layers import Layer
from lanewise.ingest.files.opening import open_frame, open_table
from lanewise.ingest.layers.cells import spell_words
from lanewise.ingest.options import Options
from lanewise.study.riders import is_number

MOST_COUNTERS = 5000
MOST_RIDERS = 1_000_000
RIDERS = (
    r"riders?|bikes?|bicycles?|cycles?|cyclists?|radfahre\w*|velos?|fiets\w*|ciclistas?|aadb\w*"
)
DAILY = r"daily|day|a?adt|average|avg|mean"
AMOUNT = r"counts?|total|volume|flow|trips|passages|anzahl|comptage"
ONE_WAY = r"(north|south|east|west|in|out)bound|[nsew]b"
# Words that say that a column is no count of riders a day.
NOT_DAILY = r"year\w*|annual(?! (average|avg|mean))|month\w*|weekly|hour\w*|peak|[ap]m|id|no|number"
NOT_DAILY += r"|days|date|pedestrians?|peds?|cars?|vehicles?|motor\w*|percent|pct|share"


@dataclass(frozen=True)
class Counter:
    """`riders` pass it in a day, in the 1 or 2 `directions` that it counts."""

    lon: float
    lat: float
    riders: float
    name: str = ""
    directions: int = 2

    def __post_init__(self) -> None:
        ranges = {
            "lon": (-180, 180),
            "lat": (-90, 90),
            "riders": (0, MOST_RIDERS),
            "directions": (1, 2),
        }
        for key, (low, high) in ranges.items():
            if not (is_number(value := getattr(self, key)) and low <= value <= high):
                raise StudyError(
                    f"A counter's '{key}' is {value!r}. Give a number from {low} to {high:,}."
                )

    @property
    def label(self) -> str:
        return self.name or f"{self.lon:.5f}, {self.lat:.5f}"


def read_counters(source: object) -> tuple[Counter, ...]:
    """Read a file, a DataFrame or a GeoDataFrame."""
    # Counters are named places, as destinations are, so their columns are found in the same way.
    if isinstance(source, str | PathLike):
        with make_scratch() as scratch:
            layer = open_table(Path(source), "destinations", Options(), scratch)
    else:
        layer = open_frame(source, "counters", "destinations", Options())
    if layer.shapes is None or layer.crs is None:
        raise StudyError(
            f"{layer.file} does not say where its counters are. Give it columns 'lon' and 'lat' in "
            "degrees, or save it as a GIS file with its coordinate system."
        )
    counts, points = _read_counts(layer), shapely.centroid(layer.to_degrees())
    points[shapely.is_empty(points)] = None
    rows = pd.DataFrame(
        {
            "lon": shapely.get_x(points).round(6),
            "lat": shapely.get_y(points).round(6),
            "riders": counts.sum(axis=1, min_count=1),
            "name": layer.read_text("name").str[:200],
            "way": _read_way(layer),
            "ways": counts.notna().sum(axis=1) if counts.shape[1] > 1 else 2,
        }
    ).dropna(subset="riders")
    _check_rows(layer, rows)
    rows.loc[rows["way"] != "", "ways"] = 1
    by_way = rows.groupby(["lon", "lat", "way"], sort=False).agg(
        {"riders": "mean", "name": "first", "ways": "max"}
    )
    sites = by_way.groupby(["lon", "lat"], sort=False).agg(
        {"riders": "sum", "name": "first", "ways": "sum"}
    )
    if not 0 < len(sites) <= MOST_COUNTERS:
        raise StudyError(
            f"{layer.file} has {len(sites):,} counters with a count. "
            f"Give from 1 to {MOST_COUNTERS:,}."
        )
    return tuple(
        Counter(lon, lat, min(riders, MOST_RIDERS), name, min(ways, 2))
        for lon, lat, riders, name, ways in sites.reset_index().to_numpy(dtype=object).tolist()
    )


def _check_rows(layer: Layer, rows: pd.DataFrame) -> None:
    if rows["lon"].isna().any():
        raise StudyError(
            f"{layer.file}, row {rows['lon'].isna().idxmax()}: there is a count but no place. "
            "Give its coordinates, or delete the row."
        )
    if not rows.duplicated(["lon", "lat", "way"]).any():
        return
    for column, cells in layer.table.rows.items():
        times = cells.str.extract(r"(\d\d?:\d\d)")[0]
        is_hourly = _says(str(column), "hours?") and cells.nunique() > 2
        if is_hourly or times.nunique() > 2:  # midnight has two spellings, with summer time
            raise StudyError(
                f"{layer.file}, field '{column}': the counts are for parts of a day. Add them up "
                "to one row for each counter and day."
            )


def _read_counts(layer: Layer) -> pd.DataFrame:
    """Return the one column of riders a day, or else a column for each direction."""
    table = layer.table
    free = [
        column
        for column in table.rows.columns
        if column not in layer.roles.values() and not _says(column, NOT_DAILY)
    ]
    ways = [column for column in free if _says(column, ONE_WAY)]
    grades = {
        column: (_says(column, RIDERS), _says(column, DAILY), _says(column, AMOUNT))
        for column in free
        if column not in ways
    }
    # A word among numbers is a mistake to report, but a column of words is no count.
    ranked = [c for c in grades if any(grades[c]) and table.rows[c].str.match(r"-?\d").any()]
    ranked.sort(key=lambda column: grades[column], reverse=True)
    if not (chosen := ranked[:1] or ways):
        raise StudyError(
            f"{layer.file} has no column of riders a day. Its columns are: "
            f"{', '.join(table.rows.columns[:30])}. Name the one with daily counts 'riders'."
        )
    counts = pd.DataFrame({column: layer.read_amounts(column) for column in chosen})
    for column in chosen:
        if (is_wrong := (counts[column] < 0) | (counts[column] > MOST_RIDERS)).any():
            raise StudyError(
                f"{layer.file}, row {is_wrong.idxmax()}, field '{column}': "
                f"{counts[column][is_wrong].iloc[0]:g} is no count of riders a day. Correct it, "
                "or empty the cell."
            )
    return counts


def _read_way(layer: Layer) -> pd.Series:
    """Return each row's one direction, or "" if it has none or both."""
    rows = layer.table.rows
    column = next((name for name in rows.columns if _says(name, "direction|dir")), None)
    if column is None:
        return pd.Series("", index=rows.index)
    way = rows[column].str.casefold()
    return way.where(way.str.fullmatch(f"{ONE_WAY}|north|south|east|west|[nsew]|in|out"), "")


def _says(column: str, words: str) -> bool:
    return bool(re.search(rf"\b({words})\b", spell_words(column)))
