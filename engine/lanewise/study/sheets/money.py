"""Sums of money as people write them, in a file's cells or as a budget.

A budget may be "5m", "750k", "£2,500,000", "$1.2M" or "2,5 Mio €". Either decimal mark will do, and
a mark before the last three digits groups thousands. A bare number, such as 2.500, has a decimal
point. A currency must be the study's: nothing is converted.
"""

import re
import unicodedata
from contextlib import suppress
from decimal import Decimal
from typing import NamedTuple

from lanewise.errors import PlanError
from lanewise.study.sheets.cells import is_number, spell_name, spell_number
from lanewise.words import is_money

SCALES = {
    1e3: r"k|thousands?|thous|ths|tsd|tausend|tys|teur|milliers?|milhares|1_?000s?|000s?",
    1e6: r"m|mm|mn|mln|mio|mill|millions?|millionen|millones|milh(ao|oes)|milioni|miljoen",
    1e9: r"b|bn|billions?|mrd|mld|md|milliards?|milliarden?",
    1e5: r"lakhs?",
    1e7: r"cr|crores?",
}
CODES = "usd|cad|aud|nzd|gbp|eur|chf|sek|nok|dkk|pln|czk|huf|brl|mxn|inr|jpy|cny|sgd|zar"
CURRENCY = re.compile(
    rf"(?:\b(?:us|ca?|au?|nz|r|s|hk|mx))?\$|[€£¥₹]|(?:euros?|dollars?|pounds?|zł|kč|kr|{CODES})(?![a-z])"
)
UNITS = {"€": "EUR", "£": "GBP", "₹": "INR", "$": "dollars", "r$": "BRL", "us$": "USD"}
UNITS |= {"euro": "EUR", "pound": "GBP", "dollar": "dollars", "zł": "PLN", "kč": "CZK"}
HEDGES = re.compile(r"[~≈*]|\b(approx\w*|about|around|circa|ca|c|est\w*|rd|env)\b\.?|[.,]-+\s*$")
AMOUNT = r"(-?[.,]?\d(?:[\d.,'’ ]*\d)?(?:e[+-]?\d+)?)\s*([^\W\d]*)\.?"
SUM = re.compile(rf"{AMOUNT}(?:\s*(?:-|–|to|bis)\s*{AMOUNT})?")
# The currencies that a sign can stand for.
SHARED_SIGNS = {
    "dollars": "USD CAD AUD NZD SGD HKD TWD MXN BRL ARS CLP COP",
    "¥": "JPY CNY",
    "KR": "SEK NOK DKK ISK",
    **dict.fromkeys(("C$", "CA$"), "CAD"),
    **dict.fromkeys(("A$", "AU$"), "AUD"),
    **{"NZ$": "NZD", "S$": "SGD", "HK$": "HKD", "MX$": "MXN"},
}


class Money(NamedTuple):
    """A sum's digits as written and its own multiplier or None. A range has two of each."""

    figures: tuple[tuple[str, float | None], ...]
    currency: str | None


def parse_money(cell: str) -> Money | None:
    """Take apart "$1.25M", "1,2 Mio €" or "£1-2 million". Return None for anything else."""
    text = unicodedata.normalize("NFKC", cell).casefold().lstrip("'")
    text = re.sub(r"(?<![a-z])t(?=€|eur)", "k", text)  # German for a thousand euros
    bare = re.sub(r"\([a-z][^()]*\)|\b(de|d')\s*$", "", CURRENCY.sub(" ", text))
    found = SUM.fullmatch(HEDGES.sub(" ", bare).strip())
    if not found:
        return None
    figures = []
    for digits, word in ((found[1], found[2] or found[4]), (found[3], found[4])):
        if digits is None:
            continue
        scale = next(
            (s for s, p in SCALES.items() if re.fullmatch(p, spell_name(word or ""))), None
        )
        if not is_number(digits) or (word and scale is None):
            return None
        figures.append((digits, scale))
    return Money(tuple(figures), find_currency(text))


def find_currency(text: str) -> str | None:
    """Name the currency in a cell or a header, as a study's unit of cost."""
    found = CURRENCY.search(re.sub(r"[^\W\d_]{7,}(?<!dollars)|_", " ", text.casefold()))
    if not found:
        return None
    sign = found[0].removesuffix("s") if len(found[0]) > 4 else found[0]
    return UNITS.get(sign, sign.upper())


def read_cost(given: float | str, unit: str, noun: str = "budget") -> float:
    """Return a number, or text such as "£2.5m", as an amount of a study's unit of cost.

    Raises:
        PlanError: If the text is no single sum, or is not in that unit.
    """
    if not isinstance(given, str):
        return given
    with suppress(ValueError):
        return float(given)
    own, said = find_currency(unit), f"The {noun} is {given[:60]!r}"
    takes_money = is_money(unit) or own is not None
    example = "such as 2500000, 2.5m or 750k" if takes_money else "such as 12.5"
    names = "lane[- ]?km|km" if unit == "lane-km" else re.escape(unit)
    bare = re.sub(rf"(?i)(?<![a-z])({names})(?![a-z$])", " ", given)
    money = parse_money(bare) if len(given) <= 60 else None
    if money is None or len(money.figures) > 1 or "-" in money.figures[0][0][:1]:
        raise PlanError(f"{said}. Give one amount of 0 or more in {unit}, {example}.")
    [(digits, scale)] = money.figures
    if not takes_money and (scale or money.currency):
        raise PlanError(
            f"{said}, which reads as money, but this study's costs are in {unit}. Give a plain "
            f"number of {unit}, or give the study a cost book (--costs uk, us or a file)."
        )
    if money.currency and unit != "currency units" and not _may_be(money.currency, own or unit):
        raise PlanError(
            f"{said}, but this study's costs are in {unit}. Convert it to {unit} and leave the "
            "currency out, or give the study a cost book in that currency."
        )
    point, comma = (spell_number(digits, mark) for mark in ".,")
    if point and comma and re.fullmatch(r"[1-9]\d{0,2}[.,]\d{3}", digits):
        if "," in digits and (scale or 1) > 1e3:
            raise PlanError(f"{said}, which could mean two sums. Write it out in full.")
        point = comma if "." in digits and not scale and money.currency else point
    return float(Decimal(point or comma or digits) * Decimal(scale or 1))


def choose_code(currency: str, usual: str = "") -> str:
    """Turn what `find_currency` gives into a code: `usual` if the sign can mean that."""
    codes = SHARED_SIGNS.get(currency, currency).split()
    return usual if usual in codes else codes[0]


def _may_be(currency: str, other: str) -> bool:
    first, second = (set(SHARED_SIGNS.get(name, name).split()) for name in (currency, other))
    return not first.isdisjoint(second)
