"""Appraisals through the REST API, and what a study keeps for them."""

import io
import json

import openpyxl
import pytest
from typer.testing import CliRunner

import lanewise
from lanewise_backend.cli import app
from tests.analysis.test_appraisal import PLAN, TOWN
from tests.backend.steps import ONE_DATABASE, call, upload
from tests.export.test_workbook import find_cell

COUNTERS = "name,lon,lat,riders\nLane 4,0.008,0.007,1\n"


@ONE_DATABASE
def test_assumptions_reach_the_appraisal_the_workbook_and_the_bundle(client):
    town = upload(client, TOWN)
    plan = f"{town}/scenarios/{call(client, f'{town}/scenarios', projects=PLAN.projects)['id']}"

    def change(**changes):
        return client.patch(f"{town}/assumptions", json=changes)

    change(cycling_share=5, parameters={"years": 30, "upkeep": 3})
    saved = change(parameters={"upkeep": None, "value_of_life": 1e6}).json()
    assert (saved["parameters"], saved["currency"]) == ({"years": 30, "value_of_life": 1e6}, "GBP")
    for wrong in ({"years": 0}, {"nothing": None}):
        assert change(parameters=wrong).status_code == 422
    assert change(counters=[{"lon": 50, "lat": 50, "riders": 9}]).status_code == 422
    expected = lanewise.appraise(TOWN, PLAN, cycling_share=5, parameters=saved["parameters"])
    assert client.get(f"{plan}/appraisal").json() == expected.details
    content = client.get(f"{plan}/export?format=xlsx").content
    book = openpyxl.load_workbook(io.BytesIO(content), data_only=True)
    ratio = find_cell(book, "benefit_cost_ratio_middle").value
    assert ratio == pytest.approx(expected.benefit_cost_ratio.middle)

    change(values="us")  # the pounds must not be read as dollars, now or after another change
    assert "another currency" in str(client.get(f"{plan}/appraisal").json()["warnings"])
    assert change(parameters={"upkeep": 2}).json()["parameters"] == {"years": 30, "upkeep": 2}

    saved = client.post(f"{town}/assumptions/counters", files={"file": ("c.csv", COUNTERS)}).json()
    assert (saved["cycling_share"], len(saved["counters"])) == (None, 1)
    bundle = client.get(f"{town}/bundle").content
    client.delete(town)
    again = client.post("/studies", files={"files": ("bundle.zip", bundle)}).json()["id"]
    assert client.get(f"/studies/{again}/assumptions").json() == saved


def test_the_command_takes_parameters_from_a_file_and_from_flags(tmp_path):
    lanewise.save(TOWN, tmp_path / "town")
    (tmp_path / "plan.json").write_text(json.dumps({"projects": PLAN.projects}))
    (tmp_path / "own.json").write_text('{"years": 30, "upkeep": 3}')
    asked = ["appraise", tmp_path / "town", "--plan", tmp_path / "plan.json", "--values", "us"]
    asked += ["--parameters", tmp_path / "own.json", "--set", "upkeep=2"]

    def run(*more):
        return CliRunner().invoke(app, [*map(str, asked), *more], catch_exceptions=False).stdout

    expected = lanewise.appraise(TOWN, PLAN, values="us", parameters={"years": 30, "upkeep": 2})
    assert json.loads(run("--json")) == expected.details
    assert "Benefit-cost ratio" in run()
    assert "upkeep=2 % (changed)" in run("--list-parameters")
    with pytest.raises(lanewise.PlanError, match="a name and a plain number"):
        run("--set", "years")
