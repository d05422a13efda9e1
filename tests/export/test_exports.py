import csv
import io
import json
import zipfile
from dataclasses import replace
from html.parser import HTMLParser
from pathlib import Path

import openpyxl
import pytest
import shapely
from pyogrio import list_layers, raw

import lanewise
from lanewise import PlanError
from lanewise.analysis.phases import phase_plan
from lanewise.export.dossier import Dossier
from lanewise.export.exports import FORMATS
from lanewise.export.fields import FIELDS
from lanewise.export.report import write_report
from lanewise.optimize.search import SearchOptions
from lanewise.proposals.edits import NewCost, NewPath
from lanewise.workbench import Proposal, export_plan, load_proposal, score_proposal
from tests.proposals.towns import at, make_grid_town, reach_plainly, score_by_hand
from tests.reference import make_random_study, score_plainly

NAMES = {"S": "=1+1", "N": "<i>Łódź</i> " + "é" * 200, "W": "a\x07b"}
TOWN = make_grid_town(extra={"credits": ["© <b>Someone</b>"]})
TOWN = replace(TOWN, projects=TOWN.projects.assign(name=list(NAMES.values())))
PLAN = Proposal(("S", "N", "W"), ("32",), (NewPath((at(3, 1), at(3, 3)), cost=1), NewCost("S", 5)))


def read_layer(path, layer):
    meta, _, shapes, columns = raw.read(path, layer=layer)
    rows = [dict(zip(meta["fields"], row, strict=True)) for row in zip(*columns, strict=True)]
    return rows, shapes if shapes is None else shapely.from_wkb(shapes), meta["crs"]


def read_works(path):
    if path.suffix == ".csv":
        return list(csv.DictReader(io.StringIO(path.read_text("utf-8-sig"))))
    if path.suffix == ".xlsx":
        header, *rows = openpyxl.load_workbook(path)["works"].values
        return [dict(zip(header, row, strict=True)) for row in rows]
    layers = [None] if path.suffix == ".geojson" else ["projects", "edits", "signals"]
    return [row for layer in layers for row in read_layer(path, layer)[0]]


@pytest.mark.parametrize("suffix", [".gpkg", ".geojson", ".zip", ".csv", ".xlsx"])
def test_every_format_holds_the_same_works(tmp_path, suffix):
    export_plan(TOWN, PLAN, path := tmp_path / f"plan{suffix}")
    works = read_works(path)
    assert list(works[0]) == [field.name for field in FIELDS["works"]]
    assert [work["kind"] for work in works] == ["project"] * 3 + ["path", "signal"]
    assert (sum(float(work["cost"]) for work in works[:4]), works[4]["node"]) == (13, "32")
    for work in works[:3]:
        rest = replace(PLAN, projects=tuple(set("SNW") - {work["project"]}))
        loss = score_by_hand(TOWN, PLAN) - score_by_hand(TOWN, rest)
        assert float(work["loss_score"]) == pytest.approx(loss)
        assert float(work["loss"]) == pytest.approx(loss / 100)
        assert work["name"].lstrip("'")[:50] == NAMES[work["project"]].replace("\x07", " ")[:50]


@pytest.mark.parametrize("suffix", [".gpkg", ".zip"])
def test_map_formats_have_shapes_and_zones(tmp_path, suffix):
    export_plan(TOWN, PLAN, path := tmp_path / f"plan{suffix}")
    rows, shapes, crs = read_layer(path, "projects")
    south = shapes[[row["project"] for row in rows].index("S")]
    assert (south.equals(shapely.LineString([at(2, 0), at(2, 2)])), crs) == (True, "EPSG:4326")
    planned = [row["planned"] for row in read_layer(path, "zones")[0]]
    assert planned == pytest.approx(reach_plainly(TOWN, PLAN))
    tables = list_layers(path)[:, 0] if suffix == ".gpkg" else zipfile.ZipFile(path).namelist()
    assert {"summary", "fields"} <= {Path(name).stem for name in tables}


def test_no_name_becomes_a_formula(tmp_path):
    export_plan(TOWN, PLAN, tmp_path / "=plan.xlsx")
    export_plan(TOWN, PLAN, tmp_path / "plan.csv")
    book = openpyxl.load_workbook(tmp_path / "=plan.xlsx")
    cells = [cell for sheet in book for row in sheet.iter_rows() for cell in row]
    assert [cell.data_type for cell in cells if cell.value in ("=1+1", "=plan")] == ["s"] * 4
    assert "'=1+1" in [work["name"] for work in read_works(tmp_path / "plan.csv")]


