"""The costs in a city's own list of candidates: read, completed and checked for sense."""

import re
from dataclasses import dataclass

import numpy as np
import pandas as pd

from lanewise.errors import StudyError
from lanewise.ingest.files.amounts import GROUPED, choose_decimal, read_scale
from lanewise.ingest.files.layers import Layer
from lanewise.ingest.report import Report
from lanewise.study.sheets.cells import detect_decimal, spell_number
from lanewise.study.sheets.money import Money, find_currency, parse_money
from lanewise.words import write_amount, write_count

MOST_NAMED = 50
OUTLIER = 100  # times more or less for each lane-km than the median
# For a lane-km in dollars, euros or pounds: less than paint costs, and more than a bridge does.
PLAUSIBLE = (500, 200_000_000)
USUAL_CURRENCIES = ("dollars", "USD", "CAD", "AUD", "NZD", "EUR", "GBP", "CHF")
MOST_SCALED = 1e9  # a typical project above this was not written in the header's thousands


@dataclass(frozen=True)
class Costs:
    """By row of the file: its cost or NaN. `currency` is None unless the file names one."""

    amounts: pd.Series
    currency: str | None


def read_costs(layer: Layer, report: Report) -> Costs:
    """Read the cost column. A cell with no figure, such as "TBD", has no cost yet."""
    column, file = layer.roles["cost"], layer.file
    cells = layer.read_text("cost")
    sums = {cell: parse_money(cell) for cell in cells.unique().tolist() if re.search(r"\d", cell)}
    read = {cell: money for cell, money in sums.items() if money}
    bad = [cell for cell in sums if cell not in read or read[cell].figures[0][0].startswith("-")]
    if bad:
        listed = name_all([f"row {n}: {cell[:40]!r}" for n, cell in cells[cells.isin(bad)].items()])
        raise StudyError(
            f"{file}, field '{column}': these are not costs of 0 or more: {listed}. Write each "
            "like 1250000 or 1.25M, or empty it to have it estimated. If the cost is in another "
            "column, give --column projects:cost=COLUMN."
        )
    scale = read_scale(column, letters=True)
    found = [money.currency for money in read.values()] + [find_currency(column)]
    currencies = list(dict.fromkeys(filter(None, found)))
    mark = _choose_mark(layer, read, currencies, is_scaled=scale > 1)

    def add_up(money: Money, scale: float) -> float:
        values = [_read_figure(digits, mark) * (own or scale) for digits, own in money.figures]
        return round(sum(values) / len(values), 6)

    if scale > 1 and read:
        if np.median([add_up(money, scale) for money in read.values()]) > MOST_SCALED:
            scale = 1
            report.warn(f"{file}: '{column}' looks like whole sums already, so was not multiplied.")
        else:
            report.notes.append(f"{file}: '{column}' was multiplied by {scale:,.0f}.")
    if ranges := [cell for cell, money in read.items() if len(money.figures) > 1]:
        report.notes.append(f"{file}: a range of costs, like {ranges[0]!r}, counts at its middle.")
    if len({"dollars" if unit[-1] == "D" else unit for unit in currencies}) > 1:
        report.warn(
            f"{file} has costs in {' and '.join(currencies)}. Convert them to one currency."
        )
    amounts = cells.map({cell: add_up(money, scale) for cell, money in read.items()}).astype(float)
    return Costs(amounts, next(iter(currencies), None))


def _choose_mark(
    layer: Layer, read: dict[str, Money], currencies: list[str], *, is_scaled: bool
) -> str:
    """Return the decimal mark. Money has no third decimal, unless it is in thousands or more."""
    figures = [figure for money in read.values() for figure in money.figures]
    if shown := detect_decimal(digits for digits, _ in figures):
        return shown
    doubtful = [(digits, scale) for digits, scale in figures if GROUPED.fullmatch(digits)]
    if layer.table.is_decimal_given or not doubtful:
        return layer.table.decimal or "."
    if {"dollars", "USD", "GBP"} & set(currencies) and "," in doubtful[0][0]:
        return "."
    digits, scale = doubtful[0]
    own, other = (".", ",") if "." in digits else (",", ".")
    if (scale or read_scale(layer.roles["cost"], letters=True)) >= 1e6:
        return own
    if scale or is_scaled:
        return "." if {"dollars", "USD", "GBP"} & set(currencies) else other
    return other if currencies else choose_decimal(layer.table, layer.read_text("cost"))


