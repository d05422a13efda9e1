"""Benefits against costs. Expected values are published ones, or closed forms worked by hand."""

import json
from dataclasses import replace

import pandas as pd
import pytest

import lanewise
from lanewise import PlanError
from lanewise.analysis.appraisal import AppraisalOptions, appraise_plan
from lanewise.analysis.appraisal.parameters import PARAMETERS
from lanewise.analysis.appraisal.sums import work_out
from lanewise.analysis.uncertainty.ranges import estimate_ranges
from lanewise.proposals.proposal import Proposal
from tests.proposals.towns import at, make_grid_town
from tests.rating.doubtful_town import make_doubtful_town

UK = {name: parameter.uk for name, parameter in PARAMETERS.items()}
TOWN = make_grid_town()
PLAN = Proposal(("S", "N", "W"))  # costs 9
CASES = ("low", "middle", "high")


def add_collisions(study, year=(2019, 2021, 2023), cyclist=1):
    """A death and a serious injury on Main St, which the plan treats, and one slight injury."""
    lon, lat = zip(at(2, 0.5), at(2, 3.5), at(4, 0.5), strict=True)
    rows = {"severity": ["fatal", "serious", "minor"], "year": year, "lon": lon, "lat": lat}
    return replace(study, collisions=pd.DataFrame({**rows, "cyclist": cyclist}))


def appraise(unit="lane-km", study=TOWN, plan=PLAN, **options):
    found = appraise_plan(study.with_settings(cost_unit=unit), plan, AppraisalOptions(**options))
    return json.loads(json.dumps(found, allow_nan=False))


def get_middle(found, line):
    return found["lines"][line]["middle"]


def annuity(rate, years):
    return (1 - (1 + rate) ** -years) / rate


@pytest.mark.parametrize(
    ("weekly", "adults", "deaths"),
    [(100, 100, 0.2787), (50, 100, 0.13935), (2000, 100, 2.787 * 0.45), (100, 50, 0.13935)],
)
def test_health_follows_heat_with_its_cap_and_ages(weekly, adults, deaths):
    values = UK | {"death_rate": 278.7, "adult_share": adults, "riding_days": 365}
    riding = {"new_riders": 1000, "new_minutes": 1000 * weekly / 7}
    assert work_out("middle", riding, values).figures["deaths_avoided"] == pytest.approx(deaths)


def test_present_values_match_their_closed_forms():
    inputs = {"new_riders": 100, "new_minutes": 3000, "new_km": 800, "km_today": 8000}
    inputs |= {"all_fatal": 1, "all_slight": 10, "treated_slight": 4}
    inputs |= {"stated_cost": 1e6, "cost_year": 2021, "signals": 2}
    found, usual = work_out("high", inputs, UK).figures, annuity(0.035, 20)
    deaths = 73 * 0.00199 * 0.1 * (30 * 253 * 7 / 365) / 100
    unbuilt = sum((1 - year / 5) / 1.015**year for year in range(1, 5))
    prevented, price = 4 * 20_892 * 0.45, 1e6 * 1.04**2 + 700_000
    benefits = {
        "health": deaths * 2_411_659 * (annuity(0.015, 20) - unbuilt),
        "car_travel": 800 * 253 * 0.175 * 0.41 * usual,
        "carbon": 800 * 253 * 0.175 * 0.000182 * 273 * usual,
        "collisions_prevented": prevented * usual,
        "collisions_added": -(2_411_659 + 208_920 - prevented) * (1.1**0.43 - 1) * usual,
    }
    assert {name: found[name] for name in benefits} == pytest.approx(benefits)
    costs = price * (1.23 + 0.01 * usual)
    assert found["benefit_cost_ratio"] == pytest.approx(sum(benefits.values()) / costs)


def test_an_empty_plan_brings_nothing():
    found = appraise(plan=Proposal())
    assert found["new_trips"] == found["benefit_cost_ratio"] == dict.fromkeys(CASES, 0)
    assert "no ratio" in found["sentence"]
    assert "not an official appraisal" in found["disclaimer"]


@pytest.mark.parametrize(
    ("unit", "options", "currency", "life", "price", "warning"),
    [
        ("GBP", {}, "GBP", 2_411_659, 9, None),
        ("dollars", {}, "USD", 13.7e6, 9, None),
        ("GBP", {"values": "us"}, "GBP", 13.7e6 * 0.8, 9, "0.8 GBP for 1 USD"),
        ("€", {}, "EUR", 2_411_659 * 1.15, 9, "1.15 EUR for 1 GBP"),
        ("KES", {"parameters": {"exchange_rate": 170}}, "KES", 2_411_659 * 170, 9, "170 KES"),
        ("lane-km", {}, "GBP", 2_411_659, 9 * 600_000, "assumed to cost £600k"),
        # Six blocks of 222 m, with a lane each way.
        ("KES", {}, "GBP", 2_411_659, 12 * 0.222 * 600_000, "no exchange rate"),
        ("EUR millions", {}, "GBP", 2_411_659, 12 * 0.222 * 600_000, "in EUR millions"),
    ],
)
def test_benefits_and_costs_share_one_currency(unit, options, currency, life, price, warning):
    found = appraise(unit, **options)
    values = {row["name"]: row["value"] for row in found["parameters"]}
    assert (found["currency"], values["value_of_life"]) == (currency, pytest.approx(life))
    assert get_middle(found, "price") == pytest.approx(price, rel=0.01)
    about_money = [
        said for said in found["warnings"] if not said.startswith(("So high", "The values"))
    ]
    assert [warning in said for said in about_money] == [True] * bool(warning)
    ratio = found["benefit_cost_ratio"]
    assert 0 < ratio["low"] < ratio["middle"] < ratio["high"]


