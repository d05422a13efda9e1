"""Guessing what each column of a street layer is for, from its name and its values."""

import re
from collections.abc import Mapping
from functools import cache

from lanewise.ingest.layers import classes, codes, directions
from lanewise.ingest.layers.cells import Counts, count_cells, is_blank, spell_words, split_list
from lanewise.study.sheets.cells import is_number
from lanewise.study.sheets.tables import Table

MOST_CODES = 80  # a column with more distinct values holds names or amounts
BACK = r"(tf|ba|bwd|back\w*|rev\w*)"
AHEAD = r"(ft|ab|fwd|forward)"
BIKE = r"(bike|bicycle|cycle|cycling|bikeway)"
FACILITY = rf"{BIKE}_?(fac\w*|lanes?|ln|inf?\w*|type|class|way\w*)"
NOT_TODAY = r"propos|plan|future|assumed|20[3-9]\d"
# Patterns are tried in order against a whole name, in lower case with "_" between its words.
PATTERNS = {
    "crossing_backward": [r"tf_int_str\w*"],
    "crossing": [r"ft_int_str\w*"],
    "lts_backward": [rf"(lts|stress)_?{BACK}|{BACK}_(seg_)?(lts|str\w*)"],
    "lts": [
        r"lts|stress|(bike|bicycle|traffic|seg|segment|final|overall)_?(lts|stress)|blts",
        rf"(lts|stress)_?{AHEAD}|{AHEAD}_(seg_)?(lts|stress|str|stre|stres)",
        rf"(?!.*(int|cross|ped|low|high|{NOT_TODAY}))((.*_)?(b?lts|stress).*|level_of_traffic.*)",
    ],
    "name": [
        r"name|(full|complete)_?(st|street|road)?_?name|names(_primary)?|primary_name",
        r"(street|st|str|road|rd|lf|linear)_?(name|nam|nm)(_full)?|street|road|name_?1(_text)?",
        r"strassen?(name)?|nom|nome|nombre|naam|straatnaam|stt_naam|logradouro|label|hblock",
        r"nom_?(de_)?(voie|rue|oficial|via|calle)\w*|l_stname\w*|road_?name\w*",
        r"(?!from|to(?!wn)|.*(type|class|user|owner|county|city|muni)).*name",
    ],
    "speed": [
        r"(max|posted|post)?_?(speed|spd)_?(limit|limi?|lmt)?(_?(mph|kmh|kph|km_h))?",
        rf"(?!.*(bike|type|source|cat|year|date|avg|aver|moy|cong|{NOT_TODAY}))"
        r"(.*(speed|spd|snelheid|geschwindigkeit).*|v_?(max|zul)|tempo\w*|vitesse\w*|veloci\w*)",
        r"(posted_?)?(mph|kph|kmh)|posted\w*|maxshd|limit",
    ],
    "lanes_backward": [rf"{BACK}_?lanes?|lanes?_?{BACK}"],
    "lanes": [
        r"(n|no|num|nbr|number|total|thru|through|travel)?_?(of_)?lanes(_?\d| ?count)?",
        rf"{AHEAD}_?lanes?|lanes?_?{AHEAD}",
        rf"(?!.*(bike|cycle|bus|turn|park|wid|hov|opp|cross|peak|aux|mile|{NOT_TODAY}))"
        r"(.*(lanes|lane_?co?u?nt|num_?lane).*|through_la\w*|fahrstreifen|(fahr)?spuren|rijstroken)",
        r"n(om)?b(re)?_(de_)?voies|(n\w*_)?(carriles|corsie|faixas)",
    ],
    "volume": [
        r"a?adt|aadf|a?awdt|dtvw?|tmja|djma|imd|volume",
        rf"(?!.*(truck|trk|bike|ped|peak|hour|(^|_)[ap]m_|year|yr|fut|comb|single|{NOT_TODAY}))"
        r"(.*_)?(a?adt|aadf|a?awdt|dtvw?|volume|vol|traffic)(_?(\d+|cur\w*|vn|count|total|all))?",
    ],
    "facility_backward": [rf"{BACK}_{FACILITY}"],
    "facility": [
        rf"({AHEAD}_|exist\w*_)?{FACILITY}|bikeway|radweg\w*|radverkehrsanlage|bicisenda",
        r"facility\w*|fac_type|cp_type|infra\w*",
    ],
    "parking": [r"(on_?street_)?parking(_lanes?)?|parken|ft_park"],
    "access": [
        rf"allowed_us\w*|{BIKE}s?_?(access|allowed|ok|permitted|prohib\w*)|bicycle|no_{BIKE}s?"
    ],
    "status": [
        r"((road|street|st|seg\w*|built|life_?cycle|construction|operational)_?)?stat(us|e)"
    ],
    "bridge": [r"(is_)?(bridge|overpass|brunnel)|bru(e)?cke|pont|ponte"],
    "tunnel": [r"(is_)?(tunnel|underpass)"],
    "from_level": [r"(f|from)_?(z_?lev\w*|elev\w*|level\w*)|frm_lvl_co\w*|start_grade\w*"],
    "to_level": [r"(t|to)_?(z_?lev\w*|elev\w*|level\w*)|to_lvl_co\w*|end_grade\w*"],
    "level": [r"layer|z_?level|level|grade_?sep\w*|verkehrsebene|position_par_rapport_au_sol"],
}
# Names of class columns, from those that grade traffic to those that may be anything.
CLASS_NAMES = [
    r"highway|f_?system|n?fc|f_f_class|.*(fhwa|fu?nc|hierar|jerar|gerarch).*|importance|frc",
    r"(road|rd|street|st|str|f|art|carto)?_?(class|cls)\w*|mtfcc|c?fcc|\w*klasse\d?|clase\w*",
    r"(fcode|feature_code|class|type)_desc\w*|street_?use|(road|rd|rw|link|way|weg)_?(type?|cat)\w*",
    r"(street|st|facility|seg\w*)_?type?\w*|categor\w*|type|kind|nature|(tipo|typ)\w*|form_of_way"
    r"|(?!.*dir).*(suffix|post_?typ).*",
]
NOT_CLASSES = rf"{BIKE}|name|snow|plow|truck|freight|transit|bus|ped|own|juris|maint|surf|pave"
STREET_ROLES = (
    *("lts", "lts_backward", "name", "road_class", "road_type", "oneway", "speed", "lanes"),
    *("lanes_backward", "volume", "facility", "facility_backward", "parking", "access", "status"),
    *("crossing", "crossing_backward", "bridge", "tunnel", "from_level", "to_level", "level"),
)
RANGES = {"speed": (9, 140), "lanes": (1, 12), "lanes_backward": (1, 12)}


