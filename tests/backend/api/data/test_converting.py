"""Stored sums stay true when a study's unit of cost changes."""

from dataclasses import replace

import pytest

from tests.backend.api.data.test_updating import put
from tests.backend.steps import ONE_DATABASE, call, optimize
from tests.backend.towns import make_village
from tests.backend.working import work_off

PRICED = make_village(projects={"project": ["P", "Q"], "cost": [1e6, 6e6], "name": ["P", "Q"]})
IN_POUNDS = replace(PRICED, settings=replace(PRICED.settings, cost_unit="GBP"))


@ONE_DATABASE
def test_a_budget_in_lane_km_is_never_read_as_pounds(client, sessions, village):
    best = optimize(client, sessions, village, budget=2.5, method="greedy")
    path = f"{village}/scenarios/{best['id']}"
    call(client, f"{path}/phases", budgets=[1, 1.5], iterations=5)
    call(client, f"{village}/curves", budgets=[2, 5], iterations=5)
    work_off(sessions)
    client.post(f"{path}/adopt").raise_for_status()
    edits = [{"kind": "cost", "project": "Q", "cost": 1.5}]
    drawn = call(client, f"{village}/scenarios", projects=["Q"], edits=edits)
    queued = call(client, f"{village}/scenarios", optimize={"budget": 5, "method": "greedy"})

    put(client, village, IN_POUNDS)

    # P went from 2 lane-km to £1m, Q from 3 to £6m, and both together from 5 to £7m.
    saved = call(client, f"{path}/rescore")
    assert (saved["optimize"]["budget"], saved["result"]["cost"]) == (1.25e6, 1e6)
    assert [year["budget"] for year in saved["phases"]["years"]] == [0.5e6, 0.75e6]
    assert "budget of 2.5 lane-km" in saved["notes"]
    assert "£500k for 1 lane-km" in saved["notes"]
    assert client.get(f"{village}/adopted-plan").json()["cost"] == 1e6
    assert call(client, f"{village}/scenarios/{drawn['id']}/rescore")["result"]["cost"] == 3e6
    [curve] = client.get(f"{village}/curves").json()
    assert curve["budgets"] == pytest.approx([2.8e6, 7e6])
    assert [point["budget"] for point in curve["points"]] == curve["budgets"]
    assert "£1.4m for 1 lane-km" in curve["sentence"]
    work_off(sessions)
    assert client.get(f"{village}/scenarios/{queued['id']}").json()["result"]["cost"] == 7e6
