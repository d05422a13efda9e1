"""Facts from a layer with a column for each: a city's centrelines, GMNS links or BNA's ways."""

import re

import numpy as np
import pandas as pd

from lanewise.ingest.files.layers import Layer
from lanewise.ingest.layers import amounts, classes, codes, directions
from lanewise.ingest.layers.cells import is_blank, spell_words, split_list
from lanewise.ingest.layers.drawing import Drawing, has_row_per_direction
from lanewise.ingest.layers.facts import NO_LEVEL, start_facts
from lanewise.ingest.layers.meanings import Decoder
from lanewise.rating.criteria import Criteria
from lanewise.study.sheets.cells import NO, NO_VALUE

GMNS_COLUMNS = {"facility_type", "free_speed", "link_type_name", "allowed_uses", "bike_facility"}


def read_common_facts(decoder: Decoder, drawing: Drawing) -> pd.DataFrame:
    """Read what any schema may have beside its own: names, directions, volumes and ratings."""
    layer = decoder.layer
    facts = start_facts(layer.table.rows.index)
    names = layer.read_text("name")
    firsts = {cell: split_list(cell)[0] if cell.endswith("]") else cell for cell in names.unique()}
    facts["name"] = names.map({c: "" if n.casefold() in NO_VALUE else n for c, n in firsts.items()})
    _read_classes(decoder, facts)
    for role in ("lts", "lts_backward"):
        facts[role] = decode_levels(decoder, role)
    _read_directions(decoder, drawing, facts)
    facts["volume"] = amounts.read_volumes(decoder, facts["road_class"])
    is_one_way = facts["way"] != 0
    if "lts_backward" in layer.roles:  # one direction's rating says little of the other's
        for role, other in (("lts", "lts_backward"), ("lts_backward", "lts")):
            facts[role] = facts[role].mask((facts[role] == NO_LEVEL) & ~is_one_way, facts[other])
    else:
        facts["lts_backward"] = facts["lts"]
    if "status" in layer.roles:
        facts.loc[decoder.decode("status") == "unbuilt", "closed"] = "not built, or not open"
    return facts


def read_column_facts(
    decoder: Decoder, drawing: Drawing, facts: pd.DataFrame, criteria: Criteria
) -> None:
    """Fill in the speeds, lanes, bike facilities, parking and access."""
    layer, roles = decoder.layer, decoder.layer.roles
    unit = amounts.choose_speed_unit(decoder, drawing.plane.centre)
    facts["kmh"] = amounts.read_speeds(decoder, unit, criteria)
    is_directed = is_gmns(layer) or bool(facts["heading"].any() and "oneway" not in roles)
    lanes = amounts.read_lanes(decoder, facts, is_directed=is_directed)
    facts[lanes.columns] = lanes
    if is_directed and "volume" in roles and "adt" not in roles["volume"].lower():
        facts.loc[facts["heading"] != 0, "volume"] *= 2
        decoder.report.notes.append(f"The volumes in {roles['volume']} are those of one direction.")

    facts["facility"] = decoder.decode("facility").replace("", "none")
    back = "facility_backward"
    facts[back] = decoder.decode(back).replace("", "none") if back in roles else facts["facility"]
    # Beside a bike facility on a road, "proposed" is said of the facility.
    is_road = ~facts["road_class"].isin(("path", "other"))
    is_wished = (facts["closed"] != "") & (facts["facility"] != "none") & is_road
    facts.loc[is_wished, ["closed", "facility", back]] = ["", "none", "none"]
    parking = layer.read_text("parking")
    said = {cell: codes.read_parking(cell) for cell in parking.unique()}
    facts["parking"] = pd.Series([said[cell] for cell in parking.tolist()], facts.index, object)

    if "access" in roles:
        access = decoder.decode("access")
        facts.loc[access.isin(("closed", "")), "closed"] = "cycling is not allowed"
        facts.loc[access == "", "closed"] = "it is not known whether cycling is allowed"
        # Beside a road's class, it may be the road's bike lane that is drawn as a link of its own.
        is_path = (access == "car-free") & (facts["road_class"] == "")
        facts.loc[is_path, "road_class"] = "path"
        if (access == "open").all() and not layer.read_text("access").isin(("",)).all():
            decoder.report.notes.append(f"{roles['access']} closes no line to bicycles.")


def decode_levels(decoder: Decoder, role: str) -> pd.Series:
    levels = pd.to_numeric(decoder.decode(role), errors="coerce")
    return levels.fillna(NO_LEVEL).astype(int)


