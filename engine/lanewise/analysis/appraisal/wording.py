"""An appraisal in a planner's words."""

from collections.abc import Callable, Mapping
from typing import Any

from lanewise.analysis.appraisal.parameters import PARAMETERS, VALUE_SETS
from lanewise.analysis.appraisal.sums import BENEFITS, CASES, COSTS
from lanewise.analysis.appraisal.valuation import Valuation, is_abroad
from lanewise.study import Study
from lanewise.words import (
    round_aloud,
    round_count,
    write_amount,
    write_cost,
    write_count,
    write_list,
)

Json = dict[str, Any]

DISCLAIMER = (
    "This is a first estimate, not an official appraisal. New trips are scenarios, not forecasts."
)
DOUBTFUL_RATIO = 20
FAIR_SHARE = 0.75  # of the assumed gain: a likely gain below this earns a warning
COUNTRIES = {"uk": "British", "us": "American"}


def write_ratio(ratio: float) -> str:
    """Write "0.42", "3.0" or "17", as the page does."""
    size = abs(round(ratio, 2))
    return f"{ratio if size else 0:,.{2 if size < 1 else 1 if size < 9.95 else 0}f}"


def say_ratio(found: Json) -> str:
    benefits, costs = (found["lines"][key]["middle"] for key in ("benefits", "costs"))
    years, ratio = write_count(_get_value(found, "years"), "year"), found["benefit_cost_ratio"]
    worth, spent = (_write_sum(amount, found) for amount in (benefits, costs))
    if costs < 0.01:
        gain = f" Its benefits over {years} come to about {worth}." * bool(benefits)
        return f"The plan costs nothing, so it has no ratio of benefits to costs.{gain}"
    said = (
        f"Over {years}, the benefits come to about {worth} and the costs to {spent}: a ratio of "
        f"{write_ratio(benefits / costs)} ({write_ratio(ratio['low'])} to "
        f"{write_ratio(ratio['high'])})."
    )
    if ratio["low"] >= 1:
        return f"{said} The benefits exceed the costs in every case."
    if ratio["high"] < 1:
        return f"{said} The benefits counted here fall short of the costs in every case."
    if benefits >= costs:
        return f"{said} At the low end, the benefits fall short of the costs."
    return f"{said} Only at the high end do the benefits exceed the costs."


def say_effects(found: Json) -> str:
    """Say what the middle case does in the world, before any money is put on it."""
    middle = {name: line["middle"] for name, line in found["lines"].items()}
    if middle["new_trips"] <= 0:
        return ""
    deaths = middle["deaths_avoided"]
    saved = [
        f"{round_aloud(middle['car_km_saved'])} km of driving",
        f"{round_aloud(middle['carbon_saved'])} tonnes of carbon dioxide",
    ]
    said = f"In the middle case, it saves {write_list(saved)} a year."
    if deaths < 0.01:
        return said
    often = f"{round_aloud(deaths)} early deaths a year"
    if deaths < 1.5:
        often = f"one early death every {round_count(1 / deaths)} years"
        often = "one early death a year" if deaths > 2 / 3 else often
    return f"{said} The exercise prevents about {often}."


def tabulate(found: Json) -> list[list[str]]:
    """Return a header, and a row for the trips, each present value, the totals and the ratio."""
    shown = [
        line.name for line in BENEFITS if found["has_collisions"] or "collisions" not in line.name
    ]
    money = (*shown, "benefits", *(line.name for line in COSTS), "costs")
    writers: dict[str, Callable[[float], str]] = {
        "new_trips": lambda trips: "-" * (trips < 0) + round_aloud(abs(trips)),
        **dict.fromkeys(money, lambda amount: write_cost(amount, found["currency"])),
        "benefit_cost_ratio": write_ratio,
    }
    rows = [
        [line["label"] + " a day" * (name == "new_trips"), *(write(line[case]) for case in CASES)]
        for name, write in writers.items()
        for line in [found["lines"][name]]
    ]
    return [["", *map(str.title, CASES)], *rows]


def list_warnings(found: Json, study: Study, valuation: Valuation) -> list[str]:
    """Say what a reader must know before quoting the ratio."""
    middle = {name: line["middle"] for name, line in found["lines"].items()}
    said, unit, base = [], study.settings.cost_unit, VALUE_SETS[valuation.values]
    if middle["lane_km"]:
        price = write_cost(_get_value(found, "lane_km_price"), valuation.currency)
        why = f"This study's costs are in {unit}"
        why += f", for which no exchange rate with {base} is known" * bool(valuation.own_currency)
        remedy = "Give the rate" if valuation.own_currency else "Give your own price"
        is_own = "lane_km_price" in valuation.changes
        said.append(
            f"{why}, so its {write_amount(middle['lane_km'])} lane-km are "
            f"{'priced' if is_own else 'assumed to cost'} {'at ' * is_own}{price} each."
            + f" {remedy} in the parameters."
            * (not is_own)
        )
    if valuation.is_converted:
        rate = valuation.parameters["exchange_rate"]
        said.append(
            f"{COUNTRIES[valuation.values]} values are converted at {rate:g} {valuation.currency} "
            f"for 1 {base}, with no allowance for incomes. Give your country's own values in the "
            "parameters."
        )
    elif is_abroad(study, valuation.values) and "value_of_life" not in valuation.changes:
        said.append(
            f"The values are {COUNTRIES[valuation.values]}, and may not suit this place. Give your "
            "country's own in the parameters, above all the value of preventing a death."
        )
    if valuation.set_aside:
        names = write_list([f"“{PARAMETERS[name].label}”" for name in valuation.set_aside])
        said.append(f"Changes to {names} are not used, as they were made for another currency.")
    if middle["benefit_cost_ratio"] > DOUBTFUL_RATIO:
        said.append(
            "So high a ratio is rare in schemes that were built. A search picks the gaps that look "
            "cheapest to close, so check their costs, and today's cycling, before quoting it."
        )
    return said


