"""A layer's speeds, lanes and volumes: their units, and the values that cannot be right."""

import re
from functools import cache

import numpy as np
import pandas as pd
import shapely

from lanewise.ingest.layers.cells import is_blank, spell_words
from lanewise.ingest.layers.classes import THROUGH_ROADS
from lanewise.ingest.layers.meanings import Decoder, name_values
from lanewise.ingest.streets.quantities import read_count, read_speed
from lanewise.rating.criteria import Criteria
from lanewise.study.sheets.cells import is_number

LEAST_KMH, MOST_LANES, VOLUMES = 5, 12, (10, 500_000)
LEAST_TOP_KMH = 15  # a column with nothing faster holds the numbers of speed bands
# Rough outlines of where signs are in miles: the United States, Great Britain, Northern Ireland.
MILES = shapely.from_wkt(
    "MULTIPOLYGON (((-125 48.3, -123.2 48.3, -123.1 49, -95 49, -84.5 46.5, -82.4 43, -83.1 42.3, "
    "-83.1 41.8, -79 42.8, -79.1 43.4, -76.5 43.8, -74.9 45, -71.5 45, -69.2 47.4, -67.8 47.1, "
    "-66.9 44.7, -80 24, -97.2 25.9, -99.5 27.5, -106.5 31.75, -111 31.33, -114.8 32.7, "
    "-117.2 32.54, -125 34, -125 48.3)), ((-170 52, -141 59, -141 72, -170 72, -170 52)), "
    "((-161 18, -154 18, -154 23, -161 23, -161 18)), "
    "((-6.5 49, -2 49.1, -1.9 50.3, 1.2 50.8, 2 52.5, 0 61, -8 58, -7.4 55.05, -8.1 54.4, "
    "-5.6 54, -6.5 49)))"
)
PER_DIRECTION = r"\b(dir\w*|each|ft|ab|fwd|forward)\b"


def choose_speed_unit(decoder: Decoder, centre: tuple[float, float]) -> str:
    """Limits in km/h end in 0 nearly everywhere, while 25, 35 and 45 mph are common."""
    column = decoder.layer.roles.get("speed")
    if decoder.options.speed_unit or column is None:
        return decoder.options.speed_unit or "km/h"
    cells = decoder.layer.read_text("speed")
    speeds = pd.to_numeric(cells.map(cache(_expand)).str.extract(r"([0-9]{1,9})")[0]).dropna()
    speeds = speeds[speeds.between(LEAST_KMH, 150) & (speeds != 99)]
    is_round = (speeds % 5 == 0).mean() > 0.8  # 48 and 56 were converted from miles
    if re.search("(?i)mph|km|kph", column):
        is_mph, why = "mph" in column.lower(), "its name"
    elif shapely.contains_xy(MILES, *centre) and speeds.median() < (50 if is_round else 40):
        is_mph, why = True, "where the city is"
    else:
        is_mph, why = ((speeds % 10 == 5) & (speeds > 15)).mean() > 0.2, "their values"
    unit = "mph" if is_mph else "km/h"
    decoder.report.notes.append(
        f"Speeds in {column} were read as {unit}, going by {why}, unless a cell says otherwise."
    )
    return unit


def read_speeds(decoder: Decoder, unit: str, criteria: Criteria) -> pd.Series:
    cells = decoder.layer.read_text("speed")
    kmh = cells.map({c: read_speed(_expand(c), criteria, unit=unit) or 0.0 for c in cells.unique()})
    kmh = kmh.mask(cells.str.fullmatch(r"99(\.0*)?"), 0.0)
    is_coded = kmh.max() < LEAST_TOP_KMH
    return _keep_plausible(decoder, "speed", kmh, (kmh >= LEAST_KMH) & (not is_coded), "speed")


def read_lanes(decoder: Decoder, facts: pd.DataFrame, *, is_directed: bool) -> pd.DataFrame:
    """Return the lanes in each direction. A file's count is of both, unless it shows otherwise."""
    roles = decoder.layer.roles
    lanes, back = (_count_lanes(decoder, role) for role in ("lanes", "lanes_backward"))
    if "lanes_backward" in roles:
        return pd.DataFrame({"lanes": lanes, "lanes_backward": back})
    is_two_way = facts["way"] == 0
    main = lanes[is_two_way & (lanes > 0) & facts["road_class"].isin(THROUGH_ROADS[:2])]
    is_named = re.search(PER_DIRECTION, spell_words(roles.get("lanes", "")))
    why = "are those of one direction"
    if not (is_directed or is_named):
        if (main == 1).mean() > 0.25:
            why += ", since many two-way main roads have only 1"
        else:
            lanes = lanes.mask(is_two_way & (lanes > 1), lanes // 2)
            why = "are those of both directions together"
    if "lanes" in roles:
        decoder.report.notes.append(f"The lanes in {roles['lanes']} {why}.")
    return pd.DataFrame({"lanes": lanes, "lanes_backward": lanes})


def read_volumes(decoder: Decoder, road_class: pd.Series) -> pd.Series:
    """A column of hourly counts, or of thousands, would make every main road calm."""
    layer, column = decoder.layer, decoder.layer.roles.get("volume")
    if column is None:
        return pd.Series(0.0, road_class.index)
    volume = pd.to_numeric(layer.table.spell_numbers(column), errors="coerce").fillna(0.0)
    on_main = volume[(volume > 0) & road_class.isin(("motorway", "trunk", *THROUGH_ROADS[:2]))]
    is_daily = re.search(r"(?i)ad[tf]|wdt|dtv|tmja|djma|imd|da(y|ily)", column)
    if on_main.median() < (200 if is_daily else 1500) or 0 < volume.max() < 100:
        decoder.report.warn(
            f"The volumes in {column} are too low to be vehicles a day, and were not used. If they "
            "are by the hour or in thousands, convert them."
        )
        return volume * 0.0
    return _keep_plausible(decoder, "volume", volume, volume.between(*VOLUMES), "daily volume")


def _count_lanes(decoder: Decoder, role: str) -> pd.Series:
    cells = decoder.layer.read_text(role)
    lanes = cells.map({cell: read_count(_expand(cell)) or 0 for cell in cells.unique()})
    return _keep_plausible(decoder, role, lanes, lanes.between(1, MOST_LANES), "number of lanes")


def _expand(cell: str) -> str:
    """Write 3.5E+01 as 35."""
    return (
        f"{float(cell):f}"
        if re.fullmatch(r"[0-9.]*[0-9][eE][+-]?0?[0-9]", cell) and is_number(cell)
        else cell
    )


def _keep_plausible(
    decoder: Decoder, role: str, amounts: pd.Series, fits: pd.Series, what: str
) -> pd.Series:
    """Return the amounts with 0 for those that cannot be right, which are reported."""
    cells = decoder.layer.read_text(role)
    odd = [
        c for c in cells[~fits].unique() if not is_blank(c) and spell_words(c) not in ("0", "-1")
    ]
    if odd:
        decoder.report.warn(
            f"On {decoder.describe_rows(np.asarray(cells.isin(odd)))}, {decoder.layer.roles[role]} "
            f"is not a plausible {what}, and was not used: {name_values(odd)}."
        )
    return amounts.where(fits, 0)
