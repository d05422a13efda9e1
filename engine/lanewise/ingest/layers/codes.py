"""What agencies' codes for stress, bike facilities, parking, access and status mean."""

import re

from lanewise.ingest.layers.cells import Counts, find_meaning, is_blank, spell_words
from lanewise.study.sheets.cells import NO, YES

LEVELS = ("1", "2", "3", "4", "0", "unrated")
LEVEL_WORDS = (
    ("0", r"prohibit|not (permitted|allowed|rideable)|no (bi|cycl|access)"),
    ("unrated", r"^(not |un)(rated|scored|assessed)|no data|^(-\d+|9+|8{2,})$"),
    ("1", r"^(very low|lowest)( stress)?$"),
    ("2", r"^low( stress)?$"),
    ("3", r"^(medium|moderate)( high)?( stress)?$"),
    ("4", r"^((very )?high(est)?|extreme(ly high)?)( stress)?$"),
)
FACILITIES = (
    *("none", "lane", "buffered", "advisory", "shoulder", "contraflow", "light", "protected"),
)
FACILITY_WORDS = (
    (
        "none",
        r"^(no|0|separate|other|kein\w*|aucun\w*|sin)$|^no |suggested|proposed|planned|future",
    ),
    ("none", r"sharrow|share[d ]+(the )?(lane|road|bus|street)|\bbus\b|class (iii|3)\b|^iii$"),
    (
        "none",
        r"(bi(ke|cycle)|neighbou?rhood) (boulevard|blvd|greenway|bikeway)|wide (curb|outside)",
    ),
    ("contraflow", r"(contra|counter) ?flow|opposite|contresens"),
    ("lane", r"(un|not |non ?)(protect|separat|segregat)"),
    ("light", r"flex|\bpost|\blight\b|\bwands?\b"),
    ("protected", r"protect|separat|segregat|raised"),
    ("none", r"signed|route|chaussee (designee|partagee)|fahrradstr|park road|local street"),
    ("buffered", r"buffer"),
    ("protected", r"track|path|trail|(multi|shared) ?use|off ?(road|street)|greenway|\bmup\b"),
    ("protected", r"class (i|iv|1|4)\b|^(i|iv)$|radweg|piste|fietspad|ciclovia"),
    ("advisory", r"advisory|schutzstreifen|suggestie"),
    ("shoulder", r"shoulder"),
    ("lane", r"lane|streifen|class (ii|2)\b|^ii$|bande|strook|carril|ciclofaixa|painted|striped"),
    ("none", r"^shared|mixed"),
)
ACCESS = ("open", "closed", "car-free")
BICYCLES = r"\b(bi(ke|cycle)s?|cycl\w+|all)\b"
MOTORS = r"\b(auto|cars?|sov|hov\d?|truck|bus|motor\w*|vehicles?|all)\b"
STATUSES = ("built", "unbuilt")
UNBUILT = (
    r"propos|planned|future|paper|(un|not )(built|constructed|developed|opened)|vacated|demapped"
    r"|abandon|under constr|^construction|closed|retired|removed|projet|geplant"
)


def read_levels(column: str, counts: Counts) -> dict[str, str]:
    """Read "3", "3.0", "LTS 3", "3 - high" or "High". Some agencies add a level 5 above Furth's."""
    found = {}
    for cell in counts:
        number = re.match(r"[^\d-]*(?:(?<=[a-zA-Z])-)?([0-5])(?:[.,](\d+))?(?!\d)", cell)
        if number:
            found[cell] = str(min(4, int(number[1]) + bool((number[2] or "").strip("0"))))
        elif is_blank(cell):
            found[cell] = "unrated"
        elif meaning := find_meaning(spell_words(cell), LEVEL_WORDS):
            found[cell] = meaning
    return found


def read_facilities(column: str, counts: Counts) -> dict[str, str]:
    """A yes may be a mere signed route, so it is a bike lane only in a column named for lanes."""
    words = {cell: "no" if is_blank(cell) else spell_words(cell) for cell in counts}
    is_flag = {word for word in words.values() if word.isdecimal()} <= {"0", "1"}
    codes = dict.fromkeys(NO, "none")
    if is_flag and re.search(r"lane|ln\b", spell_words(column)):
        codes |= dict.fromkeys(YES | {"1"}, "lane")
    found = {cell: codes.get(w) or find_meaning(w, FACILITY_WORDS) for cell, w in words.items()}
    return {cell: meaning for cell, meaning in found.items() if meaning}


def read_access(column: str, counts: Counts) -> dict[str, str]:
    """Read yes and no, or lists of who may use a link, such as "auto,bike,walk"."""
    words = {cell: spell_words(cell) for cell in counts}
    is_ban = bool(re.search(r"prohib|\bno\b|restrict|\bban", spell_words(column)))
    # A network made for cars alone lists no bicycles anywhere, and so says nothing of them.
    lists_bicycles = any(re.search(BICYCLES, word) for word in words.values())
    found = {}
    for cell, word in words.items():
        if is_blank(cell):
            found[cell] = "open"
        elif word in YES | NO | {"0", "1"}:
            found[cell] = "open" if (word in YES | {"1"}) != is_ban else "closed"
        elif re.search(r"^no |not (allow|permit)|prohibit|private|use sidepath", word):
            found[cell] = "closed"
        elif re.search(r"allowed|permi(tted|ssive)|designated|destination|dismount", word):
            found[cell] = "open"
        elif re.search(BICYCLES, word):
            found[cell] = "open" if re.search(MOTORS, word) else "car-free"
        elif re.search(rf"{MOTORS}|walk|ped|rail", word):
            found[cell] = "closed" if lists_bicycles or not re.search(MOTORS, word) else "open"
    return found


def read_statuses(column: str, counts: Counts) -> dict[str, str]:
    return {
        cell: "unbuilt" if re.search(UNBUILT, spell_words(cell)) else "built" for cell in counts
    }


def read_parking(cell: str) -> bool | None:
    words = spell_words(cell)
    if words in NO | {"0", "none"} or re.match(r"no |prohib", words):
        return False
    return None if is_blank(cell) else True
