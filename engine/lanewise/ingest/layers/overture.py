"""Overture Maps segments, whose nested rules are written back as the tags they came from."""

from functools import cache
from typing import Any

import pandas as pd

from lanewise.ingest.files.layers import Layer
from lanewise.ingest.layers.cells import read_nested
from lanewise.ingest.layers.facts import FrozenTags
from lanewise.ingest.layers.meanings import Decoder
from lanewise.ingest.layers.osm_columns import HIGHWAY, HIGHWAYS
from lanewise.study.sheets.cells import loosen_id, loosen_name

CREDIT = "Overture Maps Foundation; © OpenStreetMap contributors, ODbL"
NESTED = ("access_restrictions", "speed_limits", "road_flags", "road_surface")
SUBCLASSES = {
    "sidewalk": {"footway": "sidewalk"},
    "crosswalk": {"footway": "crossing"},
    "driveway": {"service": "driveway"},
    "parking_aisle": {"service": "parking_aisle"},
}
BICYCLES, CARS = {"bicycle", "vehicle"}, {"car", "motor_vehicle", "vehicle"}
Rule = dict[str, Any]


def is_overture(layer: Layer) -> bool:
    marks = (*NESTED, "names", "names.primary", "connectors")
    if not _find_column(layer, "class"):
        return False
    subtypes = set(_read_column(layer, "subtype").unique())
    return subtypes <= {"road", "rail", "water"} or (
        subtypes == {""} and any(_find_column(layer, name) for name in marks)
    )


def read_overture_facts(decoder: Decoder, facts: pd.DataFrame) -> None:
    layer, answers = decoder.layer, decoder.read_answers("road_class")
    kinds = _read_column(layer, "class")
    said = {cell: answers.get(loosen_id(cell), "") for cell in kinds.unique()}
    kinds = kinds.map({cell: HIGHWAYS.get(said[cell], said[cell]) or cell for cell in said})
    columns = [_read_column(layer, name) for name in ("subtype", "subclass", *NESTED)]
    read = cache(_read_segment)
    segments = [read(*row) for row in zip(*(c.tolist() for c in (kinds, *columns)), strict=True)]
    keys = ["tags", "closed", "way", "level"]
    facts[keys] = pd.DataFrame(segments, facts.index, keys)
    facts.loc[columns[0] == "rail", "road_class"] = "other"
    if layer.roles.get("name") == _find_column(layer, "names"):
        facts["name"] = layer.read_text("name").map(cache(_read_name))
    decoder.report.credits.append(CREDIT)
    decoder.report.notes.append(
        f"{layer.file} was read as Overture segments. They have no lane counts or bike lanes, and "
        "a limit or ban on part of a segment is taken for all of it."
    )


def _find_column(layer: Layer, name: str) -> str | None:
    spellings = (loosen_name(name), loosen_name(name[:10]))  # a Shapefile cuts names
    return next((c for c in layer.table.rows.columns if loosen_name(c) in spellings), None)


def _read_column(layer: Layer, name: str) -> pd.Series:
    rows, column = layer.table.rows, _find_column(layer, name)
    return rows[column] if column else pd.Series("", rows.index)


def _read_name(cell: str) -> str:
    try:
        names = read_nested(cell) if cell.startswith("{") else {"primary": cell}
    except ValueError:
        return ""
    return str(names.get("primary") or "") if isinstance(names, dict) else ""


def _read_segment(
    kind: str, subtype: str, subclass: str, *nested: str
) -> tuple[tuple[FrozenTags, ...], str, int, int]:
    """Return the segment's `tags`, `closed`, `way` and `level`, as in `Facts`."""
    if subtype == "rail":
        return (), "a railway", 0, 0
    try:
        access, limits, flags, surfaces = (list(read_nested(cell) or ()) for cell in nested)
        tags = _read_access(access) | SUBCLASSES.get(subclass, {})
        speeds = [rule["max_speed"] for rule in limits if rule.get("max_speed")]
        tags["maxspeed"] = ";".join(f"{speed['value']} {speed['unit']}" for speed in speeds)
        tags["surface"] = next((r["value"] for r in surfaces if not r.get("between")), "")
        anywhere = {flag for rule in flags for flag in rule["values"]}
        whole = {flag for rule in flags if not rule.get("between") for flag in rule["values"]}
    except (ValueError, TypeError, KeyError, AttributeError):
        return (), "its rules are cut short or unreadable in the file", 0, 0
    closed = ""
    if anywhere & {"is_under_construction", "is_abandoned"}:
        closed = "not built, or not open"
    elif tags.get("bicycle") == "no" and kind in ("path", "footway", "cycleway", "pedestrian"):
        closed = "cycling is not allowed"
    is_link = (subclass == "link" or "is_link" in whole) and HIGHWAY.fullmatch(f"{kind}_link")
    tags |= (
        {"route": "ferry"} if subtype == "water" else {"highway": kind + "_link" * bool(is_link)}
    )
    is_known = subtype == "water" or kind == "no" or (HIGHWAY.fullmatch(kind) and kind != "unknown")
    if not is_known and tags.get("bicycle") in ("no", "private"):
        closed = "cycling is not allowed"
    frozen = tuple((key, str(value)) for key, value in tags.items() if value)
    way = {"yes": 1, "-1": -1}.get(tags.get("oneway", ""), 0)
    level = ("is_bridge" in whole) - ("is_tunnel" in whole)
    return (frozen,) if is_known and not closed else (), closed, way, level


def _read_access(rules: list[Rule]) -> dict[str, str]:
    tags = {"bicycle": _decide(rules, BICYCLES, None), "motor_vehicle": _decide(rules, CARS, None)}
    if tags["bicycle"] in ("yes", "designated") and not _decide(rules, BICYCLES, None, named=True):
        tags["bicycle"] = ""  # a road that is open to all is not thereby marked for cycling
    cars, riders = (
        [_decide(rules, modes, heading) == "no" for heading in ("forward", "backward")]
        for modes in (CARS, BICYCLES)
    )
    for key, (not_forward, not_backward) in (("oneway", cars), ("oneway:bicycle", riders)):
        tags[key] = "yes" if not_backward else "-1" if not_forward else "no"
    if all(riders):
        tags["bicycle"] = "no"
    if cars == riders:
        del tags["oneway:bicycle"]
    return tags


def _decide(rules: list[Rule], modes: set[str], heading: str | None, *, named: bool = False) -> str:
    """Return the access that the last fitting rule gives. One that names the mode comes first."""
    general = specific = ""
    for rule in rules:
        when, is_denied = rule.get("when") or {}, rule["access_type"] == "denied"
        own = set(when.get("mode") or ())
        is_conditional = when.get("during") or when.get("vehicle")
        if when.get("heading") != heading or (own and not own & modes) or is_conditional:
            continue
        users = {*(when.get("using") or ()), *(when.get("recognized") or ())}
        if users and not is_denied:
            access = "destination" if "at_destination" in users else "private"
        elif users or (rule.get("between") and not is_denied):
            continue
        else:
            access = (
                "no" if is_denied else "yes" if rule["access_type"] == "allowed" else "designated"
            )
        general, specific = (general, access) if own else (access, specific)
    return specific if named else specific or general
