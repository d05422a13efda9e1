"""Guessing which columns of a police file hold the crash's id, date, severity and cyclists."""

import re
from collections.abc import Callable, Sequence

from lanewise.ingest.collisions import words
from lanewise.ingest.layers.cells import count_cells, is_blank, spell_words
from lanewise.study.sheets.tables import Table

ANYONE = ("killed", "seriously_injured", "injured")  # counts of people in the crash
RIDERS = tuple(f"cyclists_{role}" for role in ANYONE)
ANY_CYCLIST = {"cyclist", "cyclists_injured"}  # counts of the dead alone would miss most cyclists
COLLISION_ROLES = ("id", "date", "severity", "injury", "cyclist", "person", *ANYONE, *RIDERS)

# Patterns are tried in order against a whole name, as `spell_words` writes it.
CRASH = r"(crash|collision|accident|acc|incident|case|report|event|unfall|ongeval|sinistro)"
NUMBER = r"(id|index|no|nr|num|nbr|number|key|ref|reference|ref no)"
PERSON = r"(person|per|casualty|victim|party|participant|inv|road ?user|user|unit|bike|cyclist)"
LABEL = r"( ?(name|desc|description|label|text))?"
NAMES = {
    "id": [
        rf"{CRASH} ?(record |report )?{NUMBER}|st case|u ?ident\w*|num acc|crn|inc ?key",
        rf".*\b{CRASH} ?{NUMBER}|crash|collision|accident|case|ccn",
        r"id|reference|ref",
    ],
    "date": [
        rf"({CRASH}|occ|occurrence) ?(date|dt|datum)( ?time)?|date( ?time)?|datum|fecha|data",
        rf"({CRASH}|occ|u)? ?(year|yr|jahr|jaar)|annee|an|an[ny]?o",
        r"(?!.*(birth|proc|updat|modif|edit|creat|death|load)).*(date|datum|timestamp).*",
    ],
    "severity": [
        rf"({CRASH}|max|highest|most) ?(injury )?(severity|sev|svrty|class|severe injury){LABEL}",
        r"ac ?class|u ?kategorie|kabco",
        rf"(?!{PERSON}|inj).*(sever(ity|idad)|svrty|kabco|gravi[td]|schwere|afloop|outcome).*",
        rf"{CRASH} ?(type|category)|category|class",
    ],
    "injury": [
        rf"({PERSON} ?(degree of )?(severity|injury)|inj(ury)? ?sev(erity)?|injury|grav){LABEL}",
        rf"({PERSON} )?inj(ury)? ?(class|level|status|type|degree|severity|code)\w*{LABEL}",
    ],
    "person": [
        rf"((?!bike|cyclist){PERSON} ?(type?|role|mode)|road ?user|involvement( type)?){LABEL}",
        r"(travel |transport )?mode( of (travel|transport))?|role|veh(icle)? ?type",
    ],
}
# What may stand beside "cyclist" or "killed" in the name of a flag or a count.
FILLERS = (
    r"\b(is|ist|has|any|of|n|no|nb|nr|num|number|count|cnt|tot|total|sum|flag|fl|ind|yn|os|anzahl"
    r"|involved|involvement|related|suspected|persons?|people|crash|collision|accident|pedal)\b"
)
TYPES = r"type|mode|vehicle|\bveh|harm|event|involve|unit|party|categor|class|manner"
PLACES = r"road(?! ?user)|street|lane|way|path|facil|locat|surface|control"  # as in "Bike lane"
SAMPLE = 500  # of a column's distinct values


def guess_collision_roles(table: Table, given: dict[str, str]) -> dict[str, str]:
    """Return columns for the roles that are not `given`."""
    roles: dict[str, str] = {}
    names = {column: spell_words(column) for column in table.rows.columns}

    def offer(role: str, columns: Sequence[str], rate: Callable[[str], float]) -> None:
        free = [c for c in dict.fromkeys(columns) if c not in (*given.values(), *roles.values())]
        if role not in given and free and rate(best := max(free, key=rate)) > 0:
            roles[role] = best

    def named(role: str) -> list[str]:
        return [c for own in NAMES[role] for c, name in names.items() if re.fullmatch(own, name)]

    def list_values(column: str) -> list[str]:
        return [cell for cell in table.rows[column].unique()[:SAMPLE] if not is_blank(cell)]

    def is_count(column: str) -> bool:
        return all(words.is_flag(words.spell_code(cell)) for cell in list_values(column))

    def rate_severity(column: str) -> float:
        """Words come before codes, and codes that must be asked about come last."""
        found = words.read_severities(column, count_cells(table.rows[column]))
        told = {cell for cell, meaning in found.items() if meaning != "unknown"}
        if any(not words.spell_code(cell).isdecimal() for cell in told):
            return 3 + len({found[cell] for cell in told} & {"fatal", "serious"})
        is_vague = re.search(r"(type|category|class)$", names[column])
        return 0 if is_vague or not list_values(column) else 2 if told else 1

    def rate_person(column: str) -> float:
        found = words.read_road_users(column, count_cells(table.rows[column]))
        is_worded = any(not cell.isdecimal() for cell in found if found[cell] == "cyclist")
        return bool(list_values(column)) + ("cyclist" in found.values()) + is_worded / 2

    def count_cyclists(column: str) -> float:
        counts = count_cells(table.rows[column])
        return sum(n for cell, n in counts.items() if words.says_cyclist(spell_words(cell)))

    for role in ("id", "date"):
        offer(role, named(role), lambda column: bool(list_values(column)))
    for role in ("injury", "severity"):
        offer(role, named(role), rate_severity)
    counted = {column: _name_count(name) for column, name in names.items()}
    for role in ("cyclist", *RIDERS, *ANYONE):
        offer(role, [column for column in names if counted[column] == role], is_count)
    offer("person", named("person"), rate_person)
    has_people = "person" in roles and len(list_siblings(table, roles["person"])) == 1
    if not (ANY_CYCLIST & {*roles} or has_people or words.is_of_cyclists(table.file)):
        typed = [c for c in names if re.search(TYPES, names[c]) and not re.search(PLACES, names[c])]
        worded = [column for column in names if counted[column] == "cyclist"]
        offer("cyclist", [*worded, *typed], count_cyclists)
    return roles


def list_siblings(table: Table, column: str) -> list[str]:
    """Return a column such as "Vehicle 1" with "Vehicle 2" and the rest."""
    stem = re.sub(r"\d+", "", column)
    return [other for other in table.rows.columns if re.sub(r"\d+", "", other) == stem]


def _name_count(name: str) -> str | None:
    """Return the role of a flag or count with this name, if the name says nothing else."""
    kinds = (words.KILLED, words.SERIOUS, words.INJURED)
    rest = re.sub(FILLERS, "", name)
    others = re.sub(rf"\w*({'|'.join((*kinds, words.CYCLE, 'minor|slight'))})\w*", "", rest)
    if others.strip() or re.search(words.MOTORCYCLE + f"|{PLACES}|impair|type| no$", name):
        return None
    roles = RIDERS if words.names_cyclist(name) else ANYONE
    found = (role for role, kind in zip(roles, kinds, strict=True) if re.search(kind, rest))
    return next(found, "cyclist" if roles is RIDERS else None)
