"""The appraisal in the Excel export."""

import io
import shutil
import subprocess

import openpyxl
import pytest

import lanewise
from lanewise.analysis.appraisal import AppraisalOptions, appraise_plan
from lanewise.analysis.demand import Counter, DemandOptions
from lanewise.export.dossier import Dossier
from lanewise.export.formats import write_workbook
from lanewise.proposals.edits import NewPath
from lanewise.proposals.proposal import Proposal
from tests.analysis.test_appraisal import CASES, TOWN, add_collisions
from tests.conftest import skip_without
from tests.proposals.towns import at

STUDY = add_collisions(TOWN).with_settings(cost_unit="EUR")
PLAN = Proposal(("S", "N"), ("32",), (NewPath((at(3, 1), at(3, 3)), cost=90_000),))
NAME = "@SUM(1)\x07"


@pytest.fixture(scope="module")
def content():
    return write_workbook(Dossier(STUDY, PLAN, name=NAME))


def find_cell(book, name):
    [(sheet, address)] = book.defined_names[name].destinations
    return book[sheet][address]


def check_figures(file, found):
    book = openpyxl.load_workbook(file, data_only=True)
    expected = {f"{name}_{c}": line[c] for name, line in found["lines"].items() for c in CASES}
    assert {name: find_cell(book, name).value for name in expected} == pytest.approx(expected)
    span = next(row for row in book["appraisal"].values if str(row[0]).startswith("Its range"))
    assert span[1:4] == pytest.approx(list(found["benefit_cost_ratio"].values()))
    return book


def test_formulas_are_saved_with_their_results_and_text_stays_text(content):
    found = appraise_plan(STUDY, PLAN)
    inputs = {
        row[0]: row for row in check_figures(io.BytesIO(content), found)["funder_inputs"].values
    }
    without, planned = (inputs[f"Trips {word} the intervention"][2] for word in ("without", "with"))
    assert planned - without == pytest.approx(found["new_trips"]["middle"])
    assert inputs["Off-street multiuse or bike path"][2] == pytest.approx(1451, rel=0.01)  # 442 m
    assert inputs["Project cost"][2] == pytest.approx(90_005 + 350_000 * 1.15)
    book = openpyxl.load_workbook(io.BytesIO(content))
    assert find_cell(book, "health_low").value == "=SUM(years_low!F2:F62)"
    assert book["years_low"]["C3"].value == "=1/(1+discount_rate/100)^A3"
    named = [c for row in book["funder_inputs"].iter_rows() for c in row if c.value == "@SUM(1) "]
    assert [(cell.data_type, cell.quotePrefix) for cell in named] == [("s", True)] * 2


def test_python_saves_its_own_parameters(tmp_path):
    found = lanewise.appraise(STUDY, PLAN, parameters={"years": 7}, cycling_share=5)
    found.save(tmp_path / "case.xlsx")
    assert find_cell(check_figures(tmp_path / "case.xlsx", found.details), "years").value == 7
    assert "Over 7 years" in found._repr_html_()


def test_counters_that_do_not_fit_leave_the_plans_own_sheets():
    options = AppraisalOptions(demand=DemandOptions(counters=(Counter(50, 50, 100),)))
    content = write_workbook(Dossier(STUDY, PLAN, options=options))
    book = openpyxl.load_workbook(io.BytesIO(content))
    assert (book["works"].max_row, "counter" in book["appraisal"]["A2"].value) == (5, True)


@pytest.mark.slow
def test_libreoffice_works_out_the_engines_figures(content, tmp_path):
    skip_without("LibreOffice", found=(program := shutil.which("soffice")))
    changes = {"years": 31, "discount_rate": 5, "exchange_rate": 2, "risk_cap": 1}
    versions = {"same.xlsx": {}, "changed.xlsx": changes}
    for file, changed in versions.items():
        book = openpyxl.load_workbook(io.BytesIO(content))
        for name, value in changed.items():
            find_cell(book, name).value = value
        book.save(tmp_path / file)  # which drops the saved results
    profile = f"-env:UserInstallation={(tmp_path / 'profile').as_uri()}"
    command = [program, profile, "--headless", "--convert-to", "xlsx", "--outdir", "out", *versions]
    subprocess.run(command, cwd=tmp_path, check=True, capture_output=True, timeout=600)
    for file, changed in versions.items():
        found = appraise_plan(STUDY, PLAN, AppraisalOptions(parameters=changed))
        book = check_figures(tmp_path / "out" / file, found)
        cells = [cell for sheet in book for row in sheet.iter_rows() for cell in row]
        assert [cell.coordinate for cell in cells if cell.data_type == "e"] == []
        assert book["funder_inputs"]["C3"].value == "@SUM(1) "
