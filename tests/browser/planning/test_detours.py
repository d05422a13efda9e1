from dataclasses import replace

import pytest
from playwright.sync_api import expect

import lanewise
from tests.browser.steps import check_accessibility, find_rows, press
from tests.browser.stored import open_study
from tests.reference import make_triangle

pytestmark = [pytest.mark.xdist_group("browser"), pytest.mark.slow]


def test_a_plan_that_needs_a_long_detour_can_be_made_again_without(page, app, tmp_path):
    triangle = make_triangle(10, 20)
    triangle = replace(triangle, projects=triangle.projects.assign(cost=1))
    lanewise.save(triangle, tmp_path / "triangle")
    study = open_study(page, app, tmp_path / "triangle")
    page.goto(f"{study.link}/scenarios/{study.save('Lane', ['lane'])}")
    said = page.get_by_text("100% of the gain comes from rides over 1.25 times")
    expect(said).to_be_visible()
    check_accessibility(page)
    press(page, "Plan again without them")
    expect(find_rows(page)).to_contain_text(["road"])
    expect(said).to_have_count(0)
