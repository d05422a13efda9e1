"""Cells as exporters write them: codes in any spelling, lists, and nested values."""

import ast
import json
import re
import unicodedata
from collections.abc import Mapping
from contextlib import suppress
from typing import Any

import pandas as pd

from lanewise.study.sheets.cells import NO_VALUE

Counts = Mapping[str, int]  # a column's distinct values, each with its number of rows

UNSTATED = re.compile(r"unk(nown)?|undefined|not (known|available|specified|set)|tbd|\?+")
TOKEN = re.compile(r"""'(?:[^'\\]|\\.)*'|"(?:[^"\\]|\\.)*"|[^\s,:\[\]{}()'"][^,:\[\]{}()]*""")
UNREADABLE = (ValueError, SyntaxError, TypeError, RecursionError, MemoryError)


def spell_words(text: str) -> str:
    """Write "SubArterial_Road" as "sub arterial road", with no accents, and "02.0" as "2"."""
    if number := re.fullmatch(r"\+?(-?)0*(\d+)([.,]0*)?", text.strip()):
        return number[1] + number[2]
    words = unicodedata.normalize("NFKD", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", text).casefold())
    plain = "".join(letter for letter in words if not unicodedata.combining(letter))
    return re.sub(r"[\W_]+", " ", plain).strip()


def count_cells(cells: pd.Series) -> Counts:
    return {str(cell): rows for cell, rows in cells.value_counts().items()}


def is_blank(cell: str) -> bool:
    """Say whether a cell is empty, or says only that the value is not known."""
    return cell.casefold() in NO_VALUE or bool(UNSTATED.fullmatch(cell.casefold()))


def find_meaning(words: str, patterns: tuple[tuple[str, str], ...]) -> str | None:
    """Return the meaning of the first pattern that is found in the words."""
    return next((meaning for meaning, pattern in patterns if re.search(pattern, words)), None)


def split_list(cell: str) -> list[str]:
    """Return the items of "['a', 'b']", "[1, 2]" or GDAL's "(2:a,b)", or else the cell alone."""
    if listed := re.fullmatch(r"\(\d+:(.*)\)", cell):
        return listed[1].split(",")
    if not cell.startswith("["):
        return [cell]
    items = [token.strip() for token in TOKEN.findall(cell)]
    return [item[1:-1] if item[0] in "'\"" else item for item in items] or [""]


def read_nested(cell: str) -> Any:
    """Read lists and dicts as JSON, Python, NumPy or DuckDB write them. ValueError if cut short."""
    if cell.casefold() in NO_VALUE:
        return None
    with suppress(*UNREADABLE):
        return json.loads(cell)
    with suppress(*UNREADABLE):
        return ast.literal_eval(cell)
    bare = re.sub(r"\barray\((?=\[)|(?<=\])(,\s*dtype=\w+)?\)", "", cell)
    try:
        return ast.literal_eval(TOKEN.sub(_quote, re.sub(r"\}\s+\{", "}, {", bare)))
    except UNREADABLE:
        raise ValueError(cell) from None


def _quote(token: re.Match[str]) -> str:
    word = token[0].strip()
    if word[0] in "'\"" or re.fullmatch(r"-?(0|[1-9]\d*)(\.\d*)?", word):
        return word
    return "None" if word.lower() in ("none", "null", "nan") else repr(word)
