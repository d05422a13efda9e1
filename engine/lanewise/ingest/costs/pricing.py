"""Pricing an imported or updated study by a cost book, around the city's own costs.

- A candidate's own cost wins, and one with none is priced by the book.
- If own costs are in another currency than a shipped book, the book is scaled into theirs, by the
  median ratio of the two over those candidates. Costs that name no currency are in the book's.
- The costs of a format 1 study that was in money count as the city's own.
- An update keeps the book, unless it brings another, unit costs, or `lane-km`.
"""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from lanewise.errors import StudyError
from lanewise.ingest.costs.books import (
    AUTOMATIC,
    BY_PLANNER,
    NAMES,
    NO_BOOK,
    list_doubts,
    revise_book,
    suggest_book,
)
from lanewise.ingest.costs.tables import read_book_file
from lanewise.ingest.options import Options, is_path
from lanewise.ingest.projects.costs import look_up_rates
from lanewise.ingest.report import Report
from lanewise.rating import price_study, rate_study
from lanewise.rating.facts import NO_FACTS, align_facts, read_rules, store_facts
from lanewise.rating.works.cost_books import CostBook, is_currency, load_cost_book
from lanewise.study import Study
from lanewise.study.cache import revise
from lanewise.study.sheets.money import choose_code, find_currency
from lanewise.study.spatial.street_map import map_streets
from lanewise.words import is_money, write_count

OWN = ("agency", "corrected")  # the sources of a cost that wins over the book
UNNAMED = "currency units"
DOUBTFUL_RATIO = 20  # of own costs to the book's, either way


@dataclass(frozen=True)
class Costing:
    """The option `costs`, read: a name, or changes `by` a file or a planner, or neither."""

    name: str = ""
    changes: Mapping[str, Any] | None = None
    by: str = BY_PLANNER
    notes: tuple[str, ...] = ()

    @property
    def has_book(self) -> bool:
        return self.changes is not None or self.name not in ("", NO_BOOK)

    def make_book(self, earlier: CostBook | None = None, usual: str = "us") -> CostBook:
        """`earlier` is the study's present book, and `usual` names the one for its place."""
        if self.changes is None:
            return load_cost_book(usual if self.name == AUTOMATIC else self.name)
        converting = bool(earlier and self.changes.get("multiplier"))
        base = earlier or load_cost_book(usual)
        return revise_book(self.changes, base, by=self.by, converting=converting)


def read_costing(given: object) -> Costing:
    """Read a book's name, a file or a mapping."""
    if isinstance(given, str) and given.strip().lower() in NAMES:
        return Costing(given.strip().lower())
    if isinstance(given, Mapping):
        name = given.get("name")
        return Costing(changes=given, by=str(name) if name and name not in NAMES else BY_PLANNER)
    if not is_path(given):
        raise StudyError(f"'costs' is {given!r}. Give a file, a dict, or: {', '.join(NAMES)}.")
    changes, notes = read_book_file(Path(given))
    return Costing(changes=changes, by=Path(given).name, notes=tuple(notes))


def choose_costing(options: Options, previous: Study | None) -> Costing:
    """Settle how a study is to be costed, and refuse a faulty book before any long step."""
    rules = previous and read_rules(previous)
    earlier = rules.load_book() if rules else None
    has_rates = bool(options.unit_costs) and options.unit_costs != (rules and rules.unit_costs)
    if options.costs is None:
        return Costing(changes={}) if earlier and not has_rates else Costing()
    if has_rates:
        raise StudyError("Give either a cost book (--costs) or unit costs, but not both.")
    costing = read_costing(options.costs)
    if costing.changes is not None:
        costing.make_book(earlier)
    return costing


def find_usual_book(study: Study) -> str:
    """Name the shipped book for where a study is."""
    return suggest_book(*study.nodes[["lon", "lat"]].median())


def apply_costing(
    study: Study, costing: Costing, previous: Study | None, options: Options, report: Report
) -> Study:
    """Return the study priced as asked. Its `cost_unit` so far is that of any own costs."""
    earlier = read_rules(study).load_book()
    if not (costing.has_book or costing.name or earlier):
        return study
    if read_rules(study).crossings == "given":
        raise StudyError(NO_FACTS)
    study = _mark_own_costs(study, previous, report, to_money=costing.has_book)
    if not costing.has_book:
        study = _drop_book(study, options, to_lane_km=bool(costing.name))
    else:
        book = costing.make_book(earlier, find_usual_book(study))
        book = _match_currency(study, book, costing, previous, options, report)
        report.notes += costing.notes
        report.warnings += list_doubts(book)
        study = _set_rules(study, book.currency, costs=book.to_json(), unit_costs={})
    # What was said of a book when it came still holds while it is kept.
    report.finish("totals" if costing.has_book and options.costs is None else "costs")
    return study


def list_own_costs(study: Study) -> pd.Series:
    """Return the cost of each project that has the city's own, by its id."""
    facts = align_facts(study).links
    own = facts[facts["cost_source"].isin(OWN) & (facts["project"] != "")]
    return own.groupby("project")["cost"].sum()


