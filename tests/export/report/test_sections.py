"""What the report says."""

from dataclasses import replace

import numpy as np
import pytest
import shapely
from typer.testing import CliRunner

import lanewise
from lanewise import PlanError
from lanewise.analysis.areas import AreaSet
from lanewise.export.dossier import Dossier
from lanewise.export.exports import export_plan
from lanewise.export.report.composing import compose_report
from lanewise.export.report.document import Facts, Heading, Sheet, Table
from lanewise.export.report.inputs import Inputs, score_rival
from lanewise.export.report.sections import plan, sheets, wards
from lanewise.export.report.wording import drop_remedies
from lanewise.proposals.proposal import Proposal
from lanewise_backend.cli import app
from tests.export.report.reading import make_svg, read_text, squeeze
from tests.proposals.towns import at, make_grid_town, reach_plainly
from tests.rating.doubtful_town import make_doubtful_town

TOWN = make_grid_town()


def pick(blocks, kind):
    return [block for block in blocks if isinstance(block, kind)]


def measure_gain(proposal):
    change = np.subtract(reach_plainly(TOWN, proposal), reach_plainly(TOWN, Proposal()))
    return TOWN.zones["population"] @ change / 100


def test_the_comparison_admits_a_better_proposal():
    own, better = Proposal(("S",)), Proposal(tuple("SNW"))
    rivals = [score_rival(TOWN, "All three", better, None)]
    _, said, table, _ = plan.compare_proposals(Inputs(Dossier(TOWN, own, "Ours"), rivals=rivals))
    assert said.text.startswith("“All three” adds more than this plan")
    assert [row[0] for row in table.rows] == ["All three", "Ours (this plan)", "Build nothing"]
    gains = [float(row[3].replace(",", "")) for row in table.rows[:2]]
    assert gains == pytest.approx([measure_gain(better), measure_gain(own)], rel=0.005, abs=0.5)
    assert table.bold == [1]


def test_each_ward_has_a_sheet_with_its_own_works_and_people():
    shapes = [shapely.box(*at(-1, 2.2), *at(5, 5)), shapely.box(*at(-1, -1), *at(5, 2.2))]
    far = shapely.box(*at(50, 50), *at(51, 51))
    areas = AreaSet("wards", ["10", "2", "Elsewhere"], np.array([*shapes, far]))
    found = pick(wards.describe_wards(Inputs(Dossier(TOWN, Proposal(("S",))), [areas])), Sheet)
    assert [sheet.title for sheet in found] == ["Ward 2", "Ward 10"]
    south, north = ({each.label: each.text for each in sheet.paragraphs} for sheet in found)
    assert south["Works here"].endswith(", 442 m.") and north["Works here"].startswith("None.")
    assert south["Cost"] == "2 lane-km, 100% of the plan."
    assert south["Who gains"].startswith("30 residents, 30% of the city's")


def test_a_column_gives_wards_only_if_its_groups_are_places():
    zones = TOWN.zones.assign(node=["00", "01", "43", "44"], ward=list("AABB"))
    inputs = Inputs(Dossier(replace(TOWN, zones=zones), Proposal(("S",))))
    assert inputs.divisions == ["side", inputs.wards]
    assert [(share.group, share.people) for share in inputs.fairness[1].groups] == [
        ("A", 30),
        ("B", 70),
    ]


def test_small_works_share_a_sheet():
    dossier = Dossier(TOWN, Proposal(("W",), ("20", "24")))
    blocks = list(sheets.describe_corridors(Inputs(dossier)))
    assert len(dossier.listed) == 3 and len(pick(blocks, Facts)) == 1
    assert pick(blocks, Heading)[-1].text == "Smaller works"
    assert [row[1][:11] for row in pick(blocks, Table)[0].rows] == ["Crossing of"] * 2


def test_an_empty_plan_claims_nothing():
    blocks = compose_report(Inputs(Dossier(TOWN, Proposal()))).blocks
    assert dict(pick(blocks, Facts)[0].items)["What to build"] == "This plan builds nothing."
    assert not {"New trips", "The works"} & {heading.text for heading in pick(blocks, Heading)}


def test_a_reader_is_not_told_to_change_the_settings():
    said = "It costs $1.5m. Give your own price. Figures follow that share, so give your own. Yes."
    assert drop_remedies(said) == "It costs $1.5m. Figures follow that share. Yes."


@pytest.mark.slow
def test_python_draws_the_range_or_says_that_there_is_none(tmp_path):
    town, path = make_doubtful_town(), tmp_path / "Ours.html"
    best = lanewise.plan(town, 1.5e6, method="greedy", lanes_only=True)
    lanewise.save_report(town, best, path, compare={"Nothing": []}, draws=3)
    ranged = lanewise.sensitivity(town, best, draws=3, checks=0, corridors=False).details
    text = read_text(path.read_bytes(), "html")
    for words in (ranged["sentence"], "This plan beats “Nothing”", "Worth building in"):
        assert squeeze(words) in text
    with pytest.raises(PlanError, match="neither a file nor a column"):
        lanewise.save_report(town, best, path, areas="precinct")
    assert plan.explain_no_range(Dossier(town, Proposal())) == plan.NO_RANGE


def test_the_command_writes_a_report(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    lanewise.save(TOWN, "town")
    export_plan(TOWN, Proposal(("S",)), "Ours.json")
    export_plan(TOWN, Proposal(("N",)), "Theirs.json")
    (tmp_path / "logo.svg").write_bytes(make_svg())
    command = "report town --plan Ours.json --compare Theirs.json --areas side --city Gridton"
    command += " --logo logo.svg --cycling-share 7 --out"
    assert CliRunner().invoke(app, [*command.split(), "case.pdf"]).exit_code == 0
    text = read_text((tmp_path / "case.pdf").read_bytes(), "pdf")
    for words in ("Gridton", "Ours (this plan)", "Theirs", "Fairness, by side", "Today 7% of"):
        assert squeeze(words) in text
    refused = CliRunner().invoke(app, [*command.split(), "case.doc"])
    assert ".pdf, .docx, .html" in str(refused.exception)
