"""What agencies' words for junction controls, bikeways and directions mean."""

import re

from lanewise.ingest.layers import codes
from lanewise.ingest.layers.cells import Counts, find_meaning, is_blank, spell_words
from lanewise.study.sheets.cells import NO, YES

NOT_YET = r"propos|\bplan(ned)?\b|future|funded|design\b|(un|not )built|under constr|projet|geplant"
GONE = r"remov|retired|decommission|abandon|inactive|out of service|demolish"
SIGNAL = r"signal|traffic light|\bhawk\b|hybrid beacon|\bphb\b|pelican|toucan|puffin|\blsa\b|ampel"
SIGNAL += r"|lichtsignal|\bfeux?\b|semafor|verkeerslicht"
ALL_WAY = r"\b(all|multi|4|four|3|three) ?way|\bawsc?\b"

# "other" is a device that says nothing of how the junction is run, such as a flasher.
CONTROLS = ("signal", "all-way stop", "none", "other")
CONTROL_WORDS = (
    ("other", NOT_YET),
    ("all-way stop", rf"^(?!.*({GONE})).*({ALL_WAY}).*stop"),
    ("other", r"flash|blink|(?<!hybrid )beacon|rrfb|\bpxo\b|school zone|\bfire|emergency|meter"),
    ("other", r"\brail|\bbus stop|camera|cabinet"),
    ("none", rf"{GONE}|\b(un|non ?|not |no )(signal|control)|^no(ne)?$"),
    ("none", r"\b(2|two|1|one) ?way stop|^(2|two) ?way$|\btwsc\b|(minor|side) \w* ?stop"),
    ("signal", SIGNAL),
    ("all-way stop", ALL_WAY),
    ("none", r"yield|give way|roundabout"),
    ("other", r"\bstop\b"),
)

# Each is a facility and the direction that it serves, as observations.csv has them.
BIKEWAYS = {
    **{kind: (kind, "") for kind in (*codes.FACILITIES, "path") if kind != "contraflow"},
    "contraflow": ("lane", "contraflow"),
    "protected contraflow": ("protected", "contraflow"),
    "protected two-way": ("protected", "both"),
    "lane on one side": ("lane", "one"),
    "protected on one side": ("protected", "one"),
    "unbuilt": ("", ""),
}
PATH = r"path|trail|(multi|shared) ?use|off ?(road|street)|greenway|\bmup\b|class (i|1)\b|^i$"
TWO_WAY = r"\b(two|2) ?way|bi ?dir"
ONE_SIDE = r"climbing|uphill|\b(one|1|single) ?side"

COMPASS: dict[str, tuple[float, float]] = {
    "north": (0, 1),
    "east": (1, 0),
    "south": (0, -1),
    "west": (-1, 0),
}
COMPASS |= {
    y + x: (COMPASS[x][0] * 0.707, COMPASS[y][1] * 0.707)
    for y in ("north", "south")
    for x in ("east", "west")
}
POINTS = {name: name for name in COMPASS} | {
    "".join(part[0] for part in re.findall("north|south|east|west", name)): name for name in COMPASS
}
DIRECTION_WORDS = (
    ("", rf"both|{TWO_WAY}|total|combined|\ball\b|^(b|c|t|2|0)$|^(n ?s|s ?n|e ?w|w ?e)$"),
    ("contraflow", r"contra|counter"),
    ("along", r"^(ft|ab|fwd|forward|along|with|pos\w*)$"),
    ("against", r"^(tf|ba|bwd|backward|against|rev\w*|neg\w*)$"),
    ("one", rf"^(in|out)( ?bound)?$|^[io]b$|{ONE_SIDE}|one dir"),
)


def read_controls(column: str, counts: Counts) -> dict[str, str]:
    """A yes in a column such as "Signalized" is that control, and a no says nothing more."""
    named = find_meaning(spell_words(column), CONTROL_WORDS)
    flags = {}
    if named in CONTROLS[:2]:
        flags = dict.fromkeys(YES | {"1"}, named) | dict.fromkeys(NO | {"0"}, "other")
    words = {cell: spell_words(cell) for cell in counts}
    found = {
        cell: flags.get(word) or find_meaning(word, CONTROL_WORDS) for cell, word in words.items()
    }
    return {cell: meaning for cell, meaning in found.items() if meaning}


def read_bikeways(column: str, counts: Counts) -> dict[str, str]:
    """Refine a street layer's facilities: here a trail is a way of its own, beside the road."""
    found = codes.read_facilities(column, counts)
    for cell in counts:
        word, kind = spell_words(cell), found.get(cell)
        is_protected = kind == "protected" or (
            kind == "contraflow" and re.search(r"track|(?<!un)(protect|separat)", word)
        )
        if is_blank(cell) and word != "none":
            found.pop(cell, None)
        elif re.search(f"{NOT_YET}|{GONE}", word):
            found[cell] = "unbuilt"
        elif kind == "contraflow":
            found[cell] = "protected contraflow" if is_protected else kind
        elif is_protected and re.search(PATH, word):
            found[cell] = "path"
        elif kind in ("lane", "buffered", "protected") and re.search(ONE_SIDE, word):
            found[cell] = f"{'protected' if is_protected else 'lane'} on one side"
        elif is_protected and re.search(TWO_WAY, word):
            found[cell] = "protected two-way"
    return found


def read_direction(cell: str) -> str | None:
    """Return the direction of travel, "" for both, or None if it cannot be told."""
    word = spell_words(cell)
    point = re.sub(r" ?(bound|b|only)\b| ", "", word)
    if is_blank(cell) or point in POINTS:
        return POINTS.get(point, "")
    if len(re.findall(r"\b(?:north|south|east|west|[nsew]b?\b)", word)) == 2:
        return ""
    return find_meaning(word, DIRECTION_WORDS)
