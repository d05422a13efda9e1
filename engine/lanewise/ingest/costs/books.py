"""Laying a city's own values over a cost book.

A city's book may give only what differs. The rest comes from the book that it names as its `base`,
or else from the study's present book, the shipped one in its currency, or the one for its place:
`uk` in the United Kingdom and `us` anywhere else.

- Prices that come from the base are multiplied by `multiplier`, for inflation or as an exchange
  rate. A book in another currency than its base needs one, unless it prices all that it offers.
- A new `price` with no `one_side` keeps the base's ratio between the two.
- A changed price loses the base's `source`.
"""

from collections.abc import Mapping
from typing import Any

import shapely

from lanewise.errors import StudyError
from lanewise.rating.works.cost_books import (
    BOOKS,
    LIMITS,
    CostBook,
    check_number,
    is_currency,
    load_cost_book,
)
from lanewise.study.sheets.cells import loosen_name
from lanewise.words import write_list

AUTOMATIC, NO_BOOK = "auto", "lane-km"
NAMES = (*BOOKS, AUTOMATIC, NO_BOOK)
SETTINGS = ("name", "currency", "price_year", "contingency", "base", "multiplier")
NULLABLE = ("one_side", *LIMITS)  # elsewhere, null is as good as left out
BY_PLANNER = "the planner"
# Drawn through the sea, and roughly along the Irish border.
UNITED_KINGDOM = shapely.from_wkt(
    "POLYGON ((-6.1 54, -6.37 54.11, -6.65 54.04, -6.63 54.17, -7.03 54.42, -7.3 54.12, "
    "-7.62 54.14, -8.18 54.46, -7.55 54.75, -7.4 55.02, -6.96 55.19, -6.8 55.5, -9 56.5, -9 61, "
    "2.2 61, 2.2 51.4, 1.3 50.7, -2 50.2, -6.8 49.6, -6.8 50.3, -5.6 52, -5.4 53.8, -6.1 54))"
)


def suggest_book(lon: float, lat: float) -> str:
    """Name the shipped book for a place."""
    return "uk" if shapely.contains_xy(UNITED_KINGDOM, lon, lat) else "us"


def revise_book(
    changes: Mapping[str, Any], usual: CostBook, *, by: str = BY_PLANNER, converting: bool = False
) -> CostBook:
    """Return the whole book. `by` names the file that the changes are from.

    `usual` is the base if they imply none or, when `converting` it, even if their currency does.
    """
    where = "The cost book" if by == BY_PLANNER else by
    given = {key: value for key, value in changes.items() if value is not None}
    if unknown := [key for key in given if key not in (*SETTINGS, "treatments")]:
        raise StudyError(
            f"{where}: there is no setting {unknown[0]!r}. Use: {', '.join(SETTINGS)}, treatments."
        )
    currency = str(given.get("currency", "")).strip().upper()
    if currency and not is_currency(currency):
        raise StudyError(f"{where}: 'currency' is {currency[:40]!r}. Give its code, like EUR.")
    base = _choose_base(given.get("base"), "" if converting else currency, usual, where)
    currency = currency or base.currency
    multiplier = check_number(given.get("multiplier", 1), f"{where}: 'multiplier'", positive=True)
    own, treatments = given.get("treatments", {}), base.to_json()["treatments"]
    if not isinstance(own, Mapping) or not all(isinstance(e, Mapping) for e in own.values()):
        raise StudyError(f"{where}: write 'treatments' as in " + '{"track": {"price": 900}}.')
    if unknown := [key for key in own if key not in treatments]:
        raise StudyError(
            f"{where}: there is no treatment {unknown[0]!r}. Use: {', '.join(treatments)}."
        )
    borrowed, is_converted = [], currency != base.currency
    for key, entry in treatments.items():
        changed = {k: v for k, v in own.get(key, {}).items() if v is not None or k in NULLABLE}
        if "price" not in changed and changed.get("offered", entry["offered"]):
            borrowed.append(key)
        label = f"{where}, '{key}'"
        treatments[key] = _revise_price(entry, changed, multiplier, is_converted, by, label)
    if is_converted and borrowed and "multiplier" not in given:
        raise StudyError(
            f"{where} is in {currency}, but has no price for {write_list(borrowed, most=10)}. Give "
            f"those, or a 'multiplier' that turns {base.currency} into {currency}."
        )
    book = base.to_json() | {key: given[key] for key in SETTINGS[:4] if key in given}
    book |= {"currency": currency, "treatments": treatments}
    if book != base.to_json() and book["name"] in BOOKS:  # it must not pass for the shipped one
        book["name"] = f"{book['name']}, edited" if by == BY_PLANNER else by
    return load_cost_book(book, where=where)


def list_doubts(book: CostBook) -> list[str]:
    """Return warnings about prices that suggest a wrong unit, in any currency."""
    prices = {key: entry.price for key, entry in book.treatments.items() if entry.offered}
    crossing = max((prices.pop(key, 0) for key in ("refuge", "signal")), default=0)
    doubts = []
    if dear := [key for key, price in prices.items() if 0 < crossing < 10 * price]:
        doubts.append(
            f"In the cost book, ten metres of {write_list(dear, most=10)} cost more than a "
            "crossing. Streets are priced by the metre, and crossings in whole sums."
        )
    if free := [key for key, entry in book.treatments.items() if entry.offered and not entry.price]:
        doubts.append(f"In the cost book, {write_list(free, most=10)} can be had for nothing.")
    return doubts


def _choose_base(name: object, currency: str, usual: CostBook, where: str) -> CostBook:
    if name is not None:
        if loosen_name(str(name)) not in BOOKS:
            raise StudyError(f"{where}: 'base' is {name!r}. Use {' or '.join(BOOKS)}.")
        return load_cost_book(loosen_name(str(name)))
    books = (usual, *map(load_cost_book, BOOKS))
    return next((book for book in books if book.currency == currency), usual)


def _revise_price(
    entry: dict[str, Any],
    changed: dict[str, Any],
    multiplier: float,
    is_converted: bool,
    by: str,
    label: str,
) -> dict[str, Any]:
    if (price := changed.pop("price", None)) is None:
        price = round(entry["price"] * multiplier, 2)
        source = entry["source"] + f"; times {multiplier:g}" * (multiplier != 1)
        source += "; not converted" * (is_converted and multiplier == 1)
    else:
        price = check_number(price, f"{label}: 'price'")
        source = entry["source"] if price == entry["price"] and not is_converted else f"Set by {by}"
    one_side = entry["one_side"]
    if one_side is not None and price != entry["price"]:
        one_side = round(price * one_side / entry["price"], 2) if entry["price"] else price / 2
    if changed.get("one_side", one_side) not in (one_side, entry["one_side"]):
        source = f"Set by {by}"
    if changed.get("source") in (None, "", entry["source"]):
        changed["source"] = source
    return entry | {"price": price, "one_side": one_side} | changed
