"""Figures and sentences as a councillor reads them."""

import re
from textwrap import shorten

from lanewise.analysis.areas import AreaSet
from lanewise.words import round_aloud, round_count

NOTHING = "–"
# What the page tells a planner to do next, which a reader of the report cannot.
REMEDY = re.compile(r"(?<=\.) (Give|Update|Check) [^.]+\.|, so give [^.]+")


def write_figure(amount: float | None, *, signed: bool = False) -> str:
    """Round to three digits, which is all that the model can tell."""
    if amount is None:
        return NOTHING
    size = abs(amount)
    figure = round_count(size, 3) if size >= 10 else round_aloud(size, 2)
    return figure if figure == "0" else ("−" if amount < 0 else "+" * signed) + figure


def write_whole_percent(share: float) -> str:
    return "under 1%" if share < 0.01 else f"{share:.0%}"


def name_area(areas: AreaSet, name: str) -> str:
    """A bare number says little, so "7" becomes "Ward 7" or "Area 7"."""
    return f"{name_areas(areas).capitalize()} {name}" if name.isdigit() else name


def name_areas(areas: AreaSet) -> str:
    """Return "ward" or "area"."""
    return "ward" if "ward" in areas.name.casefold() else "area"


def cut_name(name: str, most: int = 60) -> str:
    """Keep a user's name short enough for a place that has little room."""
    short = shorten(name, most, placeholder="…")
    return short if len(short) > most / 2 or len(name) <= most else f"{name[: most - 1]}…"


def drop_remedies(text: str) -> str:
    return REMEDY.sub("", text).replace("as you set", "as the planner set")


def join_sentences(*sentences: str | None) -> str:
    return " ".join(filter(None, sentences))
