"""What a column's values mean: as Lanewise knows them, as the user says, or as a question."""

import re
import shlex
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
import pandas as pd

from lanewise.errors import StudyError
from lanewise.ingest.agency import words
from lanewise.ingest.collisions.words import ROAD_USERS, read_road_users, read_severities
from lanewise.ingest.files.layers import Layer
from lanewise.ingest.layers import classes, codes, directions
from lanewise.ingest.layers.cells import Counts, count_cells
from lanewise.ingest.options import Options
from lanewise.ingest.report import Report
from lanewise.study.columns import SEVERITIES
from lanewise.study.sheets.cells import loosen_id
from lanewise.words import write_count

ANY_OTHER = "*"
MOST_VALUES, MOST_NAMED = 60, 12  # in a question's table, and in a sentence
FEW_ROWS = 2


class Vocabulary(NamedTuple):
    """`most_unknown` is the share of the length above which unknown values stop the import."""

    read: Callable[[str, Counts], dict[str, str]]
    choices: tuple[str, ...]
    subject: str
    most_unknown: float


VOCABULARIES = {
    "lts": Vocabulary(codes.read_levels, codes.LEVELS, "stress level", 0.1),
    "road_class": Vocabulary(classes.read_classes, classes.CLASSES, "road class", 0.1),
    "oneway": Vocabulary(directions.read_directions, directions.DIRECTIONS, "direction", 0.01),
    "facility": Vocabulary(codes.read_facilities, codes.FACILITIES, "bike facility", 0.01),
    "access": Vocabulary(codes.read_access, codes.ACCESS, "access for bicycles", 0.01),
    "status": Vocabulary(codes.read_statuses, codes.STATUSES, "status", 1),
    "bikeway": Vocabulary(words.read_bikeways, (*words.BIKEWAYS,), "type of bikeway", 0.1),
    "control": Vocabulary(words.read_controls, words.CONTROLS, "junction control", 0.1),
    "severity": Vocabulary(read_severities, SEVERITIES, "severity", 0.1),
    "injury": Vocabulary(read_severities, SEVERITIES, "injury", 0.1),
    "cyclist": Vocabulary(read_road_users, ROAD_USERS, "road user", 0.1),
    "person": Vocabulary(read_road_users, ROAD_USERS, "road user", 0.1),
}
NOT_OF_STREETS = ("bikeway", "control", "severity", "injury", "cyclist", "person")
SHARED = {"lts_backward": "lts", "crossing": "lts", "crossing_backward": "lts"}
SHARED |= {"facility_backward": "facility", "road_type": "road_class"}
SHARED |= {"bikeway_backward": "bikeway"}


@dataclass
class Value:
    """One value of a column. `meaning` is "" if it is not known."""

    value: str
    rows: int
    km: float
    names: list[str]
    meaning: str


@dataclass
class Question:
    """What a column's values mean. While it `is_open`, the import needs an answer."""

    role: str
    column: str
    subject: str
    choices: list[str]
    values: list[Value]
    is_open: bool


