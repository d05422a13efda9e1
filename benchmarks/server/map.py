"""The time to Toronto's first map, and the frame rate while panning it, in headless Chromium.

    ./run bench map [--seconds S]

It starts `lanewise serve` on a spare port, with no base map, and needs the built page. Chromium
draws without a GPU. The peer is Leaflet's own canvas renderer, given the same links as polylines.
"""

import argparse
import shutil
import sys
from collections.abc import Iterator
from pathlib import Path
from tempfile import TemporaryDirectory
from time import perf_counter

import numpy as np
import shapely
from playwright.sync_api import Browser, Page, sync_playwright

import lanewise
from benchmarks.common import ROOT, find_data, load_study, print_table
from tests.browser.conftest import QUIET
from tests.browser.stored import call
from tests.services import Deployment, Server, make_env

LEAFLET = ROOT / "frontend/node_modules/leaflet/dist"
DRAWN = '[role=application][aria-busy="false"]'
BUDGET = 50

# Drags the map there and back, one mouse move a frame, letting go at each turn.
PAN = """async (seconds) => {
    const map = document.querySelector(".leaflet-container");
    const box = map.getBoundingClientRect();
    let [x, y] = [box.x + box.width / 2, box.y + box.height / 3];
    const send = (type) => map.dispatchEvent(
        new MouseEvent(type, { bubbles: true, clientX: x, clientY: y, buttons: 1 })
    );
    const pane = map.querySelector(".leaflet-map-pane");
    const [times, places] = [[await new Promise(requestAnimationFrame)], new Set()];
    for (let way = 1; times.at(-1) - times[0] < 1000 * seconds; way = -way) {
        send("mousedown");
        for (let step = 0; step < 30; step++) {
            [x, y] = [x + way * STEP, y + way * STEP / 2];
            send("mousemove");
            times.push(await new Promise(requestAnimationFrame));
            places.add(pane.style.transform);
        }
        send("mouseup");
    }
    if (places.size < 20) throw new Error("The map did not move.");
    return times;
}"""
PLAIN_LEAFLET = """(lines) => {
    const map = L.map("map", { preferCanvas: true, zoomSnap: 0.25 });
    const links = L.featureGroup(lines.map((line) => L.polyline(line, { weight: 1 })));
    map.fitBounds(links.getBounds()).addLayer(links);
}"""


def open_window(browser: Browser) -> Page:
    page = browser.new_page(viewport={"width": 1440, "height": 900})
    page.set_default_timeout(300_000)
    return page


def time_first_map(browser: Browser, url: str) -> str:
    """From the address to every street painted, with nothing in the browser's cache."""
    with open_window(browser) as page:
        began = perf_counter()
        page.goto(url)
        page.wait_for_selector(DRAWN)
        return f"{perf_counter() - began:.2f}"


def pan(page: Page, seconds: float, *, pixels: int = 4) -> list[str]:
    page.wait_for_timeout(1000)
    frames = np.diff(page.evaluate(PAN.replace("STEP", str(pixels)), seconds))
    return [f"{1000 / frames.mean():.0f}", f"{frames.max():.0f}"]


def pan_views(
    browser: Browser, server: Server, study: lanewise.Study, seconds: float
) -> Iterator[list[str]]:
    stored = call("GET", f"{server.url}/api/v1/studies")[0]["id"]
    plan = {"projects": list(lanewise.plan(study, BUDGET, method="greedy").projects)}
    scenario = call("POST", f"{server.url}/api/v1/studies/{stored}/scenarios", json=plan)["id"]
    lon, lat = study.nodes[["lon", "lat"]].mean()
    link = f"{server.url}/#/studies/{stored}/scenarios/{scenario}"
    views = {
        f"All {len(study.links):,} links and a {BUDGET} lane-km plan": (11, "stress", 4),
        f"The same over {len(study.zones):,} shaded zones": (11, "access", 4),
        "Street level, fast, fetching new tiles": (15, "stress", 24),
    }
    for name, (zoom, layer, pixels) in views.items():
        with open_window(browser) as page:
            page.goto(f"{link}?layer={layer}&map={zoom}_{lat}_{lon}")
            page.wait_for_selector(
                "path.zones" if layer == "access" else "path.planned", state="attached"
            )
            page.wait_for_selector(DRAWN)
            yield [name, *pan(page, seconds, pixels=pixels)]

    with open_window(browser) as page:
        page.set_content('<div id="map" style="width: 964px; height: 848px"></div>')
        page.add_style_tag(path=LEAFLET / "leaflet.css")
        page.add_script_tag(path=LEAFLET / "leaflet.js")
        lines = [shapely.get_coordinates(link)[:, ::-1].tolist() for link in study.link_shapes()]
        page.evaluate(f"(text) => ({PLAIN_LEAFLET})(JSON.parse(text))", str(lines))
        yield ["Peer: all links as Leaflet polylines on canvas", *pan(page, seconds)]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seconds", type=float, default=5, help="of panning in each view")
    seconds = parser.parse_args().seconds
    program = shutil.which("chromium") or sys.exit("This benchmark needs Chromium.")
    with TemporaryDirectory() as folder, sync_playwright() as playwright:
        data_dir = Path(folder) / "data"
        server = Server(Deployment("embedded", data_dir, make_env(data_dir)))
        browser = playwright.chromium.launch(executable_path=program, args=QUIET)
        try:
            server.start("--load", find_data("toronto"))
            visits = ("First since the server started", "Later, from a new browser")
            rows = ([visit, time_first_map(browser, server.url)] for visit in visits)
            print_table("Time to Toronto's first map", ["Visit", "Seconds"], rows)
            header = ["View", "Frames a second", "Longest frame, ms"]
            print_table(
                "Panning", header, pan_views(browser, server, load_study("toronto"), seconds)
            )
        finally:
            server.stop()


if __name__ == "__main__":
    main()