@pytest.mark.parametrize("suffix", [".json", ".geojson"])
def test_an_exported_plan_scores_the_same_again(tmp_path, suffix):
    study = TOWN.with_settings(measure="linear")
    export_plan(study, PLAN, path := tmp_path / f"plan{suffix}")
    plan, settings = load_proposal(path)
    again = score_proposal(TOWN.with_settings(**settings), plan)
    assert again.score == pytest.approx(score_by_hand(study, PLAN), rel=1e-5)
    path.write_text(json.dumps({"projects": [], "edits": [{"kind": "tunnel"}]}))
    with pytest.raises(PlanError, match="not a plan"):
        load_proposal(path)


@pytest.mark.parametrize("known", FORMATS.values(), ids=FORMATS)
def test_bare_studies_and_empty_plans_export_too(tmp_path, known):
    study = make_random_study(1, listed=True)
    areas = shapely.to_wkt([shapely.Point(at(0, row)).buffer(1e-3) for row in range(12)])
    result = lanewise.plan(study, 6, method="greedy")
    export_plan(study, result, tmp_path / f"a{known.suffix}")
    zoned = replace(study, zones=study.zones.assign(geometry=areas))
    export_plan(zoned, lanewise.Plan(), tmp_path / f"b{known.suffix}")
    assert sorted(file.stem for file in tmp_path.iterdir() if file.stat().st_size) == ["a", "b"]
    if known.suffix == ".gpkg":
        ids = [row["project"] for row in read_layer(tmp_path / "a.gpkg", "projects")[0]]
        assert score_plainly(study, ids) == pytest.approx(result.score)
        assert read_layer(tmp_path / "b.gpkg", "zones")[1][0].area == pytest.approx(3.14e-6, 0.01)


@pytest.mark.parametrize("known", FORMATS.values(), ids=FORMATS)
def test_every_export_says_who_was_left_out(known):
    study = TOWN.with_settings(extra={"left_out": {"residents": 250_843}})
    content = known.write(Dossier(study, PLAN))
    if content.startswith(b"PK"):
        archive = zipfile.ZipFile(io.BytesIO(content))
        content = b"".join(map(archive.read, archive.namelist()))
    assert (b",250843" if known.suffix == ".csv" else b"250,843 left out of the study") in content


def test_a_path_that_cannot_be_written_is_explained(tmp_path):
    for name, named in [("plan.shp", r"\.zip"), ("missing/plan.csv", "does not exist")]:
        with pytest.raises(PlanError, match=named):
            export_plan(TOWN, PLAN, tmp_path / name)


def test_the_report_states_the_plan_and_keeps_names_as_text():
    phases = phase_plan(TOWN, PLAN, [6, 7], SearchOptions(iterations=20), first_year=2031)
    page = write_report(Dossier(TOWN, PLAN, "<script>x</script>", "<img>", phases=phases))
    tags, texts, parser = set(), [], HTMLParser()
    parser.handle_starttag, parser.handle_data = lambda tag, _: tags.add(tag), texts.append
    parser.feed(page)
    assert not tags & {"script", "img", "b"}
    assert {"<script>x</script>", "<img>", "© <b>Someone</b>", NAMES["N"], "2032"} <= {*texts}
    assert {"Phases", "The works", "Fairness, by side", "Assumptions", "Data credits"} <= {*texts}
    assert f"{TOWN.zones['population'] @ reach_plainly(TOWN, PLAN) / 100:,.0f} jobs" in page


def test_a_name_that_says_its_own_extent_is_given_no_second():
    names = ["Main St, Row 0 to Cross Rd", "Main St, near Row 4", "Cross Rd"]
    town = replace(TOWN, projects=TOWN.projects.assign(name=names))
    works = Dossier(town, Proposal(tuple("SNW")), extents=dict.fromkeys("SNW", "A to B")).works
    assert sorted(zip(works["name"], works["extent"], strict=True)) == [
        ("Cross Rd", "A to B"),
        ("Main St", "Row 0 to Cross Rd"),
        ("Main St", "near Row 4"),
    ]


@pytest.mark.parametrize(
    ("shares", "is_said"), [({"speed": 0.51, "lanes": 0.001}, True), ({"speed": "?"}, False)]
)
def test_the_report_says_what_the_import_assumed(shares, is_said):
    town = make_grid_town(extra={"import_report": {"figures": {"share_assumed": shares}}})
    page = write_report(Dossier(town, Proposal(("S",))))
    assert ("class of road: speed on 51% of" in page) == is_said


def test_every_fields_name_fits_a_shapefile():
    fields = [field for table in FIELDS.values() for field in table]
    assert max(len(field.name) for field in fields) <= 10
