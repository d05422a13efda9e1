"""Downloading an area's streets in one Overpass query."""

import json
import re
import time
from collections.abc import Callable, Sequence
from math import cos, radians
from pathlib import Path
from typing import Any

import httpx
import shapely
import shapely.geometry

from lanewise import StudyError
from lanewise_backend.openstreetmap.service import REMEDY, BusyError, ServiceError, ask, require_url

MOST_SQUARE_KM = 4000
MOST_SQUARE_KM_OF_BUILDINGS = 500
MOST_BYTES = 1_000_000_000  # the public servers' daily allowance
QUERY_SECONDS = 300
PAUSES = (30, 60, 120)
KM_PER_DEGREE = 111.2
SITES = ("shop", "office", "craft", "healthcare", "amenity")

Outline = dict[str, Any]  # GeoJSON


def draw_rectangle(bounds: Sequence[float]) -> Outline:
    west, south, east, north = bounds
    if not (-180 <= west < east <= 180 and -90 <= south < north <= 90):
        raise StudyError(
            "A rectangle is west, south, east and north, in degrees and in that order."
        )
    return shapely.geometry.mapping(shapely.box(west, south, east, north))


def frame_area(outline: Outline, buffer_metres: float) -> tuple[str, float]:
    """Return Overpass's box around the outline and its buffer, and its size in square km."""
    west, south, east, north = shapely.geometry.shape(outline).bounds
    squeeze = max(cos(radians((south + north) / 2)), 0.01)
    margin = buffer_metres / 1000 / KM_PER_DEGREE
    south, north = max(south - margin, -90), min(north + margin, 90)
    west, east = max(west - margin / squeeze, -180), min(east + margin / squeeze, 180)
    size = (east - west) * squeeze * (north - south) * KM_PER_DEGREE**2
    if size > MOST_SQUARE_KM:
        raise StudyError(
            f"The area spans {size:,.0f} km², and the limit for a download is {MOST_SQUARE_KM:,}. "
            "Choose a smaller one, or import an .osm.pbf extract with a boundary."
        )
    return f"({south:.5f},{west:.5f},{north:.5f},{east:.5f})", size


def download_area(
    outline: Outline,
    folder: Path,
    url: str,
    *,
    buffer_metres: float,
    with_sites: bool,
    progress: Callable[[str, float], None],
) -> tuple[Path, Path]:
    """Save the streets and the boundary. `with_sites` adds what zones are estimated from."""
    require_url("Overpass", url)
    box, size = frame_area(outline, buffer_metres)
    wanted = ["way[highway]", "way[route=ferry]"]
    if with_sites:
        wanted += [f"nw[{key}]" for key in SITES]
        wanted += ["way[building]"] * (size <= MOST_SQUARE_KM_OF_BUILDINGS)
    union = "".join(f"{selector}{box};" for selector in wanted)
    query = f"[out:xml][timeout:{QUERY_SECONDS}];({union});(._;>;);out body;"
    streets, boundary = folder / "OpenStreetMap.osm", folder / "boundary.geojson"

    def save(reply: httpx.Response) -> None:
        tail = b""
        with streets.open("wb") as file:
            for chunk in reply.iter_bytes():
                file.write(chunk)
                tail = (tail + chunk)[-2000:]
                progress(f"Downloading the streets: {file.tell() / 1e6:.0f} MB", 0)
                if file.tell() > MOST_BYTES:
                    raise ServiceError(f"The download is over {MOST_BYTES / 1e9:g} GB. {REMEDY}")
        _check_ending(tail.decode(errors="replace"))

    def wait(seconds: float) -> None:
        until = time.monotonic() + seconds
        while (left := until - time.monotonic()) > 0:
            progress(f"Overpass is busy: trying again in {left:.0f} s", 0)
            time.sleep(min(left, 0.5))

    progress("Asking OpenStreetMap for the streets", 0)
    timeout = httpx.Timeout(QUERY_SECONDS + 30, connect=15)
    request = {"method": "POST", "url": url, "data": {"data": query}, "timeout": timeout}
    ask("Overpass", save, pauses=PAUSES, wait=wait, **request)
    boundary.write_text(json.dumps(outline), encoding="utf-8")
    return streets, boundary


def _check_ending(tail: str) -> None:
    """A query that fails midway still answers 200, with part of the data and then a remark."""
    if remark := re.search(r"<remark>\s*(runtime error.*?)\s*</remark>", tail, re.DOTALL):
        raise ServiceError(
            f"Overpass could not finish ({remark[1][:200].rstrip('.')}). "
            "Choose a smaller area, or import an .osm.pbf extract."
        )
    if not tail.rstrip().endswith("</osm>"):
        raise BusyError("broke off its answer")
