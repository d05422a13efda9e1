"""Guessing what each column of an agency's traffic or bikeway file is for."""

import re
from collections.abc import Callable, Mapping
from functools import cache

from lanewise.ingest.agency import words
from lanewise.ingest.layers.cells import Counts, count_cells, is_blank, spell_words
from lanewise.study.sheets.cells import is_number
from lanewise.study.sheets.tables import Table

TRAFFIC_ROLES = (
    *("name", "volume", "speed", "mean_speed", "speed_limit", "control", "status", "date"),
    *("direction", "duration", "mode"),
)
BIKEWAY_ROLES = ("name", "bikeway", "bikeway_backward", "status", "direction", "date")
AMOUNTS = ("speed", "mean_speed", "speed_limit", "volume", "duration")
MOST_CODES = 80

# Patterns are searched for in a name that is spelled as words in lower case.
DAILY = r"\ba?adt|\baadf|\ba?a?wdt|\bdtv|tmja|djma|\bimd|daily|\bvpd\b|\b(per|a) day|24 ?h|etmaal"
OTHER_MODES = (
    r"bi(ke|cycl)|cycl|\bped(s|estrians?)?\b|truck|trk|heavy|\b[hl]gv|\bbus|velo\b|\brad(?!ar)"
)
NOT_VOLUME = (
    rf"{OTHER_MODES}|adtt|comb(ination)?\b|single|peak|\b[ap]m\b|(?<!24)(?<!24 )(hour|\bhr)|vph|dhv"
    r"|\b([1-9]|1\d|48|72) ?h|week ?end|weekly|month|annual total|pct|percent|factor|ratio|change"
    r"|growth|\bid\b|\bno\b|date|year|\byr|type|speed|spd|duration|days|fut|forecast|project"
    r"|enter|intersection|station|site|lane|two wheel|\bvmt|\bkm\b|mile|night|\b(min|max)\b"
    r"|signal|control|calm"
)
SPEED = r"speed|spd|mph|km ?h|kph|geschw|vitesse|veloci|snelheid"
NOT_SPEED = r"over|exceed|above|violat|date|year|\bid\b|type|unit|bike|cycl|truck|hump|bump|design"
NAME = [
    r"^(on|main|primary|counted) ?(street|st|road)( name)?$|^(street|st|road|rd)( ?name)?$",
    r"^(full|linear|lf|route) ?name|^(strasse|rue|calle|straat|via)\w*$|^roadway",
    r"^(count |site )?loc(ation)?( ?(name|desc\w*))?$|^name$|^address$",
    r"^(site|station) (name|desc\w*)|^desc(ription)?$|^(segment|site|intersection)$",
]
STATUS = [r"status|^state$|phase|stage|^exist\w*$|life ?cycle|^(is )?(built|active|installed)$"]
STATUS += [r"^(is )?(proposed|planned|removed)$"]
DIRECTION = [r"\bdir(ection)?s?\b|direction|^bound$|richtung|^sens$|^sides?$"]
TRAFFIC = {
    "name": NAME,
    "speed": [rf"^(?!.*({NOT_SPEED}))(.*\b[pv]? ?85(th)?\b|.*({SPEED}|pct|perc\w*) ?85|85 ?p)"],
    "speed_limit": [rf"^(?!.*({NOT_SPEED}))(.*(limit|lmt|posted)|maxspeed|v ?zul|tempo)"],
    "mean_speed": [
        rf"^(?!.*({NOT_SPEED}|\b(?!50)\d\d(th)?\b))(?=.*({SPEED})).*(avg|aver|mean|median|50|moy)",
        r"^v ?(50|m|d)$",
    ],
    "volume": [
        rf"^(?!.*({NOT_VOLUME}|week|wkdy))(?=.*({DAILY}))",
        rf"^(?!.*({NOT_VOLUME}))(?=.*({DAILY}))",
        rf"^(?!.*({NOT_VOLUME})).*(\bvol(ume)?s?(\b|\d)|vehicles|\bveh\b|\bkfz|\bflow|traffic)",
        r"^(total|count|total count|cars)$",
    ],
    "duration": [r"duration|^(num |n |count )?(days|hours)( counted)?$"],
    "date": [
        r"^(?!.*(edit|creat|updat|modif|load|\bend\b)).*(date|datum|fecha)",
        r"^(?!.*fut).*(year|\byr\b|jahr|annee)|^start( time)?$|^(counted|time ?stamp|when)$",
    ],
    "direction": DIRECTION,
    "status": STATUS,
    "mode": [r"mode|type|class|vehicle|user|categor"],
    "control": [rf"control|ctrl|{words.SIGNAL}|{words.ALL_WAY}", r"type|kind|device|categ|^class"],
}
BACKWARD = r"\b(tf|ba|bwd|back\w*|rev\w*)\b"
NOT_TYPE = r"propos|plan|future|note|comment|name|street|length|year|\bid\b|gap|surface|\bpre\b"
BIKEWAY_TYPE = r"facil|infra|bike|cycl|type|class|categ|kind|\brad|typ"
BIKEWAY = {
    "name": NAME,
    "status": STATUS,
    "direction": DIRECTION,
    "bikeway": [
        rf"^(?!.*({NOT_TYPE}|{BACKWARD})).*({BIKEWAY_TYPE})",
        rf"^(?!.*({NOT_TYPE}|{BACKWARD}))",
    ],
    "bikeway_backward": [rf"^(?!.*({NOT_TYPE}))(?=.*{BACKWARD}).*({BIKEWAY_TYPE})"],
    "date": [r"install|built|opened|^year$"],
}
OTHER_SIDE = r"\b(left|right|l|r|(low|high) ?order|side ?[ab12]|north|south|east|west)\b"
MODE = rf"^({OTHER_MODES})\w*( (count|volume)s?)?$"


