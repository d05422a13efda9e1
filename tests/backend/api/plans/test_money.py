"""Money as people type it, and one budget for lanes and crossings, over REST."""

from tests.backend.api.plans.test_budgets import TOWN
from tests.backend.steps import ONE_DATABASE, call, optimize, upload, upload_wards
from tests.backend.working import work_off
from tests.reference import price_crossings

PRICED = price_crossings(TOWN, unit=500_000)


@ONE_DATABASE
def test_every_budget_takes_text_and_is_stored_as_a_number(client, sessions):
    town = upload(client, PRICED)
    assert client.get(town).json()["one_budget"]
    limits = {"area_set": upload_wards(client, town)["id"]}
    limits["area_limits"] = [{"area": "North", "most": "£1.5m"}]
    found = optimize(
        client, sessions, town, budget="2m", site_cost="10k", method="greedy", **limits
    )
    asked = found["optimize"]
    assert (asked["budget"], asked["site_cost"]) == (2e6, 1e4)
    assert (asked["area_limits"][0]["most"], found["name"]) == (1.5e6, "Best plan for £2m")

    call(client, f"{town}/scenarios/{found['id']}/phases", budgets=["1m", 1e6], iterations=5)
    work_off(sessions)
    years = client.get(f"{town}/scenarios/{found['id']}").json()["phases"]["years"]
    assert [year["budget"] for year in years] == [1e6, 1e6]
    assert call(client, f"{town}/curves", max_budget="£3,000,000", steps=2)["budgets"] == [
        1.5e6,
        3e6,
    ]
    for wrong, remedy in (
        ("$2m", "Convert it to GBP"),
        ("-2", "optimize.budget"),
        ("9e9bn", "smaller"),
    ):
        reply = client.post(f"{town}/scenarios", json={"optimize": {"budget": wrong}})
        assert (reply.status_code, remedy in reply.json()["detail"]) == (422, True)


@ONE_DATABASE
def test_a_drawn_crossing_is_charged_to_its_ward_and_sets_no_cap(client):
    town, node = upload(client, PRICED), PRICED.nodes.iloc[PRICED.nodes["lat"].argmax()]
    plan = {"projects": ["S"], "signals": [node["node"]]}
    lane = PRICED.projects.set_index("project")["cost"]["S"]
    wards = upload_wards(client, town)["id"]
    found = call(client, f"{town}/fairness", signals=plan["signals"], area_set=wards)
    assert [ward["spend"] for ward in found["groups"]] == [0, node["crossing_cost"]]
    drawn = call(client, f"{town}/scenarios", **plan)
    asked = call(client, f"{town}/scenarios/{drawn['id']}/improve")["optimize"]
    assert (asked["budget"], asked["signal_budget"]) == (lane + node["crossing_cost"], 0)