def _mark_own_costs(
    study: Study, previous: Study | None, report: Report, *, to_money: bool
) -> Study:
    facts, unit = align_facts(study), study.settings.cost_unit
    is_own, rules = facts.links["cost_source"].isin(OWN), read_rules(previous or study)
    if to_money and unit == NO_BOOK and is_own.any():
        count = write_count(facts.links["project"][is_own].nunique(), "project")
        report.warn(f"The cost of {count} had been set in lane-km, so is the book's instead.")
        facts.links.loc[is_own, "cost_source"] = "mapped"
    elif previous and is_money(unit) and not (is_own.any() or rules.unit_costs or rules.costs):
        is_old = facts.links["project"].isin(previous.projects["project"])
        facts.links.loc[is_old & facts.links["cost"].notna(), "cost_source"] = "agency"
    else:
        return study
    return rate_study(store_facts(study, facts))


def _drop_book(study: Study, options: Options, *, to_lane_km: bool) -> Study:
    facts, unit = align_facts(study), study.settings.cost_unit
    is_own = facts.links["cost_source"].isin(OWN)
    if is_own.any() and to_lane_km and unit != NO_BOOK:
        raise StudyError(
            f"The city's own costs are in {unit}, so this study cannot be costed in lane-km. Keep "
            "it in money, or give its projects without their costs (--column projects:cost=)."
        )
    rows = (facts.links["project"] != "") & ~is_own
    rates = 1 if to_lane_km else look_up_rates(facts.links["road_class"][rows], options)
    facts.links.loc[rows, "cost"] = (rates * map_streets(study).lane_km[rows]).round(3)
    unit, unit_costs = (NO_BOOK, {}) if to_lane_km else (unit, options.unit_costs)
    return _set_rules(store_facts(study, facts), unit, costs=None, unit_costs=unit_costs)


def _match_currency(
    study: Study,
    book: CostBook,
    costing: Costing,
    previous: Study | None,
    options: Options,
    report: Report,
) -> CostBook:
    """Return the book in the currency of the city's own costs, if there are any."""
    own, unit = list_own_costs(study), options.cost_unit or study.settings.cost_unit
    if own.empty:
        if options.cost_unit and _name_currency(unit, book) != book.currency:
            raise StudyError(
                f"The cost book is in {book.currency}, not {unit}. Leave out --cost-unit, or give "
                "a book with its own 'currency'."
            )
        return book
    currency = _name_currency(unit, book)
    if previous and unit == previous.settings.cost_unit == book.currency and options.costs is None:
        return book
    if currency != book.currency and (costing.changes or {}).get("currency"):
        if not (previous and previous.settings.cost_unit == unit and read_rules(study).costs):
            raise StudyError(
                f"The city's own costs are in {unit}, but the cost book is in {book.currency}. "
                "Convert one of them."
            )
        report.warn(
            f"The city's own costs keep their figures, but are read as {book.currency} and no "
            f"longer as {unit}. If that is wrong, update the study with its converted projects."
        )
        return book
    ratio = _compare_costs(study, own, book)
    if currency != book.currency:
        report.warn(
            f"The city's own costs are in {currency}, so the book's prices in {book.currency} were "
            f"multiplied by {ratio:g}, the median ratio of the two. Check them, or give a book in "
            f"{currency}."
        )
        return revise_book({"currency": currency, "multiplier": ratio}, book, converting=True)
    if unit == UNNAMED:
        report.warn(
            f"The city's own costs name no currency, and are taken to be in {currency} like the "
            "cost book. If they are not, name it with --cost-unit."
        )
    if not 1 / DOUBTFUL_RATIO < ratio < DOUBTFUL_RATIO:
        report.warn(
            f"The city's own costs are typically {ratio:g} times the cost book's for the same "
            "streets, so crossings and other projects are out of scale. Check the units of both."
        )
    return book


def _name_currency(unit: str, book: CostBook) -> str:
    if unit == UNNAMED:
        return book.currency
    if not (currency := unit.upper() if is_currency(unit.upper()) else find_currency(unit)):
        raise StudyError(
            f"A cost book cannot be used beside costs in '{unit}'. Name their currency by its "
            "code, as in --cost-unit EUR, or do without the book."
        )
    return choose_code(currency, book.currency)


def _compare_costs(study: Study, own: pd.Series, book: CostBook) -> float:
    """Return the median ratio of the city's own costs to the book's, to three digits."""
    facts = align_facts(study)
    facts.links["cost_source"] = "mapped"
    priced = price_study(rate_study(store_facts(study, facts)), book).projects
    ratios = own / priced.set_index("project")["cost"].reindex(own.index)
    ratios = ratios[np.isfinite(ratios) & (ratios > 0)]
    return float(f"{ratios.median():.3g}") if len(ratios) else 1.0


def _set_rules(study: Study, unit: str, **changes: Any) -> Study:
    """Return the study rated again, in this unit of cost."""
    rules = {**study.settings.extra["rating"], **changes}
    extra = {**study.settings.extra, "rating": {k: v for k, v in rules.items() if v is not None}}
    if unit != study.settings.cost_unit:
        extra.pop("suggested_budget", None)
    return rate_study(revise(study, settings=replace(study.settings, cost_unit=unit, extra=extra)))
