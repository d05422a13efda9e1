"""A study is corrected, built on and given new data, and all of that work stays in its place."""

import io

import pytest
from playwright.sync_api import expect

import lanewise
from lanewise_backend.api.transfer.archives import read_upload
from tests.browser.correcting import correct_a_street, mark_built, open_card
from tests.browser.data.test_import import add_file
from tests.browser.steps import (
    add_study,
    check_accessibility,
    find_region,
    find_rows,
    press,
    start_plan,
    wait_for_map,
)
from tests.ingest import maps
from tests.ingest.test_update import draw_projects, write_streets
from tests.rating.steps import find_links, find_node

pytestmark = pytest.mark.xdist_group("browser")


def read_saved(page, api):
    """Return the stored study, and the projects of its one scenario."""
    zipped = io.BytesIO(page.request.get(f"{api}/download").body())
    [scenario] = page.request.get(f"{api}/scenarios").json()
    return read_upload([("study.zip", zipped)], max_bytes=10**8), scenario["result"]["projects"]


def find_row(page, name):
    street, extent = name.split(", ")
    return find_rows(page).filter(has_text=street).filter(has_text=extent)


@pytest.mark.slow
def test_a_correction_and_a_plan_outlast_smaller_renumbered_streets(page, app, tmp_path):
    zones = maps.write_zones(tmp_path / "z.csv", [(200, 200), (800, 200), (200, 800), (800, 800)])
    streets = maps.write_osm(tmp_path / "town.osm", *maps.draw_town())
    town = lanewise.import_study(streets, zones, crossings="strict", name=tmp_path.name)
    lanewise.save(town, tmp_path / "town")
    add_study(page, app, tmp_path / "town")
    api = page.url.split("?")[0].replace("/#/", "/api/v1/")
    start_plan(page, 6)
    expect(page.get_by_role("heading", name="With this plan")).to_be_visible()
    scenario, (_, plan) = page.url, read_saved(page, api)
    names = town.projects.set_index("project")["name"][plan].tolist()
    assert len(names) >= 2

    mark_built(page, names[0].replace(", ", " "))
    correct_a_street(page, *maps.to_degrees(100, 400), {"Speed": 90}, note="Radar survey")

    press(page, "Update data")
    add_file(page, "a street file", zones)  # the wrong file
    expect(page.get_by_role("button", name="Update", exact=True)).to_be_disabled()
    press(page, "Remove z.csv")
    add_file(page, "a street file", write_streets(tmp_path, 0, east=1000))
    counts = maps.write_geojson(
        tmp_path / "counts.geojson", "Point", [((300, 1001), {"AADT": 400})]
    )
    add_file(page, "traffic files", counts)
    check_accessibility(page)
    press(page, "Update")
    changes = find_region(page, "What changed")
    expect(changes).to_contain_text("2 corrections in force.")
    expect(changes).to_contain_text("counts.geojson: matched 1")
    changes.get_by_text("Projects that are gone").click()
    expect(changes).to_contain_text("Avenue 6")
    check_accessibility(page)
    with page.expect_navigation():
        press(page, "Done")

    study, kept = read_saved(page, api)
    assert len(study.nodes) < len(town.nodes)
    assert find_node(study, 600, 200)["node"] != find_node(town, 600, 200)["node"]
    assert find_links(study, 100, 400)["lts"].item() > 2 >= find_links(town, 100, 400)["lts"].item()
    assert set(study.links["lts"][study.links["project"] == plan[0]]) == {1}
    before, after = draw_projects(town), draw_projects(study)
    assert plan[1] in kept and set(kept) <= set(plan)
    assert all(after[project].equals(before[project]) for project in kept)
    wait_for_map(page)
    expect(open_card(page, *maps.to_degrees(100, 400))).to_contain_text("90 km/h")
    page.goto(scenario)
    expect(find_row(page, names[1])).to_be_visible()