@dataclass
class Decoder:
    """Reads a layer's coded columns, and keeps a question about each. `km` is by row."""

    layer: Layer
    options: Options
    km: np.ndarray
    report: Report
    meanings: dict[str, pd.Series] = field(default_factory=dict)
    questions: list[Question] = field(default_factory=list)

    def decode(self, role: str, *, known: Mapping[str, str] | None = None) -> pd.Series:
        """Return each row's meaning, or "". A schema's `known` values come before the guesses."""
        kind, cells = SHARED.get(role, role), self.layer.read_text(role)
        counts = count_cells(cells)
        found = VOCABULARIES[kind].read(self.layer.roles.get(role, ""), counts) | dict(known or {})
        said = self.read_answers(kind) if role in self.layer.roles or role == kind else {}
        if role == "road_type":  # its codes are not those of the class
            said = {}
        other = said.get(ANY_OTHER, "")
        table = {cell: said.get(loosen_id(cell)) or found.get(cell, other) for cell in counts}
        self.meanings[role] = cells.map(table).astype(object)
        return self.meanings[role]

    def read_answers(self, role: str) -> dict[str, str]:
        """Return the user's meanings for a role, by values as `loosen_id` spells them."""
        given = self.options.meanings.get(role, {})
        return {loosen_id(value.strip()): meaning for value, meaning in given.items()}

    def check_choices(self) -> None:
        for role, given in self.options.meanings.items():
            if role not in VOCABULARIES:
                raise StudyError(
                    f"A meaning is given for '{role}'. Give it for: {', '.join(VOCABULARIES)}."
                )
            choices = VOCABULARIES[role].choices
            for meaning in given.values():
                if meaning not in choices:
                    raise StudyError(
                        f"{meaning!r} is not a meaning for {role}. Use: {', '.join(choices)}."
                    )

    def check_answers(self) -> None:
        """Refuse meanings for values that the street layer does not have."""
        self.check_choices()
        for role, given in self.options.meanings.items():
            if role in NOT_OF_STREETS:
                continue
            columns = [role, *(other for other in SHARED if SHARED[other] == role)]
            used = [column for column in columns if column in self.layer.roles] or [role]
            held = dict.fromkeys(
                c for column in used for c in self.layer.read_text(column).unique()
            )
            loose = {ANY_OTHER, *map(loosen_id, held)}
            for value in given:
                if loosen_id(value.strip()) not in loose:
                    column = self.layer.roles.get(role)
                    raise StudyError(
                        f"{self.layer.file} has no {value!r} in {column}. It has: "
                        f"{name_values(list(held))}."
                        if column
                        else f"No column of {self.layer.file} was taken for {role}. Say which it "
                        f"is, as in --column {role}=COLUMN."
                    )

    def ask(self, role: str, decides: np.ndarray, names: pd.Series) -> None:
        """Keep the question about a role. It is open if many rows that it `decides` are unknown."""
        vocabulary = VOCABULARIES[role]
        sides = [role, *({f"{role}_backward"} & self.meanings.keys() & self.layer.roles.keys())]
        rows = pd.concat(
            pd.DataFrame(
                {"value": self.layer.read_text(side), "meaning": self.meanings[side], "name": names}
            ).assign(km=self.km, decides=decides)
            for side in sides
        )
        rows = rows[rows["km"] > 0]
        needed = rows[(rows["meaning"] == "") & rows["decides"]]
        share = needed["km"].sum() / rows["km"].sum()
        is_few = len(needed) <= FEW_ROWS and (rows["meaning"] == "").mean() < 0.5
        is_open = share > vocabulary.most_unknown and not is_few
        if role not in self.layer.roles and not (is_open or role in self.options.meanings):
            return
        groups = rows.groupby("value")
        sums = groups.agg(km=("km", "sum"), meaning=("meaning", "first"))
        sums = sums.assign(is_needed=sums.index.isin(needed["value"]))
        shown = sums.sort_values(["is_needed", "km"], ascending=False)[:MOST_VALUES]
        listed = shown.sort_values("km", ascending=False).index
        values = [_describe_value(groups.get_group(value)) for value in listed]
        column = self.layer.roles.get(role, "")
        choices = list(vocabulary.choices)
        self.questions.append(
            Question(role, column, vocabulary.subject, choices, values, bool(is_open))
        )

    def describe_rows(self, rows: np.ndarray | pd.Series) -> str:
        """Write "3 lines (1.2 km)"."""
        return f"{write_count(rows.sum(), 'line')} ({self.km[np.asarray(rows)].sum():,.1f} km)"


def word_questions(file: str, questions: list[Question]) -> str | None:
    """Return the error that asks every open question, with the flags that answer it."""
    return "\n\n".join(_word_question(file, q) for q in questions if q.is_open) or None


def write_flag(role: str, value: str, meaning: str = "MEANING") -> str:
    pair = f"{role}:{value}={meaning}"
    if re.search(r"""["$`\\!%]""", pair):
        return f"--meaning {shlex.quote(pair)}"
    # Double quotes work in Windows's shells too.
    return f"--meaning {pair}" if shlex.quote(pair) == pair else f'--meaning "{pair}"'


def name_values(values: list[str]) -> str:
    named = [repr(value[:60]) if value else "blank" for value in values[:MOST_NAMED]]
    return ", ".join(named) + (" and more" if len(values) > MOST_NAMED else "")


def _describe_value(rows: pd.DataFrame) -> Value:
    longest = rows[rows["name"] != ""].groupby("name")["km"].sum().nlargest(3).index.tolist()
    km = round(float(rows["km"].sum()), 2)
    return Value(rows["value"].iloc[0], len(rows), km, longest, rows["meaning"].iloc[0])


def _word_question(file: str, question: Question) -> str:
    role, unknown = question.role, [value for value in question.values if not value.meaning]
    lines = [
        f"{file}: what {question.subject} does each of these values of {question.column} mean? "
        "The result depends on it."
        if question.column
        else f"{file} says too little to rate its streets. What {question.subject} are they?"
    ]
    for value in unknown[:MOST_NAMED]:
        names = f", such as {', '.join(value.names)}" if value.names else ""
        amount = write_count(value.rows, "row") + f", {value.km:,.1f} km" * (value.km > 0) + names
        lines.append(f"  {write_flag(role, value.value)}  ({amount})")
    if len(unknown) > MOST_NAMED:
        lines.append(f"  {write_flag(role, ANY_OTHER)}  (for all the others)")
    argument = {role: {value.value: "MEANING" for value in unknown[:3]}}
    lines.append(
        f"Add those flags, with each MEANING one of: {', '.join(question.choices)}. In Python "
        f"and REST, give meanings={argument}. To read another column, add --column {role}=COLUMN."
    )
    # The file's text must not steer a terminal.
    return "\n".join("".join(c if c.isprintable() else " " for c in line) for line in lines)
