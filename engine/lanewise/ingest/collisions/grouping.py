"""The collisions that police files' rows make up."""

import numpy as np
import pandas as pd

from lanewise.ingest.collisions.reading import MINOR, RANKS, UNKNOWN

SAME_PLACE = 0.002  # degrees, about 200 m


def group_rows(placed: pd.DataFrame, joined: pd.DataFrame) -> pd.DataFrame:
    """Return a row for each collision. `placed` rows have `lon` and `lat`; the others only ids.

    Both have `file`, which numbers the files as they were given. A collision's `severity` is a
    rider's where that is known, and its `worst` anybody's.
    """
    placed = placed.assign(year=_share_years(placed))
    placed = placed.assign(key=_make_keys(placed))
    rows = pd.concat([placed, _find_crashes(joined, placed)], ignore_index=True)
    groups = rows.groupby("key", sort=False)
    found = groups[["cyclist", "worst", "rider"]].max().join(groups[["year", "lon", "lat"]].first())
    # A rider's injury of unknown severity is no worse than the crash's worst.
    is_vague = (found["rider"] == UNKNOWN) & found["worst"].between(UNKNOWN, MINOR)
    ranks = found["rider"].mask(is_vague).fillna(found["worst"]).fillna(UNKNOWN)
    return found.assign(severity=ranks.map({rank: name for name, rank in RANKS.items()}))


def _share_years(placed: pd.DataFrame) -> pd.Series:
    """An undated row has the year of another with its id and place."""
    named = placed[placed["id"] != ""].round({"lon": 4, "lat": 4})
    shared = named.groupby(["id", "lon", "lat"], dropna=False)["year"].transform("first")
    return placed["year"].fillna(shared)


def _make_keys(placed: pd.DataFrame) -> pd.Series:
    """Agencies number their cases afresh each year, and exports number their rows from 1."""
    case = placed["id"] + " " + placed["year"].fillna(0).astype(int).astype("str")
    lonlat = placed[["lon", "lat"]].clip(upper=360)  # a far place is infinite
    apart = (lonlat - lonlat.groupby(case).transform("first")) / (2 * SAME_PLACE)
    east, north = (apart[axis].fillna(0).round().astype(int).astype("str") for axis in lonlat)
    by_place = placed["day"] + placed["lon"].astype("str") + " " + placed["lat"].astype("str")
    alone = pd.Series(np.arange(len(placed)), index=placed.index).astype("str")
    unnamed = by_place.where(placed["day"] != "").fillna(alone)
    return (case + " " + east + " " + north).where(placed["id"] != "", unnamed)


def _find_crashes(joined: pd.DataFrame, placed: pd.DataFrame) -> pd.DataFrame:
    """Give each row the `key` of its id and year, from the last file before its own that has it.

    Failing that, it is from the first file after.
    """
    crashes = placed.loc[placed["id"] != "", ["id", "year", "file", "key"]].drop_duplicates()
    pairs = joined.assign(row=np.arange(len(joined))).merge(crashes, on="id", suffixes=("_own", ""))
    pairs = pairs[~((pairs["year_own"] - pairs["year"]).abs() > 0)]
    before = pairs["file_own"] - pairs["file"]
    rank = before.where(before > 0, pairs["file"])
    return pairs[rank == rank.groupby(pairs["row"]).transform("min")]
