"""Guessing what each column is for, from its name and its contents."""

import re

from lanewise.errors import StudyError
from lanewise.ingest.agency.roles import BIKEWAY_ROLES, TRAFFIC_ROLES, guess_agency_roles
from lanewise.ingest.collisions.roles import COLLISION_ROLES, guess_collision_roles
from lanewise.ingest.files.counts import rank_counts
from lanewise.ingest.files.money import rank_costs
from lanewise.ingest.layers.roles import STREET_ROLES, guess_street_roles
from lanewise.ingest.options import Options
from lanewise.study.sheets.cells import NO_VALUE, is_number, loosen_name, spell_name
from lanewise.study.sheets.tables import Table

# Patterns are tried in order against a whole name, in lower case with "_" between its words.
PLACE = {
    "geometry": [r"(the_)?geom(etry)?|wkt.*|.*_wkt|shape|geometri[ae]"],
    "lon": [
        r"lon|lng|longitude?|long|longitudine|laengengrad|langengrad",
        r"x|easting|east|rechtswert|x_?coord\w*|coord\w*_x|(point|centroid|center|centre)_?x",
        r"(.*_)?(lon|lng|long|longitude|easting)(_.*)?|intptlon\d*|.*_x|x_.*|bng_e",
    ],
    "lat": [
        r"lat|latitude?|latitudine|breitengrad",
        r"y|northing|north|hochwert|y_?coord\w*|coord\w*_y|(point|centroid|center|centre)_?y",
        r"(.*_)?(lat|latitude|northing)(_.*)?|intptlat\d*|.*_y|y_.*|bng_n",
    ],
}
NAME = [
    r"name|(full|street|st|road|rd|lf|linear)_?(name|nam|nm)(_full)?|street|road",
    r"strassen?(name)?|nom|nome|nombre|naam|straatnaam|logradouro|label|(?!from|to(?!wn)).*name",
]
TRIP_ENDS = {
    "origin": r"origin|orig|o|from|start|home|h|source|residence|1",
    "destination": r"destination|dest|d|to|end|work|w|target|workplace|school|2",
}
TRIP_AXES = {"lon": r"lon|lng|long|longitude|x|easting", "lat": r"lat|latitude|y|northing"}
AREAS = r"area|ward|dist(rict)?|borough|neighbou?rhood|bezirk|stadtteil|quartier|bairro|barrio|wijk"
ROLES: dict[str, dict[str, list[str]]] = {
    "streets": {role: [] for role in STREET_ROLES},  # guessed by their values too
    "zones": {
        "id": [
            r"zone|zone_?id|[wh]_geocode|geo_?id\d*|geocode|gisjoin",
            r"id|taz\w*|[a-z]+uid|[a-z]+\d\dcd|code|fips",
            r"(?!object|orig_f|f_?id).*(id|code|key|nr|nummer|number)\d*|tract|block\w*",
        ],
        "population": [],  # these two and the cost are ranked by their values too
        "jobs": [],
    },
    "projects": {
        "id": [r"project|proj(ect)?_?(id|no|num\w*|code)", r"id"],
        "name": [r"proj(ect)?_?(name|title)|title|corridor", *NAME, r"descr\w*"],
        "cost": [],
    },
    "destinations": {"name": [*NAME, r"title|school|facility|site"]},
    "trips": {
        **{
            f"{side}_{axis}": [rf"({end})_?(station_)?({names})|({names})_?({end})"]
            for side, end in TRIP_ENDS.items()
            for axis, names in TRIP_AXES.items()
        },
        **{
            side: [
                rf"({end})_?(station|zone|taz|stop)?_?(id|geo_?(code|id)|code|no|number)",
                rf"(?!\d)({end})_?(station|zone|taz|stop|area|[lm]soa\w*)?",
                rf"(geo_?code|id|zone|station|taz)_?({end})",
            ]
            for side, end in TRIP_ENDS.items()
        },
        "trips": [
            r"weight|trips?|count|n|(n|num|no|number|total)_?(of_)?trips|trip_?count",
            r"all|total|s000|flows?|commuters|pupils|students|people|persons|volume|rides|journeys",
        ],
        "geometry": PLACE["geometry"],
    },
    "stations": {
        "id": [r"(station|stop|zone)_?(id|code|no|number)|geo_?(code|id)|id|code", r".*(id|code)"]
    },
    "signals": {},
    "traffic": {role: [] for role in TRAFFIC_ROLES},  # as are these three
    "collisions": {role: [] for role in COLLISION_ROLES},
    "bikeways": {role: [] for role in BIKEWAY_ROLES},
    "boundary": {
        "name": [
            rf"({AREAS})_?(name|nm)|name|[a-z]+\d\dnm|name(lsad)?\d*",
            rf"({AREAS})(_?(id|no|nr|num\w*|code))?",
            *NAME,
            r"descr\w*",
            r"id|code",
        ]
    },
}
NUMERIC = {"lon", "lat", "population", "jobs", "cost", "trips"}
RANKED = {"zones": ("population", "jobs"), "projects": ("cost",)}
WKT = re.compile(
    r"(SRID=\d+;)?(MULTI|COMPOUND|CURVE)?(POINT|LINESTRING|POLYGON|CURVE|SURFACE)\s*[ZM]*\s*\(",
    re.IGNORECASE,
)


