"""Cost books and treatments over REST and from the command line."""

import json

import pytest
from typer.testing import CliRunner

import lanewise
from lanewise_backend.cli import app
from tests.backend.steps import ONE_DATABASE, call, upload
from tests.ingest import maps
from tests.ingest.costs.test_pricing import WAYS, ZONES, find_id, list_costs

OURS = b"treatment,price,colour\ntrack,1000,red\n"


@pytest.fixture(scope="module")
def town(tmp_path_factory):
    return maps.import_ways(tmp_path_factory.mktemp("town"), WAYS, ZONES)


@ONE_DATABASE
def test_a_scenario_follows_the_book_and_the_treatment(client, town, village):
    path, high = upload(client, town), find_id(town, "High St")
    saved = f"{path}/scenarios/{call(client, f'{path}/scenarios', projects=[high])['id']}"

    def expect_cost(cost):
        found = client.get(saved).json()
        assert not found["study_changed"]
        assert found["result"]["cost"] == pytest.approx(cost, rel=1e-3)

    assert client.get(f"{path}/cost-book").json()["book"] is None
    client.put(f"{path}/cost-book", json={"costs": "uk"}).raise_for_status()
    expect_cost(960_000)
    read = client.post("/cost-books/read", files={"file": ("ours.csv", OURS)}).json()
    assert "'colour' is not known" in read["notes"][0]
    client.put(f"{path}/cost-book", json={"costs": read["costs"]}).raise_for_status()
    expect_cost(1_000_000)
    book = client.get(f"{path}/cost-book/export?format=json").json()
    assert book["treatments"]["track"] == {
        **{"price": 1000, "one_side": 500, "offered": True, "source": "Set by ours.csv"},
        **{"most_kmh": 50, "most_vehicles": None, "most_lanes": None},
    }

    idle = call(client, f"{path}/corrections", project=high, changes={"ruled_out": ["lane"]})
    assert idle["sentence"] == "The cost is unchanged."
    expect_cost(1_000_000)
    made = call(client, f"{path}/corrections", project=high, changes={"ruled_out": ["track"]})
    assert made["sentence"] == "The cost goes from £1m to £1.45m."
    expect_cost(1_450_000)
    card = client.get(f"{path}/works/project", params={"project": high}).json()
    assert [stretch["name"] for stretch in card["stretches"]] == ["Track with a verge"]
    assert card["corrections"][0]["change"] == "Ruled out: protected track"
    call(client, f"{path}/corrections/undo", keys=[made["added"][0]["key"]])
    expect_cost(1_000_000)

    barred = {"ruled_out": ["track", "separated"]}
    assert (
        "no treatment"
        in call(client, f"{path}/corrections", project=high, changes=barred)["sentence"]
    )
    assert client.get(saved).json()["result"]["gain"] == 0

    refused = client.put(f"{village}/cost-book", json={"costs": "uk"})
    assert (refused.status_code, "Update data" in refused.text) == (422, True)


@pytest.mark.slow
def test_a_book_is_written_out_edited_and_given_to_an_update(town, tmp_path):
    def run(*words):
        return CliRunner().invoke(app, list(map(str, words)), catch_exceptions=False).output

    study, book = tmp_path / "study", tmp_path / "book.csv"
    lanewise.save(town, study)
    run("costs", "uk", "--out", book)
    book.write_bytes(book.read_bytes().replace(b",1450,", b",2000,"))
    choice = f"project {find_id(town, 'High St')}:treatment=separated"
    run("update", study, "--costs", book, "--correct", choice, "--out", study)
    assert list_costs(lanewise.load(study)) == {"High St": 2e6, "Bypass": 2e6}
    assert json.loads(run("costs", study, "--json"))["name"] == "book.csv"
