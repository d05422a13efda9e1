import io
import json
import sys

import pyogrio
import pytest

import lanewise
from lanewise.workbench import export_plan
from lanewise_backend.cli import main
from lanewise_backend.cli.plans.score import load_plan_aloud
from tests.analysis.test_ranking import TOWN, draw
from tests.proposals.redrawing import crop
from tests.proposals.towns import at, make_grid_town
from tests.reference import (
    list_affordable,
    make_random_study,
    make_triangle,
    price_crossings,
    score_plainly,
)

KEYS = {"projects", "signals", "cost", "baseline", "score", "gain", "bound", "seconds"}


@pytest.fixture
def study():
    return make_random_study(3)


@pytest.fixture
def folder(study, tmp_path):
    lanewise.save(study, tmp_path / "town")
    return tmp_path / "town"


@pytest.fixture
def command(monkeypatch, capsys):
    """Run `lanewise ARGS`, and return how it exited and what it printed."""

    def run(*args):
        monkeypatch.setattr(sys, "argv", ["lanewise", *map(str, args)])
        with pytest.raises(SystemExit) as ended:
            main()
        return ended.value.code, capsys.readouterr().out

    return run


def test_score_prints_one_object_with_the_plain_scorers_figures(command, study, folder):
    code, out = command("score", folder, "--projects", "1, 4", "--signals", "n7", "--json")
    found = json.loads(out)
    assert code == 0
    assert set(found) >= KEYS
    assert (found["projects"], found["signals"], found["bound"]) == (["1", "4"], ["n7"], None)
    assert found["baseline"] == pytest.approx(score_plainly(study))
    assert found["score"] == pytest.approx(score_plainly(study, ["1", "4"], ["n7"]))


def test_score_takes_another_measure_and_opportunity(command, study, folder):
    flags = ("--measure", "linear", "--opportunity", "schools")
    _, out = command("score", folder, "--projects", "2", *flags, "--json")
    other = study.with_settings(measure="linear", opportunity="schools")
    assert json.loads(out)["score"] == pytest.approx(score_plainly(other, ["2"]))


@pytest.mark.parametrize("method", lanewise.METHODS)
def test_every_method_plans_within_the_budget(command, study, folder, method):
    code, out = command(
        "plan", folder, "--budget", 9, "--method", method, "--seconds", 20, "--json"
    )
    found = json.loads(out)
    costs = dict(zip(study.projects["project"], study.projects["cost"], strict=True))
    best = max(score_plainly(study, ids) for ids in list_affordable(costs, 9))
    assert code == 0
    assert set(found) >= KEYS
    assert found["cost"] == sum(costs[project] for project in found["projects"]) <= 9
    assert found["score"] == pytest.approx(score_plainly(study, found["projects"]))
    if method in ("auto", "search", "exact"):
        assert found["score"] == pytest.approx(best)
    assert found["bound"] == (pytest.approx(best) if method == "exact" else None)


def test_plan_keeps_and_avoids_and_saves_a_layer(command, folder, tmp_path):
    flags = ("--keep", "0", "--avoid", "1,2", "--out", tmp_path / "plan.gpkg")
    _, out = command("plan", folder, "--budget", 12, *flags, "--json")
    projects = json.loads(out)["projects"]
    listed = [project for each in json.loads(out)["corridors"] for project in each["projects"]]
    assert sorted(listed) == sorted(projects)
    assert "0" in projects
    assert not {"1", "2"} & set(projects)
    saved = pyogrio.raw.read(tmp_path / "plan.gpkg", layer="projects", columns=["project"])
    assert sorted(saved[3][0]) == sorted(projects)


def test_a_saved_plan_scores_the_same(command, folder, tmp_path):
    flags = ("--measure", "linear", "--out", tmp_path / "plan.json")
    _, planned = command("plan", folder, "--budget", 9, *flags, "--json")
    _, scored = command("score", folder, "--plan", tmp_path / "plan.json", "--json")
    assert json.loads(scored)["score"] == pytest.approx(json.loads(planned)["score"])


def test_a_saved_plan_finds_its_streets_in_a_smaller_import(command, tmp_path):
    town = make_grid_town()
    export_plan(town, lanewise.Plan(("S", "N")), tmp_path / "plan.json")
    small = crop(town, lambda lon, lat: lat < at(0, 2.5)[1])
    swapped = {"S": "W", "W": "S"}
    for table in (small.links, small.projects):
        table["project"] = table["project"].replace(swapped)
    lanewise.save(small, tmp_path / "small")
    _, out = command("score", tmp_path / "small", "--plan", tmp_path / "plan.json", "--json")
    found = json.loads(out)
    assert (found["projects"], found["cost"]) == (["W"], 2)
    assert [(each["name"], each["reason"]) for each in found["unmatched"]] == [("North", "missing")]


def test_without_json_the_gain_comes_first_in_words(command, folder):
    _, out = command("plan", folder, "--budget", 9, "--method", "greedy")
    assert out.startswith("The average resident can reach")


