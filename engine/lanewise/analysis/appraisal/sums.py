"""The sums of one case, as the formulas that both the engine and the workbook work out.

A plan is built in year 0, and used from year 1. Riding neither grows nor fades, and the works are
worth nothing at the end. Health follows HEAT: the risk of death falls in line with the minutes
ridden, up to a cap, and only for ages 20 to 64. Collisions fall where the plan treats them, and all
that remain rise with the distance ridden, though less than in proportion. Riding that a plan takes
away is a loss, by the same sums. A plan that costs nothing has a ratio of 0.
"""

from collections.abc import Mapping
from typing import NamedTuple

from lanewise.analysis.appraisal.formulas import evaluate
from lanewise.analysis.appraisal.parameters import MONEY, MOST_YEARS

CASES = ("low", "middle", "high")
SEVERITIES = ("fatal", "serious", "slight")


class Line(NamedTuple):
    name: str
    label: str
    unit: str
    formula: str = ""


class Sums(NamedTuple):
    """`figures` has the parameters and every line. `years` has the yearly lines, from year 0."""

    figures: dict[str, float]
    years: list[dict[str, float]]


def _value_collisions(which: str) -> str:
    return (
        f"{which}_fatal*value_of_life+{which}_serious*value_of_serious"
        f"+{which}_slight*value_of_slight"
    )


# fmt: off
INPUTS = (
    Line("new_trips", "New cycle trips", "a day"),
    Line("new_riders", "New riders", "people"),
    Line("new_minutes", "New riding time", "min a day"),
    Line("new_km", "New riding distance", "km a day"),
    Line("km_today", "Riding today", "km a day"),
    *(Line(f"all_{s}", f"Riders' {s} collisions", "a year") for s in SEVERITIES),
    *(Line(f"treated_{s}", f"Those treated: {s}", "a year") for s in SEVERITIES),
    Line("stated_cost", "Cost in the study's money", MONEY),
    Line("cost_year", "Year of that cost's prices, or 0 if unknown", ""),
    Line("lane_km", "Works with no price", "lane-km"),
    Line("signals", "New signals with no price", "signals"),
)
STEPS = (
    Line("weekly_minutes", "Each new rider's riding", "min a week",
         "IF(new_riders*new_minutes>0,new_minutes*riding_days/(365/7)/new_riders,0)"),
    Line("risk_cut", "Fall in their risk of death", "share",
         "MIN(risk_cap/100,(1-relative_risk)*weekly_minutes/reference_minutes)"),
    Line("deaths_avoided", "Early deaths avoided", "a year",
         "new_riders*adult_share/100*death_rate/100000*risk_cut"),
    Line("car_km_saved", "Driving saved", "km a year", "new_km*riding_days*car_km_replaced"),
    Line("carbon_saved", "Carbon dioxide saved", "tonnes a year", "car_km_saved*car_carbon/1000"),
    Line("harm_today", "Harm of riders' collisions today", f"{MONEY} a year",
         _value_collisions("all")),
    Line("harm_prevented", "Harm that the works prevent", f"{MONEY} a year",
         f"({_value_collisions('treated')})*collision_cut/100*cut_counted/100"),
    Line("harm_added", "Harm that more riding adds", f"{MONEY} a year",
         "IF(km_today>0.001,(harm_today-harm_prevented)*"
         "(MAX(0.000001,1+new_km/km_today)^exposure_power-1),0)"),
    Line("price", "Cost to build, before the uplift", MONEY,
         "stated_cost*IF(cost_year>0,(1+cost_inflation/100)^(price_year-cost_year),1)"
         "+lane_km*lane_km_price+signals*signal_price"),
)
FACTORS = (
    Line("in_use", "In use", "", "IF(year>0,IF(year<=years,1,0),0)"),
    Line("discount", "Discount factor", "", "1/(1+discount_rate/100)^year"),
    Line("health_discount", "Discount factor for health", "",
         "1/(1+health_discount_rate/100)^year"),
    Line("build_up", "Health built up", "", "MIN(1,year/build_up_years)"),
)
# These are discounted year by year, and then added up under the same names.
BENEFITS = (
    Line("health", "Health", MONEY, "in_use*build_up*deaths_avoided*value_of_life*health_discount"),
    Line("car_travel", "Less driving", MONEY, "in_use*car_km_saved*car_km_cost*discount"),
    Line("carbon", "Less carbon", MONEY, "in_use*carbon_saved*carbon_value*discount"),
    Line("collisions_prevented", "Collisions prevented", MONEY, "in_use*harm_prevented*discount"),
    Line("collisions_added", "Collisions from more riding", MONEY, "0-in_use*harm_added*discount"),
)
COSTS = (
    Line("building", "Building", MONEY, "IF(year>0,0,price*(1+cost_uplift/100))"),
    Line("maintenance", "Upkeep", MONEY, "in_use*price*upkeep/100*discount"),
)
RESULTS = (
    Line("benefits", "All benefits", MONEY, "+".join(line.name for line in BENEFITS)),
    Line("costs", "All costs", MONEY, "+".join(line.name for line in COSTS)),
    Line("net_benefit", "Benefits less costs", MONEY, "benefits-costs"),
    Line("benefit_cost_ratio", "Benefit-cost ratio", "", "IF(costs>=0.01,benefits/costs,0)"),
)
# fmt: on
LINES = (*INPUTS, *STEPS, *BENEFITS, *COSTS, *RESULTS)


def work_out(case: str, inputs: Mapping[str, float], parameters: Mapping[str, float]) -> Sums:
    """Do one case's sums. An input that is left out is 0."""
    known = {**parameters, "collision_cut": parameters[f"collision_cut_{case}"]}
    known |= {line.name: float(inputs.get(line.name, 0)) for line in INPUTS}
    _add_lines(known, STEPS)
    yearly = (*FACTORS, *BENEFITS, *COSTS)
    years = [_add_lines({**known, "year": year}, yearly) for year in range(MOST_YEARS + 1)]
    known |= {line.name: sum(year[line.name] for year in years) for line in (*BENEFITS, *COSTS)}
    _add_lines(known, RESULTS)
    return Sums(known, years)


def _add_lines(known: dict[str, float], lines: tuple[Line, ...]) -> dict[str, float]:
    for line in lines:
        known[line.name] = evaluate(line.formula, known)
    return {line.name: known[line.name] for line in lines}
