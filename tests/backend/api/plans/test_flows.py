"""The same flows over REST, in the exports, from the command line and in Python."""

import io
import json

import openpyxl
import pandas as pd
import pyogrio
import pytest
from typer.testing import CliRunner

import lanewise
from lanewise.analysis.appraisal import AppraisalOptions
from lanewise.analysis.demand import Counter, DemandOptions
from lanewise.export.exports import export_plan
from lanewise_backend.cli import app
from tests.analysis.demand.test_new_trips import make_commute
from tests.backend.steps import ONE_DATABASE, call, upload

TOWN = make_commute(4, 8)
TOWN.links["name"] = ["=Main Road", "Lane", "Park"]
AT_THREE_PERCENT = {"link": "road", "name": "=Main Road", "today": 30, "planned": 60, "change": 30}


def pick(row):
    return {key: row[key] for key in AT_THREE_PERCENT}


@pytest.mark.slow
@ONE_DATABASE
def test_routes_and_exports_follow_the_studys_cycling_share(client, tmp_path):
    town = upload(client, TOWN)
    client.patch(f"{town}/assumptions", json={"cycling_share": 3})
    flows = call(client, f"{town}/flows", projects=["road"])
    assert [pick(street["properties"]) for street in flows["features"]] == [AT_THREE_PERCENT]
    assert (flows["km_today"], flows["km_planned"]) == pytest.approx((120, 240))
    busiest = call(client, f"{town}/flows", projects=["lane"], most=1)
    assert (len(busiest["features"]), busiest["street_count"]) == (1, 3)

    users = call(client, f"{town}/flows/project", project="road")
    assert (users["trips"], users["new_trips"]) == pytest.approx((60, 30))
    assert users["zones"] == [{"zone": "home", "trips": pytest.approx(60)}]
    assert client.post(f"{town}/flows/project", json={"project": "none"}).status_code == 422

    plan = f"{town}/scenarios/{call(client, f'{town}/scenarios', projects=['road'])['id']}"
    for kind, suffix in (("gpkg", "gpkg"), ("shp", "zip")):
        (path := tmp_path / f"plan.{suffix}").write_bytes(
            client.get(f"{plan}/export?format={kind}").content
        )
        layer = pyogrio.read_dataframe(path, layer="flows")
        assert (pick(layer.iloc[0]), layer.total_bounds[2]) == (AT_THREE_PERCENT, 0.01)
    sheet = openpyxl.load_workbook(io.BytesIO(client.get(f"{plan}/export?format=xlsx").content))[
        "flows"
    ]
    assert pick(dict(zip(*sheet.values, strict=True))) == AT_THREE_PERCENT
    assert sheet["B2"].data_type == "s"


def test_the_command_and_python_scale_to_a_file_of_counters(tmp_path):
    lanewise.save(TOWN, tmp_path / "town")
    (counters := tmp_path / "counters.csv").write_text("lon,lat,riders\n0.005,0,30")
    asked = ["flows", str(tmp_path / "town"), "--projects", "road", "--counters", str(counters)]
    said = CliRunner().invoke(app, [*asked, "--out", str(tmp_path / "flows.csv")]).output
    assert "scaled to 1 counter" in " ".join(said.split())
    assert "About 60 cycle trips a day would use it, 30 of them new" in said
    assert pd.read_csv(tmp_path / "flows.csv")["name"].tolist() == ["'=Main Road"]
    printed = json.loads(CliRunner().invoke(app, [*asked, "--json"]).output)
    assert pick(printed["features"][0]["properties"]) == AT_THREE_PERCENT
    frame = lanewise.flows(TOWN, ["road"], counters=str(counters))
    assert (pick(frame.iloc[0]), frame.attrs["scaled_to"]) == (AT_THREE_PERCENT, "counters")


def test_a_plan_is_still_exported_when_its_counters_no_longer_fit(tmp_path):
    options = AppraisalOptions(demand=DemandOptions(counters=(Counter(5, 5, 9),)))
    export_plan(TOWN, lanewise.Plan(("road",)), tmp_path / "plan.gpkg", options)
    assert "flows" not in pyogrio.list_layers(tmp_path / "plan.gpkg")[:, 0]
    summary = pyogrio.read_dataframe(tmp_path / "plan.gpkg", layer="summary")
    assert summary["text"].str.startswith("There are no flows. No counter").any()