def test_money_that_was_changed_for_another_currency_is_set_aside():
    changes = {"value_of_life": 5, "years": 30}
    found = appraise("USD", parameters=changes, currency="GBP")
    assert found["lines"] == appraise("USD", parameters={"years": 30})["lines"]
    assert "another currency" in str(found["warnings"])


def test_a_study_far_from_its_values_country_is_told_so():
    in_london = replace(TOWN, nodes=TOWN.nodes.assign(lat=TOWN.nodes["lat"] + 51.5))
    for study, is_told in ((TOWN, True), (in_london, False)):
        assert ("values are British" in str(appraise("GBP", study)["warnings"])) == is_told


def test_riding_that_is_lost_costs_what_it_would_have_gained():
    gained, lost = (
        work_out("low", {"new_riders": 10 * sign, "new_minutes": 300 * sign}, UK).figures["health"]
        for sign in (1, -1)
    )
    assert lost == -gained < 0


def test_a_town_with_no_residents_is_appraised():
    empty = replace(TOWN, zones=TOWN.zones.drop(columns="population"))
    found = appraise(study=empty.with_settings(origin_weight="equal"))
    assert found["benefit_cost_ratio"]["middle"] > 0
    assert "no residents" in found["demand"]["sentences"][0]


def test_collisions_are_counted_by_the_year_both_ways():
    found = appraise(study=add_collisions(TOWN))
    assert get_middle(found, "harm_today") == pytest.approx((2_411_659 + 271_003 + 20_892) / 5)
    assert get_middle(found, "harm_prevented") == pytest.approx((2_411_659 + 271_003) / 5 * 0.3)
    assert get_middle(found, "collisions_added") < 0
    for vague in (add_collisions(TOWN, year=float("nan")), add_collisions(TOWN, cyclist=0)):
        found = appraise(study=vague)
        assert get_middle(found, "harm_today") == 0
        assert any("have no dates" in note for note in found["notes"])


def test_the_range_keeps_its_middle_case_when_the_cases_change_places():
    found = lanewise.appraise(add_collisions(TOWN), PLAN, cycling_share=8)
    by_case = found.table.loc["benefit_cost_ratio", list(CASES)].tolist()
    assert by_case != sorted(by_case)
    assert found.benefit_cost_ratio == (min(by_case), by_case[1], max(by_case))


@pytest.mark.slow
def test_costs_are_those_of_the_range_with_the_dearest_in_the_low_case():
    town = make_doubtful_town()
    plan = Proposal(tuple(town.projects["project"][:4]))
    ranges, found = estimate_ranges(town, {"Plan": plan}), appraise_plan(town, plan)
    paid = [found["lines"]["stated_cost"][case] for case in CASES]
    assert paid == pytest.approx([ranges["cost"][end] for end in reversed(CASES)])
    assert paid[0] > paid[2]
    assert get_middle(found, "price") == pytest.approx(paid[1] * 1.04**6)
    ranges |= {"gain": {"middle": 1}, "assumed": {"gain": 4}}
    warned = appraise_plan(town, plan, sensitivity=ranges)
    assert (warned["lines"], "only 25%" in warned["warnings"][0]) == (found["lines"], True)


@pytest.mark.parametrize(
    ("changes", "said"),
    [
        ({"discount": 3}, "Did you mean discount_rate"),
        ({"years": 2.5}, "whole number from 1 to 60"),
        ({"discount_rate": float("nan")}, "in per cent"),
        ({"upkeep": "1"}, "upkeep .* is '1'"),
        ({"reference_minutes": 0}, "from 1 to"),
        ("missing.json", "missing.json cannot be read"),
    ],
)
def test_a_wrong_parameter_is_named_with_its_remedy(changes, said):
    with pytest.raises(PlanError, match=said):
        lanewise.appraise(TOWN, PLAN, parameters=changes)


@pytest.mark.parametrize("end", ["least", "most"])
def test_parameters_at_their_limits_give_finite_figures(end):
    changes = {name: getattr(parameter, end) for name, parameter in PARAMETERS.items()}
    ratio = appraise("EUR", add_collisions(TOWN), parameters=changes)["benefit_cost_ratio"]
    assert ratio["low"] <= ratio["middle"] <= ratio["high"]