def _read_figure(digits: str, mark: str) -> float:
    """A figure that can only be read with the other mark is read with that."""
    return float(spell_number(digits, mark) or spell_number(digits, ".,"[mark == "."]) or "nan")


def estimate_missing(projects: pd.DataFrame, given: pd.Series, report: Report) -> pd.DataFrame:
    """Return the projects with the given costs, and the others at the median rate of their kind."""
    is_crossing, size = projects["road_class"] == "crossing", projects["lane_km"].clip(lower=0.001)
    rates = (given / size).where(given > 0)
    rate = rates.groupby(is_crossing).transform("median").fillna(rates.median()).fillna(0)
    guesses = (rate * size).map(lambda cost: float(f"{cost:.3g}"))
    projects = projects.assign(cost=given.fillna(guesses))
    if not (is_missing := given.isna()).any():
        return projects
    rows = projects[is_missing]
    listed = [f"{n} ({write_amount(c)})" for n, c in zip(rows["name"], rows["cost"], strict=True)]
    report.warn(
        f"The cost of {write_count(len(rows), 'candidate')} is not given, and was estimated from "
        f"the others' median for each lane-km or crossing: {name_all(listed)}."
    )
    return projects.assign(cost_estimated=is_missing.astype(int))


def leave_missing(projects: pd.DataFrame, given: pd.Series, report: Report) -> pd.DataFrame:
    """Return the projects with the given costs, and the others marked for a cost book to price."""
    projects = projects.assign(cost=given.fillna(projects["cost"]))
    if not (is_missing := given.isna()).any():
        return projects
    names = projects["name"][is_missing].tolist()
    report.notes.append(
        f"The cost of {write_count(len(names), 'candidate')} is not given, and is the cost "
        f"book's: {name_all(names)}."
    )
    return projects.assign(cost_estimated=is_missing.astype(int))


def check_costs(projects: pd.DataFrame, unit: str, report: Report) -> None:
    """Warn of costs that suggest a wrong unit or a slip of the keyboard."""
    names, costs = projects["name"], projects["cost"]
    if (costs == 0).any():
        report.warn(
            f"These candidates cost nothing, so any plan can have them: "
            f"{name_all(names[costs == 0].tolist())}. Empty a cost to have it estimated."
        )
    if not (costs > 0).any():
        return
    rates = (costs / projects["lane_km"].clip(lower=0.1))[costs > 0]
    usual = rates.median()
    if len(rates) > 2 and (is_odd := np.abs(np.log(rates / usual)) > np.log(OUTLIER)).any():
        report.warn(
            f"For their length, these candidates cost over {OUTLIER} times more or less than "
            f"most: {name_all(names[rates.index[is_odd]].tolist())}. Check their units."
        )
    is_money = unit in (*USUAL_CURRENCIES, "currency units")
    if is_money and (usual < PLAUSIBLE[0] or (usual > PLAUSIBLE[1] and unit in USUAL_CURRENCIES)):
        report.warn(
            f"A typical candidate costs {write_amount(usual)} {unit} for each lane-km. If the "
            "costs are in thousands or millions, say so in their column's name, as in 'Cost "
            "(000s)'. If they are not money, name their unit with --cost-unit."
        )


def name_all(names: list[str], most: int = MOST_NAMED) -> str:
    more = f", and {len(names) - most:,} more" if len(names) > most else ""
    return ", ".join(names[:most]) + more
