"""A saved plan is scored again as it was made, and its prices are never read in another unit."""

import json

import pytest

import lanewise
from lanewise.proposals.edits import NewCost, NewPath
from lanewise.proposals.plan_files import write_proposal
from lanewise.proposals.proposal import Proposal, score_proposal
from lanewise_backend.api.schemas.plans.plan import PlanIn
from lanewise_backend.cli.plans.score import load_plan_aloud
from tests.ingest.maps import to_degrees
from tests.optimize.full_town import make_full_town

ENDS = tuple(tuple(to_degrees(*at)) for at in [(0, 800), (200, 1000)])


def save(path, study, proposal, **changes):
    path.write_text(json.dumps(write_proposal(study, proposal) | changes))
    return path


def test_a_plan_is_scored_in_any_form(tmp_path):
    town = make_full_town()
    result = lanewise.plan(town, 1.25e6, method="greedy", rider="child", minutes=10)
    ids = result.projects, result.signals
    plain = lanewise.score(town, *ids)
    assert lanewise.score(town, lanewise.Plan(*ids)).score == plain.score != result.score
    again = lanewise.score(town, result)
    assert (again.score, again.cost) == (result.score, result.cost)
    longer = lanewise.score(town, *ids, rider="child", minutes=30)
    assert lanewise.score(town, result, minutes=30).score == longer.score > result.score

    drawn = Proposal(*ids, (NewPath(ENDS, cost=2e6),))
    file = lanewise.load_plan(town, save(tmp_path / "plan.json", result.study, drawn))
    scored = lanewise.score(town, file)
    assert scored.score == score_proposal(result.study, drawn).score > result.score
    assert scored.cost == result.cost + 2e6
    with pytest.raises(lanewise.PlanError, match="type int"):
        lanewise.score(town, 3)


@pytest.mark.parametrize("edit", [NewPath(ENDS, cost=2e6), NewCost("1", 5e5)])
def test_prices_in_another_unit_are_refused(tmp_path, edit):
    path = save(tmp_path / "plan.json", make_full_town(), Proposal(("1",), (), (edit,)))
    in_lane_km, words = make_full_town(costs=None), "in GBP, and this study's are in lane-km"
    with pytest.raises(lanewise.PlanError, match=words):
        lanewise.load_plan(in_lane_km, path)
    with pytest.raises(lanewise.PlanError, match=words):
        PlanIn.model_validate_json(path.read_text()).place(in_lane_km)


def test_what_has_no_price_of_its_own_is_priced_by_the_study(tmp_path):
    path = save(tmp_path / "plan.json", make_full_town(), Proposal(("1",), (), (NewPath(ENDS),)))
    in_lane_km = make_full_town(costs=None)
    cost = lanewise.score(in_lane_km, lanewise.load_plan(in_lane_km, path)).cost
    assert cost == pytest.approx(2 * (0.6 + 0.283), rel=0.01)


FIGURES = {
    "score": lambda study, plan: lanewise.score(study, plan).gain,
    "appraise": lambda study, plan: lanewise.appraise(study, plan).benefit_cost_ratio.middle,
    "flows": lambda study, plan: lanewise.flows(study, plan)["planned"].sum(),
    "safety": lambda study, plan: lanewise.assess_safety(study, plan).share,
    "blockers": lambda study, plan: lanewise.find_blockers(study, plan).sentence,
    "route": lambda study, plan: lanewise.find_route(study, "z0", "z2", plan).planned.minutes,
    "range": lambda study, plan: lanewise.sensitivity(study, plan, draws=2, checks=0).gain.middle,
}


@pytest.mark.parametrize(
    ("made", "opened"),
    [({"rider": "child"}, {"detour": 1.01}), ({}, {"rider": "child", "at_least_one": True})],
)
def test_every_function_takes_a_plan_as_it_was_made(tmp_path, made, opened):
    """The answer is what bare ids give in the study that the plan was made in."""
    town = make_full_town()
    own, other = town.with_settings(**made), town.with_settings(**opened)
    ids = tuple(own.projects["project"])
    file = lanewise.load_plan(other, save(tmp_path / "plan.json", own, Proposal(ids)))
    for name, find in FIGURES.items():
        found = [find(other, file), find(other, lanewise.score(own, ids))]
        assert found == pytest.approx([find(own, ids)] * 2), name
    compared = lanewise.compare(other, {"file": file, "score": lanewise.score(own, ids)})
    assert compared.table.loc["file"].equals(compared.table.loc["score"])
    assert len(compared.notes) == 2
    for start in (file, ids):
        started = lanewise.plan(own, 1e7, start=start, iterations=1)
        assert started.gain >= lanewise.score(own, ids).gain


def test_a_file_that_states_no_unit_opens_with_a_warning(tmp_path, capsys):
    town, drawn = make_full_town(), Proposal(edits=(NewPath(ENDS, cost=3),))
    load_plan_aloud(town, save(tmp_path / "plan.json", town, drawn, cost_unit=None))
    assert "They count as GBP" in " ".join(capsys.readouterr().err.split())