def warn_of_guesses(found: Json, sensitivity: Json | None) -> list[str]:
    """New trips rest on the ratings as assumed, in which a found plan tends to look its best."""
    assumed = sensitivity["assumed"]["gain"] if sensitivity else 0
    if not sensitivity or assumed <= 0 or found["new_trips"]["middle"] <= 0:
        return []
    if (share := max(0, sensitivity["gain"]["middle"]) / assumed) >= FAIR_SHARE:
        return []
    return [
        "These figures take the assumed speeds and traffic to be right. Allowing for doubt about "
        f"them, the plan's likely gain in access is only {share:.0%} as large, and its new trips "
        "and benefits may shrink likewise. Check its streets before you quote them."
    ]


def list_notes(
    found: Json, study: Study, stated: float, drawn: Mapping[str, float] | None
) -> list[str]:
    """Say how the figures were made, and what they leave out."""
    cut = ", the smallest cut in collisions" * found["has_collisions"]
    ends = f"the fewest new trips{cut} and the highest cost" if drawn else None
    ends = ends or "the fewest new trips" + cut.replace(",", " and")
    left_out = "riders' comfort and time, fewer sick days, any delay to drivers and lost parking"
    said = [
        f"The low case takes {ends}, and the high case the reverse. Doubt about the parameters is "
        "not in the range" + ("." if drawn else ", nor is doubt about the cost."),
        "New trips take every street's stress rating to be right. Where ratings rest on assumed "
        "traffic, a plan often gains less.",
        _say_cost(found, study.settings.cost_unit, stated, drawn),
        _say_largest(found),
        _say_collisions(found, study),
        f"Also left out: {left_out}.",
    ]
    return [sentence for sentence in said if sentence]


def _say_cost(found: Json, unit: str, stated: float, drawn: Mapping[str, float] | None) -> str:
    middle, currency = (
        {key: line["middle"] for key, line in found["lines"].items()},
        found["currency"],
    )
    if not middle["price"]:
        return ""
    said = f"The plan's stated cost is {write_cost(stated, unit)}."
    if drawn:
        low, likely, high = (write_cost(drawn[end], unit) for end in ("low", "middle", "high"))
        said += f" Given what the import had to assume, it is likely {likely} ({low} to {high})."
    if middle["signals"]:
        price = write_cost(_get_value(found, "signal_price"), currency)
        said += f" Each new signal adds {price}."
    if middle["cost_year"] not in (0, year := _get_value(found, "price_year")):
        price = write_cost(middle["price"], currency)
        said += f" From {middle['cost_year']:.0f}'s prices to {year:.0f}'s, that makes {price}."
    uplift, upkeep = (_get_value(found, name) for name in ("cost_uplift", "upkeep"))
    return f"{said} Then {uplift:g}% is added for optimism, and {upkeep:g}% a year for upkeep."


def _say_collisions(found: Json, study: Study) -> str:
    if found["has_collisions"]:
        return (
            "Collisions fall where the plan treats them. But more riding brings more collisions, "
            "and that is taken off the benefits. Only those in the police file are counted."
        )
    lack = "The study has no collision data"
    if study.collisions is not None:
        lack = "The study's collisions have no dates, or do not say which are riders'"
    return f"{lack}, so those that the works prevent and that more riding adds are both left out."


def _say_largest(found: Json) -> str:
    gains = {line.label: max(0, found["lines"][line.name]["middle"]) for line in BENEFITS}
    if not (total := sum(gains.values())):
        return ""
    label = max(gains, key=gains.__getitem__)
    life = write_cost(_get_value(found, "value_of_life"), found["currency"])
    said = (
        f"The largest benefit is {label.lower()}, at {gains[label] / total:.0%} of the gains. "
        f"A death that is prevented is valued at {life}."
    )
    is_own = any(row["changed"] for row in found["parameters"] if row["name"] == "value_of_life")
    if found["values"] != "us" or is_own:
        return said
    return f"{said} That is the American figure, over four times the British, so ratios run higher."


def _write_sum(amount: float, found: Json) -> str:
    return write_cost(float(f"{amount:.2g}"), found["currency"])


def _get_value(found: Json, name: str) -> float:
    return float(next(row["value"] for row in found["parameters"] if row["name"] == name))
