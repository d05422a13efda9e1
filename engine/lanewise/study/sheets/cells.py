"""Numbers, yes-or-no answers and ids, as spreadsheets and people write them."""

import re
import unicodedata
from collections.abc import Iterable
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    import pandas as pd

PLAIN_NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?", re.ASCII)
POINT_NUMBER = re.compile(r"[+-]?([1-9]\d{0,2}(,\d{2,3})*,\d{3}|\d*)(\.\d*)?([eE][+-]?\d+)?")
COMMA_NUMBER = re.compile(r"[+-]?([1-9]\d{0,2}(\.\d{3})+|\d*)(,\d*)?([eE][+-]?\d+)?")
SPACED_GROUPS = re.compile(r"(?<=\d)[\s'’](?=\d{3}(?!\d))|(?<=^[+-])\s+")
UNITS = re.compile(r"^(?:R?\$|[€£¥])\s*|\s*[€£¥$%]$")
WIDE_DIGITS = str.maketrans("０１２３４５６７８９．，－−", "0123456789.,--")
ROUNDED_ID = re.compile(r"\d([.,]\d+)?E\+\d\d", re.IGNORECASE)

# What statistics offices and spreadsheets put where there is no value.
NO_VALUE = frozenset(
    {"", "-", "–", "—", ".", "..", "...", "…", "x", "(x)", "*", "/", ":"}
    | {"na", "n/a", "n.a.", "#n/a", "nan", "null", "<null>", "none", "\\n"}
)
YES = frozenset({"true", "yes", "y", "t", "wahr", "ja", "vrai", "oui", "sim", "si", "sí", "vero"})
NO = frozenset({"false", "no", "n", "f", "falsch", "nein", "faux", "non", "não", "falso"})


def spell_number(cell: str, decimal: str) -> str | None:
    """Rewrite "1 234,5" as "1234.5" given the decimal mark, or return None if it is no number."""
    if cell.isascii() and cell.isdecimal():
        return cell
    text = SPACED_GROUPS.sub("", UNITS.sub("", cell.lstrip("'")).translate(WIDE_DIGITS))
    if not (POINT_NUMBER if decimal == "." else COMMA_NUMBER).fullmatch(text):
        return None
    text = text.replace("," if decimal == "." else ".", "").replace(",", ".")
    return text if PLAIN_NUMBER.fullmatch(text) else None


def is_number(cell: str) -> bool:
    """Say whether the cell is a number with either decimal mark."""
    return bool(PLAIN_NUMBER.fullmatch(cell) or spell_number(cell, ".") or spell_number(cell, ","))


def detect_decimal(cells: Iterable[str]) -> str | None:
    """Return the decimal mark that the cells show: "1,5" shows a comma, "1,500" nothing."""
    votes = 0
    for cell in cells:
        if len(cell) < 32 and ("," in cell or "." in cell):
            votes += bool(spell_number(cell, ".")) - bool(spell_number(cell, ","))
            if abs(votes) > 20:
                break
    return None if votes == 0 else "." if votes > 0 else ","


def loosen_id(cell: str) -> str:
    """Reduce an id to what survives a spreadsheet, so that 013, 13.0 and 13 compare equal."""
    text = cell.lstrip("'")
    if text.isdecimal():
        return text.lstrip("0") or "0"
    if re.fullmatch(r"\d{1,3}([,. \xa0\u202f'’]\d{3})+([.,]0{1,2})?", text):
        text = re.sub(r"\D", "", re.sub(r"[.,]0{1,2}$", "", text))
    whole = re.fullmatch(r"0*(\d+)([.,]0+)?", text)
    return whole[1] if whole else unicodedata.normalize("NFC", text).casefold()


def loosen_name(name: str) -> str:
    """Reduce a column's name so that "From Node" and "from_node" compare equal."""
    return re.sub(r"[\W_]+", "", name.casefold())


def spell_name(column: str) -> str:
    """Write a column's name in plain lower case, with "_" between its words."""
    words = re.sub(r"(?<=[a-z])(?=[A-Z])", "_", column).casefold()
    plain = "".join(c for c in unicodedata.normalize("NFKD", words) if not unicodedata.combining(c))
    return re.sub(r"[\W_]+", "_", plain).strip("_")


def list_ids(ids: Iterable[object]) -> tuple[str, ...]:
    """Take ids as text. One string is one id, not its letters."""
    return (ids,) if isinstance(ids, str) else tuple(map(str, ids))


def make_unique(ids: "pd.Series", mark: str) -> "pd.Series":
    """Leave each id to its first row, and number the later ones: a, a-2, a-3."""
    while (is_repeat := ids.duplicated()).any():
        ids = ids.mask(is_repeat, ids + mark + (ids.groupby(ids).cumcount() + 1).astype("str"))
    return ids
