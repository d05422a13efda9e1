"""Which values an appraisal uses, and in which currency.

Pounds take the `uk` values and US dollars the `us` ones. Any other study takes `us` in the Americas
and `uk` elsewhere. Sums are in the study's own currency, into which the table's money is converted
at `exchange_rate`. A study with no currency, or with one whose rate is unknown, has its works
priced by the lane-km instead, in pounds or dollars.
"""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

from lanewise.analysis.appraisal.parameters import GROUPS, MONEY, PARAMETERS, VALUE_SETS
from lanewise.study import Study
from lanewise.study.sheets.money import CURRENCY, choose_code, find_currency
from lanewise.words import is_money

# Lanewise's estimates of what a US dollar bought in 2023.
PER_DOLLAR = {
    **{"USD": 1, "GBP": 0.8, "EUR": 0.92, "CAD": 1.35, "AUD": 1.5, "NZD": 1.6, "CHF": 0.9},
    **{"SEK": 10.6, "NOK": 10.6, "DKK": 6.9, "PLN": 4.2, "CZK": 22, "HUF": 350, "BRL": 5},
    **{"MXN": 18, "INR": 83, "JPY": 140, "CNY": 7.1, "SGD": 1.34, "ZAR": 18},
}
AMERICAS_EAST = -30  # degrees of longitude
# West, south, east and north of each set's country. These boxes take in some neighbours too.
COUNTRY_BOXES = {"uk": (-9, 49, 2, 61), "us": (-180, 18, -64, 72)}


@dataclass(frozen=True)
class Valuation:
    """`is_priced` says that the study's own costs are used, and are in `currency`.

    `defaults` has no exchange rate if none is known. `set_aside` names the changed sums of money
    that were in another currency.
    """

    values: str
    currency: str
    own_currency: str | None
    is_priced: bool
    defaults: dict[str, float]
    changes: dict[str, float]
    set_aside: list[str]

    @property
    def parameters(self) -> dict[str, float]:
        return self.defaults | self.changes

    @property
    def is_converted(self) -> bool:
        return self.currency != VALUE_SETS[self.values]


def choose_valuation(
    study: Study, values: str | None, changes: Mapping[str, float], given_in: str | None = None
) -> Valuation:
    """`given_in` is the currency of the money in `changes`, where that was recorded."""
    own = find_own_currency(study)
    by_place = "us" if study.nodes["lon"].median() < AMERICAS_EAST else "uk"
    values = values or next((key for key, code in VALUE_SETS.items() if code == own), by_place)
    base, changes = VALUE_SETS[values], dict(changes)
    if own in (None, base):
        changes.pop("exchange_rate", None)
    usual = float(f"{PER_DOLLAR[own] / PER_DOLLAR[base]:.3g}") if own in PER_DOLLAR else None
    currency = own if own and (usual or "exchange_rate" in changes) else base
    set_aside = [name for name in changes if PARAMETERS[name].is_money or name == "exchange_rate"]
    if set_aside and given_in not in (None, currency):
        kept = {name: value for name, value in changes.items() if name not in set_aside}
        return replace(choose_valuation(study, values, kept), set_aside=set_aside)
    rate = changes.get("exchange_rate", usual or 1)
    defaults = {
        name: getattr(parameter, values) * (rate if parameter.is_money else 1.0)
        for name, parameter in PARAMETERS.items()
        if name != "exchange_rate"
    }
    if usual or not own:
        defaults["exchange_rate"] = usual or 1.0
    return Valuation(values, currency, own, currency == own, defaults, changes, [])


def is_abroad(study: Study, values: str) -> bool:
    """Say whether the study is plainly outside the country whose values these are."""
    west, south, east, north = COUNTRY_BOXES[values]
    lon, lat = study.nodes[["lon", "lat"]].median()
    return not (west <= lon <= east and south <= lat <= north)


def find_own_currency(study: Study) -> str | None:
    """Return the code of the study's currency, or None if its costs are not plainly in money."""
    unit = study.settings.cost_unit.strip()
    # All of the unit must name the currency: amounts in "EUR millions" or "$k" are not euros.
    if CURRENCY.fullmatch(unit.casefold()):
        return choose_code(find_currency(unit) or unit)
    return unit if is_money(unit) and unit.isalpha() else None


def list_parameters(valuation: Valuation, unused: set[str]) -> list[dict[str, Any]]:
    """Return the table as JSON. Those that are `unused` make no difference to this plan."""
    rate_unit = f"{valuation.own_currency} for 1 {VALUE_SETS[valuation.values]}"
    is_foreign = valuation.own_currency not in (None, VALUE_SETS[valuation.values])
    return [
        {
            **{key: getattr(own, key) for key in ("name", "label", "uk", "us")},
            **{key: getattr(own, key) for key in ("least", "most", "whole", "is_money")},
            "group": group,
            "unit": rate_unit
            if is_rate and is_foreign
            else own.unit.replace(MONEY, valuation.currency),
            "value": valuation.parameters.get(own.name),
            "default": valuation.defaults.get(own.name),
            "changed": own.name in valuation.changes,
            "used": is_foreign if is_rate else own.name not in unused,
            "source": own.cite(valuation.values),
        }
        for group, parameters in GROUPS.items()
        for own in parameters
        for is_rate in [own.name == "exchange_rate"]
    ]
