"""What the values in a police file mean: how badly someone was hurt, and who was cycling."""

import re

from lanewise.ingest.layers.cells import Counts, find_meaning, is_blank, spell_words
from lanewise.study.sheets.cells import NO, YES

ROAD_USERS = ("cyclist", "other")
# Patterns are searched in words as `spell_words` writes them. Motorcycles are taken out first.
MOTORCYCLE = r"motor ?(cycl|bik|rad|fiets)\w*|moto ?ci?y?cl\w*|(dirt|mini|quad) ?bike|\w*kra(ft)?d"
CYCLE = (
    r"bicy?i?cl|cyclist|ciclist|pedal ?c|pedcycl|bike|\b(e ?)?cycl(es?|ing)\b|fahrrad|radfahr"
    r"|\b(ist ?)?rad\b|pedelec|\bvelos?\b|\bfiets|\bbici\b|\bcykel|\bsykkel"
)
NOT = r"\b(non ?|(not?|not an?|without|nicht|kein\w*|ohne|sans|sin|sem|nao|geen) )"
KILLED = r"fatal|kill|death|dead|\bdied|getotet|todlich|\btote|\btues?\b|mortel|mortal|dodelijk"
SERIOUS = r"serious|severe|\bsev inj|major|(?<!non )(?<!non)incapacit|hospital|schwer|grave|ernstig"
INJURED = r"injur|\binj\b|casualt|verletz|bless|herid|ferid|letsel|gewond"
UNHURT = (
    r"^(none|nil|o|pd|pdo)$|\b(no|not|non|without) (apparent |indication of )?(injur|casualt)"
    r"|un(injur|hurt|harm)|unverletzt|indemne|iles[oa]"
)
DAMAGE = r"property|damage|\bpdo\b|tow ?away|sachschad"
SEVERITY_WORDS = (
    ("unknown", r"died prior|unknown|not (reported|stated|recorded)|^(u|ksi)$"),
    ("none", UNHURT),
    ("none", rf"^(?!.*({KILLED}|{INJURED})).*({DAMAGE})"),
    ("fatal", rf"^k$|^(?!.*{NOT}({KILLED}))(?!.* or (serious|severe)).*({KILLED})"),
    ("minor", rf"{NOT}({SERIOUS}|incapacit|disabl)"),
    ("serious", rf"^a$|{SERIOUS}|disabling"),
    ("minor", r"^[bc]$|minor|slight|minimal|possible|visible|evident|complaint|moderate"),
    ("minor", r"\blight|leicht|leger|\bleves?\b|\blicht"),
    ("unknown", rf"{INJURED}|{NOT}({KILLED})"),
)

# Numbered scales. The first is STATS19's and the Unfallatlas's, with SWITRS's further codes.
WORST_FIRST = {"1": "fatal", "2": "serious", "3": "minor", "4": "minor", "0": "none"}
WORST_LAST = {"0": "none", "1": "minor", "2": "minor", "3": "serious", "4": "fatal"}  # FARS's
WORST_LAST |= dict.fromkeys("5689", "unknown")
SCALES = {
    r"(accident|collision|casualty) ?severity|u ?kategorie": WORST_FIRST,
    r"victim degree of injury": WORST_FIRST | {"5": "serious", "6": "minor", "7": "minor"},
    r"(inj|max) ?sev( im)?": WORST_LAST,
}
CYCLIST_CODES = {
    r"casualty ?type": {"1"},  # STATS19
    r"per ?typ": {"6", "7"},  # FARS
    r"party ?type|victim ?role": {"4"},  # SWITRS
}


def names_cyclist(words: str) -> bool:
    return bool(re.search(CYCLE, re.sub(MOTORCYCLE, "", words)))


def says_cyclist(words: str) -> bool:
    """For a value, where "no cyclist" denies one. In a column's name it means their number."""
    return names_cyclist(re.sub(rf"{NOT}({CYCLE})\w*", "", words))


def is_flag(word: str) -> bool:
    """Say whether a value is a count, a tick, a yes or a no, or "u" for unknown."""
    return word.isdecimal() or word in YES or word in NO or word in ("x", "u")


def is_of_cyclists(file: str) -> bool:
    """Say whether a file's name says that all of its collisions are cyclists'."""
    name = spell_words(file)
    return says_cyclist(name) and not re.search(r"\bpeds?\b|pedestr|walk|fuss|pieton", name)


def spell_code(cell: str) -> str:
    """Like `spell_words`, but "2.0E+00" is "2" as well."""
    is_scientific = re.fullmatch(r"\d(\.\d+)?e\+?0?\d", cell, re.IGNORECASE)
    return spell_words(f"{float(cell):f}" if is_scientific else cell)


def read_severities(column: str, counts: Counts) -> dict[str, str]:
    """Return the meaning of each value that can be told."""
    words = {cell: spell_code(cell) for cell in counts if not cell.startswith("-")}
    numbers = {cell: word for cell, word in words.items() if word.isdecimal()}
    scale = _choose_scale(column, {word: counts[cell] for cell, word in numbers.items()})
    found = {
        cell: scale.get(word) if cell in numbers else find_meaning(word, SEVERITY_WORDS)
        for cell, word in words.items()
    }
    letters = {word for word in words.values() if len(word) == 1 and word.isalpha()}
    if not letters <= set("kabcoun"):  # they are not KABCO's
        found = {cell: meaning for cell, meaning in found.items() if words[cell] not in letters}
    missing = {cell: "unknown" for cell in counts if re.fullmatch(r"-\d+", cell)}
    return missing | {cell: meaning for cell, meaning in found.items() if meaning}


def _choose_scale(column: str, rows_by_code: dict[str, int]) -> dict[str, str]:
    for pattern, scale in SCALES.items():
        if re.fullmatch(pattern, spell_words(column)):
            return scale
    first, second, third = (rows_by_code.get(code, 0) for code in "123")
    is_rising = rows_by_code.keys() <= set("123") and first <= min(second, third) and first < third
    return WORST_FIRST if is_rising else {}


def read_road_users(column: str, counts: Counts) -> dict[str, str]:
    """Read types of person, vehicle or crash. Under a name such as CYCLIST, flags and counts."""
    name = spell_words(column)
    codes = next((own for key, own in CYCLIST_CODES.items() if re.fullmatch(key, name)), None)

    def read(cell: str) -> bool | None:
        word = spell_code(cell)
        if names_cyclist(name) and is_flag(word):
            return word not in NO and word not in ("0", "u") and not cell.startswith("-")
        if is_blank(cell) or cell.startswith("-"):
            return False
        if len(word) == 1 or word.isdecimal():
            return None if codes is None else word in codes
        return says_cyclist(word)

    found = {cell: read(cell) for cell in counts}
    return {cell: ROAD_USERS[not rides] for cell, rides in found.items() if rides is not None}