def guess_street_roles(table: Table, given: Mapping[str, str]) -> dict[str, str]:
    """Return role -> column for the roles that were not `given`, among the columns left free."""
    free = {
        c: spell_words(c).replace(" ", "_") for c in table.rows.columns if c not in given.values()
    }
    roles: dict[str, str] = {}

    @cache
    def count(column: str) -> Counts:
        return count_cells(table.rows[column])

    def take(role: str, columns: list[str]) -> None:
        if columns and role not in given:
            roles[role] = columns[0]
            del free[columns[0]]

    for role, patterns in PATTERNS.items():
        named = [c for p in patterns for c in _newest_first(free, role) if re.fullmatch(p, free[c])]
        named = [column for column in named if _fits(role, free[column], count(column))]
        if role == "lts":  # before a column of remarks on the ratings
            named.sort(key=lambda c: _share(codes.read_levels(c, count(c)), count(c)) < 0.5)
        take(role, named)
    coded = {c: count(c) for c in free if len(table.rows[c][:2000].unique()) <= MOST_CODES}
    coded = {c: cells for c, cells in coded.items() if not all(map(is_blank, cells))}
    take("oneway", _list_directions(coded))
    has_more = any({**roles, **given}.get(role) for role in ("lts", "speed", "volume"))
    listed = _list_classes({c: coded[c] for c in coded if c in free}, has_more=has_more)
    take("road_class", listed)
    if "road_class" in roles:
        others = [c for c in listed[1:] if not classes.holds_suffixes(coded[c])]
        take("road_type", [c for c in others if classes.read_classes(c, coded[c])])
    return {role: roles[role] for role in STREET_ROLES if role in roles}


def _newest_first(names: dict[str, str], role: str) -> list[str]:
    """Counts come a column a year."""
    years = {column: re.sub(r"\D", "", name) * (role == "volume") for column, name in names.items()}
    return sorted(names, key=lambda column: years[column] or "9999", reverse=True)


