"""OpenStreetMap's tags, from a layer that was exported from it by any tool."""

import re
from contextlib import suppress
from functools import cache
from itertools import islice, product

import pandas as pd

from lanewise.ingest.files.layers import Layer
from lanewise.ingest.layers.amounts import choose_speed_unit
from lanewise.ingest.layers.cells import is_blank, read_nested, split_list
from lanewise.ingest.layers.facts import NO_LEVEL, FrozenTags
from lanewise.ingest.layers.meanings import Decoder, name_values
from lanewise.ingest.osm.reader import CREDIT
from lanewise.ingest.osm.tags import RATED_KEYS
from lanewise.ingest.report import Report
from lanewise.study.sheets.cells import NO_VALUE, loosen_id, loosen_name

HIGHWAY = re.compile(
    r"(motorway|trunk|primary|secondary|tertiary)(_link)?|unclassified|residential|living_street"
    r"|service|track(_grade\d)?|road|busway|bus_guideway|cycleway|path|footway|pedestrian|steps"
    r"|bridleway|corridor|platform|elevator|construction|proposed|raceway|unknown"
)
OTHER_KEYS = ("name", "ref", "bridge", "tunnel", "layer", "reversed")
COMPOUNDS = ["motor_vehicle", "sac_scale", "bicycle_road", "lane_markings", "both_ways"]
COMPOUNDS += ["driving_side"]
# What a Shapefile's ten letters stand for.
CUT_KEYS = {
    key.replace("_", ":")[:10]: key
    for key in (
        *("cycleway:left", "cycleway:right", "cycleway:both", "oneway:bicycle", "motor_vehicle"),
        *("lanes:forward", "lanes:backward", "lanes:both_ways", "lane_markings", "cyclestreet"),
        *("maxspeed:forward", "maxspeed:backward", "maxspeed:type", "source:maxspeed"),
        *("parking:left", "parking:right", "parking:both", "bicycle_road", "ramp:bicycle"),
        *("bicycle:forward", "bicycle:backward", "zone:maxspeed", "zone:traffic"),
    )
}
BUNDLES = re.compile(r"(?i)((other|all|osm)_?)?tags")
HSTORE = re.compile(r'"((?:[^"\\]|\\.)*)"\s*=>\s*"((?:[^"\\]|\\.)*)"')
ROLE_KEYS = {
    "speed": "maxspeed",
    "lanes": "lanes",
    "facility": "cycleway",
    "parking": "parking:both",
}
ROLE_KEYS |= {"oneway": "oneway", "name": "name", "road_class": "highway"}
CYCLEWAYS = {"protected": "track", "buffered": "buffered_lane", "contraflow": "opposite_lane"}
CYCLEWAYS |= {"lane": "lane", "light": "lane", "advisory": "lane", "shoulder": "shoulder"}
HIGHWAYS = {"path": "cycleway", "other": "no", "ferry": "no"}
FLAGS = {"true": "yes", "t": "yes", "1": "yes", "false": "no", "f": "no", "0": "no"}
MOST_VARIANTS = 64


def find_osm_tags(decoder: Decoder) -> list[dict[str, str]] | None:
    """Return each row's tags, or None if the layer's classes are not OpenStreetMap's."""
    layer, rows = decoder.layer, decoder.layer.table.rows
    keys = _name_keys(layer)
    bundles = [column for column in rows.columns if BUNDLES.fullmatch(column)]
    chosen = _list_choices(decoder).get("road_class")
    if not (bundles or "highway" in keys.values()) or (
        chosen is not None and keys.get(chosen) != "highway"
    ):
        return None
    tags: list[dict[str, str]] = [{} for _ in rows.index]
    for column in bundles:
        for own, cell in zip(tags, rows[column].tolist(), strict=True):
            own.update(_read_bundle(cell))
    for column, key in keys.items():
        values = {cell: _clean_value(key, cell) for cell in rows[column].unique()}
        for own, cell in zip(tags, rows[column].tolist(), strict=True):
            if values[cell]:
                own[key] = values[cell]
    highways = pd.Series([own["highway"] for own in tags if "highway" in own]).value_counts()
    known = sum(n for cell, n in highways.items() if HIGHWAY.fullmatch(split_list(str(cell))[0]))
    return tags if known > 0.7 * highways.sum() else None