def list_roles(role: str) -> list[str]:
    """Name the roles that columns of an input such as "streets" can have."""
    return [*ROLES[role], *(PLACE if role != "trips" else ())]  # trips have two places


def assign_roles(
    table: Table, role: str, options: Options, *, needs_shapes: bool
) -> dict[str, str]:
    """Return role -> column: the user's choices, then guesses for the rest."""
    given = _read_choices(table, role, options)
    roles = {key: column for key, column in given.items() if column}
    names = {column: spell_name(column) for column in table.rows.columns}
    guesses = _guess_by_contents(table, role, names, needs_shapes=needs_shapes)
    places = PLACE if needs_shapes and role != "trips" else {}
    for key, patterns in {**places, **ROLES[role]}.items():
        matches = (
            column
            for pattern in patterns
            for column, name in names.items()
            if re.fullmatch(pattern, name) and _fits(table, column, key, role)
        )
        for column in [guesses[key]] if key in guesses else matches:
            if key not in given and column not in roles.values():
                roles[key] = column
                break
    if role == "streets":
        roles |= guess_street_roles(table, {**given, **roles})
    elif role in ("traffic", "bikeways"):
        roles |= guess_agency_roles(table, role, {**given, **roles})
    elif role == "collisions":
        roles |= guess_collision_roles(table, {**given, **roles})
    if "lon" in given or "lat" in given:
        roles.pop("geometry", None)
    return roles


def _read_choices(table: Table, role: str, options: Options) -> dict[str, str]:
    columns = {loosen_name(column): column for column in table.rows.columns}
    own = options.columns.get(table.file, {})
    chosen = {}
    for key, column in {**options.columns.get(role, {}), **own}.items():
        if key not in list_roles(role):
            raise StudyError(
                f"The {role} have no role '{key}'. Use: {', '.join(list_roles(role))}."
            )
        found = column if column in table.rows or not column else columns.get(loosen_name(column))
        if found is not None:
            chosen[key] = found
        elif key in own or role not in ("zones", "collisions"):  # it may be in another file
            raise refuse_column(column, [table])
    return chosen


def refuse_column(column: str, tables: list[Table]) -> StudyError:
    """Return the error for a chosen column that none of the tables has."""
    listed = ", ".join(name for table in tables for name in table.rows.columns[:60])
    files = " or ".join(table.file for table in tables)
    return StudyError(f"There is no column '{column}' in {files}. Choose from: {listed}.")


def explain_guesses(table: Table, role: str, roles: dict[str, str], options: Options) -> list[str]:
    """Say which columns looked like a count or the cost but were not taken, and why."""
    given, notes = _read_choices(table, role, options), []
    for key in (key for key in RANKED.get(role, ()) if key not in given):
        ranked, passed_over = _rank(table, key)
        others = [f"'{column}'" for column in ranked if column not in roles.values()]
        flag = f"--column {role}:{key}=COLUMN"
        if others and key in roles:
            notes.append(
                f"{table.file}: '{roles[key]}' was taken as the {key}, rather than "
                f"{', '.join(others[:5])}. To choose another, give {flag}."
            )
        if listed := [f"'{column}' is {what}" for column, what in passed_over.items()]:
            notes.append(f"{table.file}: not taken as the {key}: {'; '.join(listed[:5])}.")
    return notes


def _rank(table: Table, key: str) -> tuple[list[str], dict[str, str]]:
    return rank_costs(table) if key == "cost" else rank_counts(table, key)


def _guess_by_contents(
    table: Table, role: str, names: dict[str, str], *, needs_shapes: bool
) -> dict[str, str]:
    guesses: dict[str, str] = {}
    for column in names if needs_shapes else ():
        if any(WKT.match(cell) for cell in table.rows[column].iloc[:20]):
            guesses.setdefault("geometry", column)
    for key in RANKED.get(role, ()):
        free = [column for column in _rank(table, key)[0] if column not in guesses.values()]
        if free:
            guesses[key] = free[0]
    columns = {name: column for column, name in names.items()}
    if role == "zones" and "c000" in columns:  # LODES: all jobs, by workplace or by home
        guesses["population" if "h_geocode" in columns else "jobs"] = columns["c000"]
    return guesses


def _fits(table: Table, column: str, key: str, role: str) -> bool:
    cells = table.rows[column]
    filled = [cell for cell in cells.unique().tolist() if cell.casefold() not in NO_VALUE][:500]
    if not filled:
        return False
    if key == "id" and role == "zones":
        return cells.nunique() > len(cells) / 2 or "geocode" in column.lower()
    # ArcGIS gives every new shape an Id of 0, and a city's name may stand on all of its wards.
    is_uniform = len(filled) == 1 and len(cells) > 1
    if key == "id":
        return not (is_uniform and is_number(filled[0]))
    if key == "name" and role == "boundary":
        is_size = column.casefold() == "area" and is_number(filled[0])
        is_own = re.fullmatch(rf"({AREAS})?_?name", spell_name(column))
        return bool(is_own) or not (is_uniform or is_size)
    if key == "name":
        return not all(map(is_number, filled))
    if key == "geometry":
        return any(map(WKT.match, filled))
    return key not in NUMERIC or sum(map(is_number, filled)) >= len(filled) / 2