def is_gmns(layer: Layer) -> bool:
    """The General Modeling Network Specification has a link for each direction, with its lanes."""
    names = set(_spell_columns(layer))
    is_link = "directed" in names or names >= {"link_id", "from_node_id", "to_node_id"}
    return is_link and bool(names & GMNS_COLUMNS)


def _spell_columns(layer: Layer) -> dict[str, str]:
    """A Shapefile cuts names to ten letters."""
    whole = {name[:10]: name for name in (*GMNS_COLUMNS, "from_node_id")}
    names = {spell_words(column).replace(" ", "_"): column for column in layer.table.rows.columns}
    return {whole.get(name, name): column for name, column in names.items()}


def _read_classes(decoder: Decoder, facts: pd.DataFrame) -> None:
    cells, road_class = decoder.layer.read_text("road_class"), decoder.decode("road_class")
    distinct = cells.unique()
    is_code = cells.isin([c for c in distinct if not is_blank(c) and not classes.is_any_street(c)])
    is_ramp = cells.isin(list(filter(classes.is_ramp, distinct)))
    if "road_type" in decoder.layer.roles:  # it fills the blanks, and knows what is no street
        kind, kinds = decoder.decode("road_type"), decoder.layer.read_text("road_type")
        is_vague = kinds.isin(list(filter(classes.is_any_street, kinds.unique())))
        fills = (road_class == "") & ~is_code & ~is_vague
        road_class = road_class.mask(fills | kind.isin(("motorway", "other")), kind)
        is_ramp |= kinds.isin(list(filter(classes.is_ramp, kinds.unique())))
    facts["road_class"] = road_class
    facts["unknown_class"] = cells.where(is_code & (road_class == ""), "")
    facts["form"] = np.where(is_ramp, "ramp", "")


def _read_directions(decoder: Decoder, drawing: Drawing, facts: pd.DataFrame) -> None:
    layer, is_paired = decoder.layer, drawing.has_reverse
    if is_gmns(layer):
        way = _read_gmns_directions(layer)
        facts["heading"], facts["way"] = way * is_paired, way * ~is_paired
        decoder.report.notes.append(f"{layer.file} was read as GMNS links.")
        return
    is_geofabrik = "fclass" in _spell_columns(layer)  # an extract may have no B to show it
    meaning = decoder.decode("oneway", known={"F": "along", "T": "against"} if is_geofabrik else {})
    way = np.select([meaning == "along", meaning == "against"], [1, -1], 0)
    east, north = (drawing.sum_by_row(step) for step in np.diff(drawing.ends, axis=1)[:, 0].T)
    for point, (x, y) in directions.COMPASS.items():
        way = np.where(meaning == point, np.where(east * x + north * y < 0, -1, 1), way)
    facts.loc[meaning == "closed", "closed"] = "closed in both directions"
    if "oneway" not in layer.roles and {"crossing", "lts_backward"} <= layer.roles.keys():
        # BNA rates only the directions that can be ridden.
        way = (facts["lts"] > 0).to_numpy(int) - (facts["lts_backward"] > 0).to_numpy(int)
    elif "lts_backward" not in layer.roles and has_row_per_direction(layer, drawing):
        facts["heading"] = (is_paired & (way == 0)).astype(int)
        if "oneway" not in layer.roles:
            decoder.report.notes.append(
                f"{layer.file} has a line for each direction, so one with no reverse is one-way."
            )
            way = (~is_paired).astype(int)
    facts["way"] = way


def _read_gmns_directions(layer: Layer) -> np.ndarray:
    """`dir_flag` is -1 where the shape is drawn from the link's end to its start."""
    rows, columns = layer.table.rows, _spell_columns(layer)
    directed, flag = (
        rows[columns[name]].map(spell_words) if name in columns else pd.Series("", rows.index)
        for name in ("directed", "dir_flag")
    )
    is_two_way = directed.isin(NO | {"0"}) | ((directed == "") & (flag == "0"))
    return np.where(is_two_way, 0, np.where(flag == "-1", -1, 1))


def list_unused_directions(layer: Layer) -> list[str]:
    """Name the columns that were not read, but may say which streets are one-way."""
    unused = []
    for column, cells in layer.table.rows.items():
        name = spell_words(str(column))
        is_named = directions.rank_name(name) or re.search(r"\b(dir(ection)?|flow|way)\b", name)
        # In the US federal inventory, a facility type of 1 is a one-way road, and 2 is two-way.
        is_named = is_named or (name.startswith("facility ty") and {"1", "2"} <= set(cells))
        is_address = re.search(r"pre|post|suf|^(st|street) dir|addr|form", name)
        if is_named and not is_address and column not in layer.roles.values():
            unused += [str(column)] * (1 < cells.nunique() <= 12)
    return unused