def read_osm_facts(
    decoder: Decoder, tags: list[dict[str, str]], facts: pd.DataFrame, centre: tuple[float, float]
) -> None:
    """Put the tags among the facts, with what the layer's other columns and the user add."""
    _add_columns(decoder, tags, facts, centre)
    facts.loc[facts["lts"] == NO_LEVEL, "heading"] = 0  # tags describe both directions
    answers = decoder.read_answers("road_class")
    for own in tags:
        highway = own.get("highway", "")
        if meaning := answers.get(loosen_id(highway)):
            own["highway"] = HIGHWAYS.get(meaning, meaning)
        elif highway.startswith("track_grade"):
            own.update(highway="track", tracktype=highway[6:])
        if decoder.options.speed_unit == "mph" and own.get("maxspeed", "")[-1:].isdecimal():
            own["maxspeed"] += " mph"
    freeze = cache(_list_variants)
    rated = (tuple(tag for tag in own.items() if tag[0].startswith(RATED_KEYS)) for own in tags)
    facts["tags"] = pd.Series(list(map(freeze, rated)), facts.index, object)
    facts["name"] = [split_list(own.get("name") or own.get("ref", ""))[0] for own in tags]
    facts["is_reversed"] = [own.get("reversed") == "yes" for own in tags]
    facts["level"] = [_read_level(own) for own in tags]
    _report_tags(decoder.layer, tags, decoder.report)


def _report_tags(layer: Layer, tags: list[dict[str, str]], report: Report) -> None:
    report.credits.append(CREDIT)
    report.notes.append(f"{layer.file} was read as OpenStreetMap's tags.")
    has_bikeways = any(key.startswith(("cycleway", "bicycle")) for own in tags for key in own)
    if not has_bikeways and "lts" not in layer.roles:
        report.notes.append(
            f"{layer.file} has no cycleway or bicycle tags, so no bike lane on a road is known. "
            "An .osm.pbf extract has them, and signals too."
        )
    if cut := [
        c for c in layer.table.rows.columns if re.match(r"(?i)(cyclewa|parking|maxspee)\w*_\d+$", c)
    ]:
        report.warn(
            f"The names of these columns were cut too short to tell which tags they hold, so they "
            f"were not read: {name_values(cut)}. Export the layer as a GeoPackage."
        )
    if broken := sum("unreadable" in own for own in tags):
        report.warn(
            f"The tags of {broken:,} rows of {layer.file} are cut short, as a Shapefile cuts long "
            "text, so some were lost. Export the layer as a GeoPackage."
        )


def _list_choices(decoder: Decoder) -> dict[str, str]:
    """Return the user's own choices of columns, with "" for a role that they cleared."""
    layer, columns = decoder.layer, decoder.options.columns
    given = {**columns.get("streets", {}), **columns.get(layer.file, {})}
    return {role: layer.roles.get(role, "") for role in given}


def _name_keys(layer: Layer) -> dict[str, str]:
    """Return the tag that each column holds, for those that hold one."""
    keys = {}
    names = {loosen_name(column) for column in layer.table.rows.columns}
    # Geofabrik calls the highway tag "fclass", and BBBike "type".
    is_bbbike = "osmid" in names and not names & {"highway", "fclass"}
    for column in layer.table.rows.columns:
        key = re.sub(r"^(tags?|osm):", "", re.sub(r"[_.:\s]+", ":", column.lower()).strip(":"))
        key = CUT_KEYS.get(key, "highway" if key == ("type" if is_bbbike else "fclass") else key)
        for compound in COMPOUNDS:
            key = key.replace(compound.replace("_", ":"), compound)
        is_count = key.startswith("lane") and not re.match(r"lanes(:(for|back|both)|$)|lane_", key)
        if key in OTHER_KEYS or (key.startswith(RATED_KEYS) and not is_count):
            keys[column] = key
    return keys


