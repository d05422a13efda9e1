import pytest
from playwright.sync_api import expect

import lanewise
from tests.browser.data.test_import import add_file
from tests.browser.steps import check_accessibility, find_region, press, start_plan
from tests.browser.stored import open_study
from tests.proposals.towns import make_grid_town

pytestmark = [pytest.mark.xdist_group("browser"), pytest.mark.slow]
POLICE = """crash_id,year,severity,cyclist,lon,lat
1,2020,P,Y,0.001,0.004
2,2021,Z,Y,0.003,0.004
3,2021,Z,Y,0.004,0.001
4,2021,Z,Y,0.002,0.004
"""


def test_a_police_file_is_added_planned_for_and_mapped(page, app, tmp_path):
    lanewise.save(make_grid_town(name=tmp_path.name), tmp_path / "town")
    (police := tmp_path / "police.csv").write_text(POLICE)
    study = open_study(page, app, tmp_path / "town")
    page.get_by_text("Advanced settings").click()
    expect(page.get_by_label("Weight for safety")).to_have_count(0)

    page.goto(f"{study.link}/today")
    press(page, "Update data")
    card = add_file(page, "collisions", police)
    for value, meaning in (("P", "Fatal"), ("Z", "Serious injury")):
        card.get_by_label(f"Meaning of {value}").select_option(label=meaning)
    expect(card).to_contain_text("1 fatal and 3 serious")
    check_accessibility(page)
    press(page, "Update")
    expect(page.get_by_role("button", name="Done")).to_be_visible()  # the form says the same
    expect(page.get_by_role("dialog")).to_contain_text("4 collisions involving cyclists")

    page.goto(study.link)
    page.reload()
    page.get_by_text("Advanced settings").click()
    page.get_by_label("Collisions to treat").fill("75")
    check_accessibility(page)
    start_plan(page, 4)
    page.get_by_role("link", name="Make the case").click()
    section = find_region(page, "Collisions")
    expect(section).to_contain_text("treats the sites of 3 of the 4 collisions")
    section.get_by_text("Worst corridors").click()
    section.get_by_role("button", name="Cross Rd").first.click()
    expect(find_region(page, "Legend")).to_contain_text("not a safe one")
    check_accessibility(page)
