"""Every figure that an appraisal assumes, with its `uk` and `us` values and their sources.

Money is at about 2023 prices: pounds in `uk`, and US dollars in `us`. A source that is marked
second-hand was read in someone else's copy. AMAT is England's Active Mode Appraisal Toolkit, HEAT
is the World Health Organization's Health Economic Assessment Tool, and California's tool is the
benefit-cost tool of its Active Transportation Program.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from difflib import get_close_matches
from numbers import Real

from lanewise.errors import PlanError

VALUE_SETS = {"uk": "GBP", "us": "USD"}
MOST_YEARS = 60
MONEY = "{money}"  # in a unit, stands for the currency

AMAT = "AMAT, second-hand"
HEAT = "HEAT, second-hand"
CALIFORNIA = "California's tool"
DFT = "The Department for Transport's table RAS4001, second-hand"
USDOT = "The US Department of Transportation's benefit-cost guidance of 2025, second-hand"
OURS = "Lanewise's estimate"
BORROWED = f"{OURS}: AMAT's figure, for want of an American one"


@dataclass(frozen=True)
class Parameter:
    """`us_source` is given only where it differs from `source`."""

    name: str
    label: str
    unit: str
    uk: float
    us: float
    source: str
    us_source: str = ""
    least: float = 0
    most: float = 1e15
    whole: bool = False

    @property
    def is_money(self) -> bool:
        return self.unit.startswith(MONEY)

    def cite(self, values: str) -> str:
        return self.us_source if values == "us" and self.us_source else self.source


def _percent(name: str, label: str, uk: float, us: float, *sources: str) -> Parameter:
    source, us_source = (*sources, "")[:2]
    return Parameter(name, label, "%", uk, us, source, us_source, most=100)


# fmt: off
GROUPS = {
    "Time": (
        Parameter("years", "Years of use", "years", 20, 20, AMAT, CALIFORNIA,
                  least=1, most=MOST_YEARS, whole=True),
        Parameter("riding_days", "Days a year with these trips", "days", 253, 253, AMAT, BORROWED,
                  most=366),
        _percent("discount_rate", "Discount rate", 3.5, 4, AMAT, CALIFORNIA),
        _percent("health_discount_rate", "Discount rate for health", 1.5, 4, AMAT, CALIFORNIA),
    ),
    "Health": (
        Parameter("relative_risk", "Riders' relative risk of death", "", 0.9, 0.9, HEAT,
                  most=1),
        Parameter("reference_minutes", "Riding that gives that risk", "min a week", 100, 100, HEAT,
                  least=1, most=10_080),
        _percent("risk_cap", "Most that the risk falls", 45, 45, HEAT),
        _percent("adult_share", "Riders aged 20 to 64", 73, 73,
                 "AMAT's riders by age, second-hand", BORROWED),
        Parameter("death_rate", "Their deaths a year", "in 100,000", 199, 280,
                  f"{OURS}: AMAT's death rates, second-hand, weighted by riders' age and sex",
                  f"{OURS}: 40% above the UK's", most=100_000),
        Parameter("build_up_years", "Years for health to build up", "years", 5, 5, AMAT, BORROWED,
                  least=1, most=MOST_YEARS),
        Parameter("value_of_life", "Value of preventing a death", MONEY, 2_411_659, 13_700_000,
                  DFT, CALIFORNIA),
    ),
    "Car travel and carbon": (
        Parameter("car_km_replaced", "Driving saved by 1 km of new riding", "km", 0.175, 0.175,
                  AMAT, BORROWED, most=10),
        Parameter("car_km_cost", "Congestion, crashes, noise and fumes", f"{MONEY} a km",
                  0.41, 0.11,
                  f"{OURS}, worked back from the results of AMAT's example, second-hand",
                  f"{OURS}: 14 cents a mile for congestion, and the US Department of "
                  "Transportation's 3.4 cents for the rest, second-hand"),
        Parameter("car_carbon", "A car's carbon dioxide", "kg a km", 0.182, 0.182,
                  "The Propensity to Cycle Tool",
                  f"{OURS}: the Propensity to Cycle Tool's figure for England", most=10),
        Parameter("carbon_value", "Value of carbon dioxide", f"{MONEY} a tonne", 273, 185,
                  "The UK government's central value for 2025, second-hand", CALIFORNIA),
    ),
    "Collisions": (
        Parameter("value_of_serious", "Value of preventing a serious injury", MONEY,
                  271_003, 1_254_700, DFT, USDOT),
        Parameter("value_of_slight", "Value of preventing a slight injury", MONEY,
                  20_892, 118_000, DFT, f"{USDOT}: a possible injury"),
        _percent("collision_cut_low", "Cut by a protected lane: low", 30, 30, CALIFORNIA),
        _percent("collision_cut_middle", "Cut by a protected lane: middle", 60, 60, CALIFORNIA),
        _percent("collision_cut_high", "Cut by a protected lane: high", 90, 90, CALIFORNIA),
        _percent("cut_counted", "Share of that cut which is counted", 50, 50,
                 f"{OURS}: not all works are protected lanes, and a bad record is partly chance"),
        Parameter("exposure_power", "Collisions grow as riding to the power", "", 0.43, 0.43,
                  "Elvik and Bjørnskau (2017), a meta-analysis of safety in numbers", most=2),
    ),
    "Costs": (
        Parameter("cost_uplift", "Added for optimism about costs", "%", 23, 23, AMAT, BORROWED,
                  most=1000),
        _percent("upkeep", "Upkeep a year, of the cost to build", 1, 1,
                 f"{OURS}: twice that of AMAT's example"),
        Parameter("price_year", "Year of these prices", "", 2023, 2023,
                  "About that of the sources here", least=1900, most=2200, whole=True),
        _percent("cost_inflation", "Yearly rise in building costs", 4, 4,
                 f"{OURS}, to bring a cost book to that year"),
        Parameter("lane_km_price", "Price of a lane-km", MONEY, 600_000, 450_000,
                  f"{OURS}: CyIPT's stepped track on one side, raised from 2017",
                  f"{OURS}: the CAD 18 million for 30 km of Chan, Lin and Saxe"),
        Parameter("signal_price", "Price of a new signal", MONEY, 350_000, 375_000,
                  f"{OURS}: the uk cost book's, raised from 2017", f"{OURS}: the us cost book's"),
        Parameter("exchange_rate", "Exchange rate", "", 1, 1,
                  f"{OURS}: about the average of 2023", least=1e-6, most=1e9),
    ),
}
# fmt: on
PARAMETERS = {parameter.name: parameter for group in GROUPS.values() for parameter in group}


def check_changes(changes: Mapping[str, object]) -> dict[str, float]:
    """Return changes to the table as numbers. Raises PlanError for a wrong name or value."""
    checked = {}
    for name, value in changes.items():
        if name not in PARAMETERS:
            close = get_close_matches(str(name)[:60], PARAMETERS, 1)
            remedy = f"Did you mean {close[0]}?" if close else f"Use: {', '.join(PARAMETERS)}."
            raise PlanError(f"There is no parameter {str(name)[:60]!r}. {remedy}")
        own = PARAMETERS[name]
        if (
            isinstance(value, bool)
            or not isinstance(value, Real)
            or value < own.least
            or not value <= own.most  # nor NaN
            or (own.whole and value % 1)
        ):
            raise PlanError(
                f"{name} ({own.label}) is {value!r:.60}. Give a {'whole ' * own.whole}number from "
                f"{own.least:g} to {own.most:g}{', in per cent' * (own.unit == '%')}."
            )
        checked[name] = float(value)
    return checked