def _read_bundle(cell: str) -> dict[str, str]:
    """Read hstore, JSON, a Python dict, or a list of pairs."""
    if cell.casefold() in NO_VALUE:
        return {}
    pairs = [(key, re.sub(r"\\(.)", r"\1", value)) for key, value in HSTORE.findall(cell)]
    is_whole = bool(pairs) and not re.sub(r'"\w+"\s*=>\s*NULL', "", HSTORE.sub("", cell)).strip(
        ", "
    )
    if not pairs:
        pairs = re.findall(r"""['"]([\w:]+)['"]\s*[:,]\s*['"]([^'"]*)['"]""", cell)
        with suppress(ValueError, TypeError):
            nested = read_nested(cell)
            pairs, is_whole = list(dict(nested).items()), True
    tags = {str(key): _clean_value(str(key), str(value)) for key, value in pairs}
    return {key: value for key, value in tags.items() if value} | (
        {} if is_whole else {"unreadable": "yes"}
    )


def _clean_value(key: str, cell: str) -> str:
    if cell.casefold() in NO_VALUE and cell != "none":
        return ""
    if key in ("name", "ref"):
        return cell
    if key in ("bridge", "tunnel", "reversed"):
        return FLAGS.get(cell.lower(), cell)
    return {"true": "yes", "false": "no"}.get(cell.lower(), cell.lower())


def _add_columns(
    decoder: Decoder, tags: list[dict[str, str]], facts: pd.DataFrame, centre: tuple[float, float]
) -> None:
    """A column with a role stands in for a tag that the layer lacks, or that the user replaces."""
    layer, chosen, keys = decoder.layer, _list_choices(decoder), _name_keys(decoder.layer)
    held = {key for own in tags for key in own}
    for role, key in ROLE_KEYS.items():
        column, cells = layer.roles.get(role, ""), layer.read_text(role)
        is_wanted = role in chosen or (column and column not in keys and key not in held)
        if role == "oneway":
            values = facts["way"].map({1: "yes", -1: "-1", 0: "no"})
            if keys.get(column) == key:  # the tag rules know what a blank or "reversible" implies
                is_coded = (decoder.meanings[role] != "") & ~cells.map(cache(is_blank))
                values = values.where(is_coded | (facts["way"] != 0))
            elif not (is_wanted or (key not in held and facts["heading"].any())):
                continue
        elif not is_wanted or keys.get(column) == key:
            continue
        elif role == "facility":
            values = decoder.decode(role).map(CYCLEWAYS).fillna("")
        elif role == "speed" and choose_speed_unit(decoder, centre) == "mph":
            values = cells.str.replace(r"(?<=\d)$", " mph", regex=True)
        else:
            values = cells
        for own, value in zip(tags, values.tolist(), strict=True):
            if value == "":
                own.pop(key, None)
            elif isinstance(value, str):
                own[key] = _clean_value(key, value)


def _list_variants(tags: FrozenTags) -> tuple[FrozenTags, ...]:
    """OSMnx lists the values of all the ways that it merged into one edge."""
    if ("highway", "unknown") in tags:  # Geofabrik's word for a road of no known class
        return ()
    choices = []
    for key, cell in tags:
        items = [_clean_value(key, item) for item in split_list(cell)]
        items = [";".join(items)] if key.startswith(("maxspeed", "lanes")) else items
        choices.append([(key, item) for item in items])
    variants = islice(product(*choices), MOST_VARIANTS)
    return tuple(tuple(tag for tag in variant if tag[1]) for variant in variants)


def _read_level(tags: dict[str, str]) -> int:
    return next(
        (up for key, up in (("bridge", 1), ("tunnel", -1)) if tags.get(key, "no") != "no"), 0
    )