def _fits(role: str, name: str, counts: Counts) -> bool:
    filled = {cell: rows for cell, rows in counts.items() if not is_blank(cell)}
    if not filled:
        return False
    if role == "name":
        return not all(map(is_number, filled))
    if role == "status":
        return "unbuilt" in codes.read_statuses(name, filled).values()
    if role == "facility" and not re.search(rf"{BIKE}|rad|bici", name):
        # "Facility" is also engineers' word for any road.
        known = codes.read_facilities(name, {c: n for c, n in filled.items() if not is_number(c)})
        is_class = classes.is_graded(classes.read_classes(name, filled))
        return _share(known, filled) >= 0.5 and not is_class
    if role in RANGES:
        low, high = RANGES[role]
        numbers = {c: re.search(r"\d{1,9}", split_list(c)[0]) for c in filled}
        stated = {c: int(n[0]) for c, n in numbers.items() if n and int(n[0])}
        is_usual = re.fullmatch(PATTERNS[role][0], name)
        return bool(is_usual) or any(low <= number <= high for number in stated.values())
    if role == "volume" or role.endswith("level"):
        return sum(map(is_number, filled)) >= len(filled) / 2
    return True


def _share(known: Mapping[str, str], counts: Counts) -> float:
    """Return the share of the filled rows whose value is known."""
    filled = {cell: rows for cell, rows in counts.items() if not is_blank(cell)}
    return sum(filled[cell] for cell in filled if cell in known) / max(1, sum(filled.values()))


def _list_directions(columns: dict[str, Counts]) -> list[str]:
    """List the columns that give one-way streets, the likeliest first."""
    ranks = {}
    for column, counts in columns.items():
        named, known = directions.rank_name(column), directions.read_directions(column, counts)
        meanings, share = set(known.values()), _share(known, counts)
        words = " ".join(map(spell_words, known))
        is_worded = re.search(r"(one|two) ?way|both dir|digiti[sz]|\b(ft|tf)\b", words)
        has_both_ways = meanings >= {"along", "against"} or bool(
            meanings & directions.COMPASS.keys()
        )
        is_other = re.search(rf"{BIKE}|bus|park|addr|side", spell_words(column))
        is_shown = (is_worded or (named and has_both_ways)) and share > 0.8 and not is_other
        if named == 2 or is_shown:
            is_plain = bool(re.fullmatch(r"one ?way", spell_words(column)))
            is_for_all = not re.search(r"\bcar?$", spell_words(column))  # BNA has one for cars
            ranks[column] = (
                is_for_all,
                has_both_ways,
                meanings != {"both"},
                named,
                share,
                is_plain,
            )
    return sorted(ranks, key=ranks.__getitem__, reverse=True)


def _list_classes(columns: dict[str, Counts], *, has_more: bool) -> list[str]:
    """List the columns that may give the road class, the likeliest first.

    One whose values name the through roads is best. Next is one of codes that must be asked about,
    since "Street" or "Local" on nearly every row may hide them. With `has_more` to rate streets by,
    a column that is only vaguely named must have values that are known.
    """
    ranks = {}
    for column, counts in columns.items():
        name = spell_words(column).replace(" ", "_")
        named = next((i for i, p in enumerate(CLASS_NAMES) if re.fullmatch(p, name)), 4)
        if re.search(f"{NOT_CLASSES}|{NOT_TODAY}", re.sub(r"(type|class)_name", "", name)):
            continue
        known = classes.read_classes(column, counts)
        share, filled = _share(known, counts), [cell for cell in counts if not is_blank(cell)]
        is_graded = classes.is_graded(known) and share >= 0.5
        is_vague = classes.holds_suffixes(counts) or (named == 3 and share < 0.5)
        if named == 4:
            is_worded = re.search("arteri|collect|residen|local", " ".join(known).lower())
            if not (is_graded and is_worded and share > 0.9 and len(filled) > 1):
                continue
        elif is_vague and has_more:
            continue
        hides_classes = len(filled) > 1 and share < 0.5 and named < 2 and not is_vague
        standing = 0 if is_graded and named < 4 else 1 if is_graded or hides_classes else 2
        coverage = round(sum(counts[cell] for cell in known) / sum(counts.values()), 1)
        is_census = bool(re.search("fcc", name))  # its "local" takes in most city arterials
        ranks[column] = (standing + is_census, is_vague, not is_graded, named, -coverage)
    return sorted(ranks, key=ranks.__getitem__)
