"""The many ways of coding one-way streets."""

import re

from lanewise.ingest.layers.cells import Counts, find_meaning, is_blank, spell_words
from lanewise.study.sheets.cells import NO, YES

COMPASS = {"north": (0, 1), "east": (1, 0), "south": (0, -1), "west": (-1, 0)}
DIRECTIONS = ("both", "along", "against", *COMPASS, "closed")
# Names of columns that are surely about traffic, and of those that only may be.
ONE_WAY = r"one ?way|^1 ?way|einbahn|sens unique|senso unico|sentido unico|eenrichting"
TWO_WAY = r"^(is )?(two ?way|2 ?way|bi ?dir\w*)$"
TRAFFIC = (
    r"(traf\w*|trf|trav\w*|flow|driv\w*) ?(dir|flow)|dir\w* (of )?(trav|traf|flow)|directionali"
    r"|^sens( ?(de )?cir\w*)?$|^sentido|^senso|(fahrt?|verkehrs) ?ri|^rijricht|ajosuunta"
)
MAYBE = r"^(dir|direction\w*|dir (code|flag)\w*( \w+)?|flow|richtung|operation|type op)$"
WORDS = (
    (
        "both",
        r"^(b|bi|tw|nv|fttf|ft tf)$|both|(two|2) ?way|bi ?dir|(not|non) one ?way|double|doble",
    ),
    ("both", r"beide|duplo|dupla|doppio|deux sens|sans objet|not applicable|^keine"),
    ("against", r"^(-1|tf|ba|rev)$|to ?from|against|opposite|revers(e|ed)\b|backward|negative"),
    ("against", r"invers|gegen|tegen|contra(ire|rio)|\bt f$|\btf$"),
    ("along", r"^(ft|ab|fwd)$|from ?to|\bwith\b|forward|follow|same|positive|along|^in dir"),
    ("along", r"digiti[sz]|digitalisier|sens direct|\bf t$|\bft$"),
    ("closed", r"^(closed|neither|impassable)"),
)
# These say that a street is one-way, and leave the direction to the way it is drawn.
DRAWN = r"(one ?way|1 ?way|ow)( street| traffic)?|sens unique|einbahn\w*|(sentido |senso )?unico"


def rank_name(column: str) -> int:
    """Return 2 if a column's name says that it gives the traffic's direction, and 1 if it may."""
    name = spell_words(column)
    if re.search(r"bik|bic|cycl|\bbus|velo|source|date", name):
        return 0
    return 2 if re.search(f"{ONE_WAY}|{TWO_WAY}|{TRAFFIC}", name) else bool(re.match(MAYBE, name))


def read_directions(column: str, counts: Counts) -> dict[str, str]:
    """Return the direction of each value that can be told. A blank is two-way."""
    words = {cell: "" if is_blank(cell) else spell_words(cell) for cell in counts}
    rows: dict[str, int] = {}
    for cell, word in words.items():
        rows[word] = rows.get(word, 0) + counts[cell]
    name = spell_words(column)
    codes = {"": "both", **_read_letters(name, rows), **_read_numbers(name, rows)}
    found = {}
    for cell, word in words.items():
        meaning = codes.get(word) or find_meaning(word, WORDS)
        if not meaning and re.search(ONE_WAY, f"{name} {word}"):
            meaning = _read_compass(word)
        if meaning := meaning or ("along" if re.fullmatch(DRAWN, word) else None):
            found[cell] = meaning
    return found


def _read_letters(name: str, rows: dict[str, int]) -> dict[str, str]:
    yes, no = YES - {"t"}, NO - {"f", "n"}
    if re.search(TWO_WAY, name):
        return dict.fromkeys(YES, "both") | dict.fromkeys(NO, "along")
    is_flag = bool(re.search(ONE_WAY, name)) or not rank_name(name)
    codes = dict.fromkeys(yes, "along") | dict.fromkeys(no, "both") if is_flag else {}
    two_way = sum(rows.get(word, 0) for word in ("", "b", "both", "tw"))
    if rows.keys() & {"s", "e"}:
        codes |= {"n": "north"} if rows.get("n", 0) < two_way else {}
    elif not (rows.keys() & {"ft", "tf"} and rows.get("n", 0) < two_way):  # Esri's N is "neither"
        codes |= {"n": "both"}
    if rows.keys() >= {"w", "a"}:  # with, against, two-way
        return codes | {"w": "along", "a": "against", "t": "both"}
    if name.startswith("rijricht"):  # heen, terug, onbekend
        return codes | {"h": "along", "t": "against", "o": "both"}
    # F and T are "from" and "to" beside a code for both, and false and true if they are all.
    if rows.keys() & {"b", "both"} or not is_flag:
        return codes | ({"f": "along", "t": "against"} if rows.keys() & {"f", "b", "both"} else {})
    is_boolean = rows.get("f", 0) > rows.get("", 0) or "f" not in rows
    return codes | ({"f": "both", "t": "along"} if is_boolean else {})


def _read_numbers(name: str, rows: dict[str, int]) -> dict[str, str]:
    """A 2 is two-way to some agencies and against the line to others."""
    numbers = {word for word in rows if re.fullmatch(r"-?[0-5]", word)}
    if re.search(TWO_WAY, name):
        return {"1": "both", "0": "along"} if numbers <= {"0", "1"} else {}
    if numbers <= {"0", "1", "-1"}:
        is_flag = re.search(ONE_WAY, name) or not rank_name(name) or "-1" in numbers
        is_few = rows.get("1", 0) <= rows.get("0", 0) + rows.get("", 0)
        return {"0": "both", "1": "along"} if is_flag or is_few else {}
    if numbers <= {"1", "-1", "2"} and rows["2"] >= max(rows.get("1", 0), rows.get("", 0) + 1):
        return {"1": "along", "2": "both"}
    return {"0": "both"} if rows.get("0", 0) >= max(rows.values()) else {}


def _read_compass(word: str) -> str | None:
    point = re.fullmatch(r"(?:one ?way )?(?:(north|east|south|west) ?(?:bound)?|([nesw])b?)", word)
    if not point or word == "n":
        return None
    return next(name for name in COMPASS if name.startswith(point[1] or point[2]))
