"""An imported, made-up town with one of everything that format 2 stores, for make_release.py."""

import json
import shutil

import pandas as pd
import shapely

import lanewise
from tests.backend.steps import call, upload
from tests.backend.working import work_off
from tests.export.report.reading import make_svg
from tests.ingest.agency.steps import write_points
from tests.ingest.maps import to_degrees, write_geojson
from tests.optimize.full_town import make_full_town
from tests.server.office import create

FIGURES = ("cost", "signal_cost", "baseline", "score")
PARTS = ("/corrections", "/cost-book", "/assumptions", "/letterhead", "/adopted-plan", "/rankings")
CHOICES = {
    "child": {"rider": "child", "opportunity": "jobs=2,schools=1", "measure": "linear"},
    "cargo": {"rider": "name=Cargo,kmh=12", "opportunity": "parks", "at_least_one": True},
    "direct": {"detour": 1.01, "minutes": 6.5},
}


def make_town(scratch):
    """The town of test_methods.py, with an agency's files, and saved with a rider of its own."""
    traffic = write_points(scratch, [((200, 1), {"adt": 900, "street": "South St"})])
    lane = ([(0, 0), (0, 400)], {"type": "Bike lane"})
    bikeways = write_geojson(scratch / "bikeways.geojson", "LineString", [lane])
    town = lanewise.update_study(make_full_town(), traffic=traffic, bikeways=bikeways)
    return town.with_settings(name="Hillside", rider="e-bike", detour=1.5)


def draw(*points):
    return [list(to_degrees(*at)) for at in points]


def fill_town(owner, sessions, town):
    """Upload the town and work on it. Return its path, and the paths of what else to keep."""
    study = upload(owner, town)
    slower = {"changes": {"speed": 40, "volume": 2500}, "note": "Counted in May"}
    call(owner, f"{study}/corrections", street=to_degrees(800, 200), **slower)
    call(owner, f"{study}/corrections", project="4", changes={"ruled_out": ["lane"]})
    call(owner, f"{study}/corrections", junction=to_degrees(0, 400), changes={"control": "signal"})
    line = shapely.LineString(draw((400, 0), (400, 400), (400, 800)))
    proposals = pd.DataFrame({"name": ["Main Rd"], "wkt": [line.wkt]}).to_csv(index=False)
    lon, lat = to_degrees(200, 0)
    counters = f"name,lon,lat,riders\nSouth St,{lon},{lat},2\n"
    for reply in (
        owner.patch(study, json={"name": "Hillside (ours)"}),
        owner.patch(f"{study}/projects", json={"project": "2", "name": "The Parade"}),
        owner.patch(f"{study}/assumptions", json={"parameters": {"years": 30}}),
        owner.post(f"{study}/assumptions/counters", files={"file": ("counters.csv", counters)}),
        owner.put(f"{study}/letterhead", json={"city": "Hillside Council"}),
        owner.put(f"{study}/letterhead/logo", files={"file": ("crest.svg", make_svg())}),
    ):
        assert reply.is_success, reply.text
    edits = [
        {"kind": "path", "points": draw((0, 800), (200, 1000)), "name": "Bridge", "cost": 2e6},
        {"kind": "works", "links": town.links["link"][town.links["project"] == "1"].tolist()[:1]},
    ]
    drawn = {"name": "Drawn", "projects": ["2", "3"], "signals": ["2"], "edits": edits}
    adopted = call(owner, f"{study}/scenarios", **drawn)["id"]
    owner.post(f"{study}/scenarios/{adopted}/adopt").raise_for_status()
    call(owner, f"{study}/built", projects=["3"])
    call(owner, f"{study}/scenarios/{adopted}/rescore")
    optimize = {"budget": "£1.8m", "iterations": 20}
    for name, choices in CHOICES.items():
        found = call(owner, f"{study}/scenarios", name=name, optimize=optimize, settings=choices)
    work_off(sessions)
    found = f"{study}/scenarios/{found['id']}"
    call(owner, f"{found}/sensitivity", draws=4)
    call(owner, f"{found}/bound")
    call(owner, f"{found}/phases", budgets=["£1m", "£1m"])
    call(owner, f"{study}/curves", budgets=["£1m", "£2m"], iterations=5)
    asked = {"files": {"file": ("ours.csv", proposals)}, "data": {"seconds": 0}}
    ranking = create(owner, f"{study}/rankings", **asked)["id"]
    work_off(sessions)
    paths = [study + part for part in (*PARTS, f"/rankings/{ranking}")]
    return study, [*paths, f"{found}/sensitivity", f"{found}/bound"]


def zip_town(owner, study, scratch):
    """Return a zip of the study's folder, each scenario's plan files, and their figures."""
    folder, figures = scratch / "town-files", {}
    (download := scratch / "download.zip").write_bytes(owner.get(f"{study}/download").content)
    shutil.unpack_archive(download, folder / "town")
    for saved in owner.get(f"{study}/scenarios").json():
        for kind in ("json", "geojson"):
            reply = owner.get(f"{study}/scenarios/{saved['id']}/export", params={"format": kind})
            (folder / f"{saved['name']}.{kind}").write_bytes(reply.raise_for_status().content)
            figures[f"{saved['name']}.{kind}"] = {key: saved["result"][key] for key in FIGURES}
    (folder / "figures.json").write_text(json.dumps(figures, indent=1))
    return shutil.make_archive(str(folder), "zip", folder)