def guess_agency_roles(table: Table, role: str, given: Mapping[str, str]) -> dict[str, str]:
    """Return role -> column for the roles that were not `given`, among the columns left free."""
    free = {c: spell_words(c) for c in table.rows.columns if c not in given.values()}
    count = cache(lambda column: _count_filled(table, column))
    roles: dict[str, str] = {}
    for key, patterns in (TRAFFIC if role == "traffic" else BIKEWAY).items():
        for pattern in () if key in given else patterns:
            named = [
                c for c in free if re.search(pattern, free[c]) and _fits(key, free[c], count(c))
            ]
            if key == "bikeway":
                known = {c: _share(words.read_bikeways, c, count(c)) for c in named}
                named = [c for c in named if known[c] >= 0.5 or _is_bikeway_name(free[c])]
                named.sort(key=lambda c: -round(known[c], 1))
            elif key == "volume":  # a total before one direction's share of it
                named.sort(key=lambda c: split_name(c)[2] != "")
            if named:
                roles[key] = named[0]
                del free[named[0]]
                break
    if "bikeway" in roles and not {"bikeway_backward"} & {*roles, *given}:
        stem = re.sub(OTHER_SIDE, "", spell_words(roles["bikeway"]))
        for column in [c for c in free if re.sub(OTHER_SIDE, "", free[c]) == stem][:1]:
            roles["bikeway_backward"] = column
    if role == "traffic" and "volume" not in {*roles, *given}:
        years = [c for c in free if not split_name(c)[0] and split_name(c)[1] and count(c)]
        if years and re.search(f"{DAILY}|count|volume", spell_words(table.file)):
            roles["volume"] = max(years)
    return roles


def split_name(column: str) -> tuple[str, str, str]:
    """Read "AADT_NB_2019" as ("aadt", "2019", "north")."""
    name, year, direction = spell_words(column), "", ""
    if found := re.search(r"(?<!\d)(19|20)\d\d(?!\d)|(?:(?<=adt)|(?<=adt ))[0-39]\d$", name):
        year = found[0] if len(found[0]) == 4 else ("19" if found[0] > "89" else "20") + found[0]
        name = name.replace(found[0], " ")
    if found := re.search(r"\b([nsew]b|(north|south|east|west) ?(bound)?|ab|ba|ft|tf)\b", name):
        direction, name = words.read_direction(found[0]) or "", name.replace(found[0], " ")
    return " ".join(name.split()), year, direction


def _count_filled(table: Table, column: str) -> Counts:
    counts = count_cells(table.rows[column])
    return {cell: n for cell, n in counts.items() if not is_blank(cell) or cell.lower() == "none"}


def _is_bikeway_name(name: str) -> bool:
    return bool(re.search(r"^(type|class|facility|infra\w*)$|(fac\w*|bike\w*) (type|class)", name))


def _share(read: Callable[[str, Counts], dict[str, str]], column: str, counts: Counts) -> float:
    return sum(counts[cell] for cell in read(column, counts)) / sum(counts.values())


def _fits(role: str, name: str, counts: Counts) -> bool:
    if not counts:
        return False
    cells = list(counts)[:500]
    if role in AMOUNTS:
        bare = (re.sub(r"(?i)\s*(mph|km/?h|kph)$", "", cell) for cell in cells)
        return sum(map(is_number, bare)) >= len(cells) / 2
    if role == "name":
        return not all(map(is_number, cells))
    if role == "date":
        return any(re.search(r"\d\d", cell) for cell in cells)
    if len(counts) > MOST_CODES:
        return False
    if role == "status":  # "Installed" may hold years
        return not any(re.search(r"\d{4}", cell) for cell in cells)
    if role == "direction":
        return any(map(words.read_direction, cells))
    if role == "mode":
        return any(re.search(MODE, spell_words(cell)) for cell in cells)
    if role == "control":
        is_named = re.fullmatch(r"((traffic|intersection|junction) )?control( ?type)?", name)
        known = words.read_controls(name, counts)
        is_telling = any(not is_blank(cell) and spell_words(cell) != "no" for cell in known)
        return bool(is_named) or (is_telling and _share(words.read_controls, name, counts) >= 0.3)
    return True
