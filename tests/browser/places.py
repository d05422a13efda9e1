"""Pointing at places on the map, by the position that the page keeps in its link."""

import math
import re

from playwright.sync_api import expect

from tests.browser.steps import wait_for_map

POSITION = re.compile(r"map=([-\d.]+)_([-\d.]+)_([-\d.]+)")


def look_at(page, zoom, lon, lat):
    link = re.sub(r"[?&]$", "", POSITION.sub("", page.url))
    page.goto(f"{link}{'&' if '?' in link else '?'}map={zoom}_{lat}_{lon}")
    expect(page).to_have_url(re.compile(rf"map={zoom}_-?\d+\.\d{{5}}_"))
    wait_for_map(page)


def project(zoom, lon, lat):
    """Web Mercator, in pixels."""
    size = 256 * 2**zoom
    return size * lon / 360, -size * math.asinh(math.tan(math.radians(lat))) / (2 * math.pi)


def click_place(page, lon, lat):
    zoom, middle_lat, middle_lon = map(float, POSITION.search(page.url).groups())
    (x, y), (middle_x, middle_y) = project(zoom, lon, lat), project(zoom, middle_lon, middle_lat)
    box = page.get_by_role("application").bounding_box()
    at = {"x": box["width"] / 2 + x - middle_x, "y": box["height"] / 2 + y - middle_y}
    page.get_by_role("application").click(position=at)