def test_a_name_that_the_pipes_code_page_lacks_is_no_fault(command, study, tmp_path, monkeypatch):
    study.projects["name"] = "Łąkowa"
    lanewise.save(study, tmp_path / "town")
    monkeypatch.setattr(sys, "stdout", pipe := io.TextIOWrapper(io.BytesIO(), "cp1252"))
    assert command("score", tmp_path / "town", "--projects", "1")[0] == 0
    pipe.seek(0)
    assert "??kowa" in pipe.read()


@pytest.mark.parametrize(
    ("args", "message"),
    [
        (("score", "--projects", "99"), "no project '99'"),
        (("score", "--measure", "fun"), "Use one of: cutoff"),
        (("plan", "--budget", 0.1), "too small for any project"),
        (("plan", "--budget", 9, "--method", "magic"), "no method 'magic'"),
        (("plan", "--budget", 9, "--sample", 0.5), "has no setting 'sample'"),
        (("plan", "--budget", 9, "--out", "plan.doc"), "names no format"),
    ],
)
def test_errors_are_a_sentence(command, folder, args, message):
    code, out = command(args[0], folder, *args[1:])
    assert message in code
    assert out == ""


def test_planning_writes_nothing_into_the_study_folder(command, folder):
    before = sorted(folder.iterdir())
    command("plan", folder, "--budget", 9, "--method", "knn", "--seconds", 5)
    assert sorted(folder.iterdir()) == before


def test_a_budget_may_be_typed_as_money_but_only_in_a_study_of_money(
    command, study, folder, tmp_path
):
    lanewise.save(price_crossings(study), tmp_path / "priced")
    flags = ("--budget", "£0.6m", "--method", "greedy", "--json")
    code, out = command("plan", tmp_path / "priced", *flags, "--lanes-only")
    found = json.loads(out)
    assert (code, found["signals"]) == (0, [])
    assert 100_000 <= found["cost"] <= 600_000
    assert command("plan", folder, *flags)[0] != 0


def test_results_say_how_much_of_their_gain_is_long_detours(command, tmp_path):
    lanewise.save(make_triangle(10, 20), tmp_path / "town")
    lane = ("score", tmp_path / "town", "--projects", "lane")
    assert "100% of the gain comes from rides over 1.25 times" in command(*lane)[1]
    assert json.loads(command(*lane, "--json")[1])["detour_share"] == 1
    assert json.loads(command(*lane, "--json", "--detour", 1.25)[1])["gain"] == 0


def test_score_says_what_still_blocks_a_plan(command, tmp_path):
    lanewise.save(town := make_grid_town(), tmp_path / "grid")
    best = lanewise.find_blockers(town, lanewise.Plan(("W",))).fixes[0]
    asked = ("score", tmp_path / "grid", "--projects", "W")
    assert f"Riders are still stopped at {best.name}." in command(*asked)[1]
    assert (
        json.loads(command(*asked, "--json", "--blockers")[1])["blockers"][0]["gain"] == best.gain
    )


def test_rank_prints_the_order_and_saves_it(command, tmp_path):
    lanewise.save(TOWN, tmp_path / "grid")
    draw(["North", "Main", "Far"], price=["0.1", "9", ""]).to_csv(tmp_path / "a.csv", index=False)
    asked = ("rank", tmp_path / "grid", "--proposals", tmp_path / "a.csv", "--column", "cost=price")
    flags = ("--seconds", 0, "--minutes", 9, "--out", tmp_path / "a.xlsx", "--json")
    rows = {row["name"]: row for row in json.loads(command(*asked, *flags)[1])["proposals"]}
    gain = lanewise.score(TOWN, ["S", "N"], minutes=9).gain
    assert (rows["Main"]["cost"], rows["Main"]["gain"], rows["Far"]["gain"]) == (9, gain, 0)
    assert (tmp_path / "a.xlsx").stat().st_size
    _, out = command(*asked, "--seconds", 0.05)
    assert "up to no. 2, the list gains" in out
    assert "Far (row 4): It follows no street" in out


def test_what_plan_prints_is_a_plan_file_with_its_settings(command, folder, tmp_path, capsys):
    flags = ("--budget", 5, "--method", "greedy", "--measure", "linear", "--json")
    (path := tmp_path / "printed.json").write_text(command("plan", folder, *flags)[1])
    study, printed = lanewise.load(folder), json.loads(path.read_text())
    file = load_plan_aloud(study, path)
    assert not capsys.readouterr().err
    assert lanewise.score(study, file).gain == pytest.approx(printed["gain"])
    assert lanewise.score(study, file.proposal).gain != pytest.approx(printed["gain"])


def test_a_report_takes_ids_in_place_of_a_file(command, folder, tmp_path, study):
    flags = ("--out", tmp_path / "ours.html", "--draws", 0)
    assert command("report", folder, *flags)[0] != 0
    assert command("report", folder, "--projects", "1,4", *flags)[0] == 0
    said = lanewise.score(study, ["1", "4"]).headline.rounded
    assert f"can reach {said.planned} jobs" in flags[1].read_text()
