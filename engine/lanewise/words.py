"""Wording that every layer shares."""

import re
from collections.abc import Sequence
from decimal import ROUND_HALF_UP, Context

# The page's words.ts has the same table. Other currencies are written by their codes.
CURRENCY_SIGNS = {"GBP": "£", "USD": "$", "dollars": "$", "EUR": "€", "INR": "₹", "JPY": "¥"}
CURRENCY_SIGNS |= {"CAD": "CA$", "AUD": "A$", "NZD": "NZ$", "BRL": "R$", "MXN": "MX$"}


def write_amount(amount: float) -> str:
    if abs(amount) >= 100:
        return f"{amount:,.0f}"
    return f"{amount:.3g}" if abs(amount) >= 0.001 else "0"


def is_money(unit: str) -> bool:
    """Say whether a study's unit of cost is a currency, such as GBP, rather than lane-km."""
    return bool(re.fullmatch(r"[A-Z]{3}|dollars|currency units|[£$€₹¥]", unit))


def write_cost(amount: float, unit: str, *, exact: bool = False) -> str:
    """Write "£1.25m", "$850k", "CHF 40k" or "12.5 lane-km", to three digits, as the page does.

    `exact` keeps every digit, as in "£1,254,300", for a message that compares two close sums.
    """
    figure = f"{round(abs(amount), 2 if is_money(unit) else 6):,.15g}"
    if not exact:
        figure = _shorten(abs(amount)) if is_money(unit) else write_amount(abs(amount))
    minus = "-" if amount < 0 and figure != "0" else ""
    if not is_money(unit) or unit == "currency units":
        return f"{minus}{figure} {unit}"
    return f"{minus}{CURRENCY_SIGNS.get(unit, unit + ' ' * unit.isalpha())}{figure}"


def write_budget(amount: float, unit: str) -> str:
    """Write a sum that someone chose: in short if that loses nothing, or else in full."""
    is_round = is_money(unit) and _round_digits(amount, 3) == amount
    return write_cost(amount, unit, exact=not is_round)


def write_count(count: float, thing: str) -> str:
    """Write "1 zone" or "1,200 zones"."""
    return f"{count:,.0f} {thing}{'s' * (round(count) != 1)}"


def write_list(things: Sequence[str], *, most: int = 3) -> str:
    if len(things) > most:
        things = [*things[:most], f"{len(things) - most} more"]
    return " and ".join(filter(None, [", ".join(things[:-1]), *things[-1:]]))


def write_rise(percent: float) -> str:
    """Write "+12.3%" or "+1,229%", as the page does."""
    return f"{percent:+,.{int(abs(percent) < 100)}f}%"


def write_share(share: float) -> str:
    """Write a share from 0 to 1 as "12%", or as "0.4%" if it is small."""
    return round_shares(share, share)[0]


def round_aloud(amount: float, digits: int = 2) -> str:
    """Write 12,345 as "12,000" and 0.374 as "0.37"."""
    return write_amount(_round_digits(amount, digits))


def round_count(amount: float, digits: int = 2) -> str:
    """As `round_aloud`, but whole. It rounds once: 365.2 is "370", not "360" by way of 365."""
    return round_aloud(round(amount) if abs(amount) < 10**digits else amount, digits)


def round_change(before: float, after: float) -> tuple[str, str]:
    """Round two amounts to the fewest digits, from two up, that agree with their rise in per cent.

    So 113,000 and 149,000, a rise of 32%, do not become 110,000 and 150,000.
    """
    for digits in range(2, 10):
        if _keeps_rise(before, after, *(_round_digits(x, digits) for x in (before, after))):
            break
    return round_aloud(before, digits), round_aloud(after, digits)


def round_shares(before: float, after: float, *, with_rise: bool = False) -> tuple[str, str]:
    """Write two shares, from 0 to 1, in whole per cent, or in tenths if the change needs them.

    `with_rise` is for shares that are shown beside their rise in per cent.
    """
    before, after = 100 * before, 100 * after
    keeps = _keeps_rise if with_rise else _keeps_change
    places = 0 if keeps(before, after, round(before), round(after)) else 1

    def write(percent: float) -> str:
        shown = round(percent, places if 1 <= percent <= 99 else 1)
        if shown == 0 and percent > 0:
            return "under 0.1%"
        return "over 99.9%" if shown == 100 and percent < 100 - 1e-7 else f"{shown:g}%"

    return write(before), write(after)


def _shorten(amount: float) -> str:
    """Write 1,254,300 as "1.25m". Halves go up, as in a browser."""
    rounded = float(Context(prec=3, rounding=ROUND_HALF_UP).create_decimal(float(amount)))
    scale, letters = next(
        (step for step in ((1e9, "bn"), (1e6, "m"), (1e3, "k")) if rounded >= step[0]), (1, "")
    )
    return write_amount(rounded / scale) + letters


def _round_digits(amount: float, digits: int) -> float:
    return float(f"{amount:.{digits}g}")


def _keeps_rise(before: float, after: float, said_before: float, said_after: float) -> bool:
    """Say whether the rise stays within half a point, or within a hundredth of a larger one."""
    if before <= 0 or said_before <= 0:
        return before <= 0 and _keeps_change(before, after, said_before, said_after)
    rise, said = after / before - 1, said_after / said_before - 1
    is_close = abs(said - rise) < max(0.005, rise / 100)
    return is_close and _keeps_change(before, after, said_before, said_after)


def _keeps_change(before: float, after: float, said_before: float, said_after: float) -> bool:
    """Say whether rounding has moved the difference by a fifth at most."""
    change = after - before
    return abs(said_after - said_before - change) <= abs(change) / 5 + 1e-9 * abs(before)
