"""Downloading an area's streets in one Overpass query."""

import json
import re
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, nullcontext
from functools import partial
from hashlib import sha256
from pathlib import Path

import httpx

from lanewise.ingest.destinations.kinds import list_tags
from lanewise.ingest.provenance import PLACE_KINDS
from lanewise_backend.config import Config
from lanewise_backend.openstreetmap.outlines import Outline, frame_area
from lanewise_backend.openstreetmap.service import REMEDY, BusyError, ServiceError, ask, require_url
from lanewise_backend.store.database import Sessions
from lanewise_backend.store.leases import hold_lease

MOST_SQUARE_KM_OF_BUILDINGS = 500
MOST_BYTES = 1_000_000_000  # the public servers' daily allowance
QUERY_SECONDS = 300
PAUSES = (30, 60, 120)
SITES = ("shop", "office", "craft", "healthcare", "amenity")


@contextmanager
def take_turn(
    sessions: Sessions | None, config: Config, progress: Callable[[str, float], None]
) -> Iterator[None]:
    """Overpass's operators allow one query at a time, so all who share a database take turns."""
    waiting = partial(progress, "Waiting for another download from OpenStreetMap to finish", 0)
    name = f"Overpass {sha256(config.overpass_url.encode()).hexdigest()[:16]}"  # URLs hold keys
    with hold_lease(sessions, name, config.lease_seconds, waiting) if sessions else nullcontext():
        yield


def download_area(
    outline: Outline,
    folder: Path,
    url: str,
    *,
    buffer_metres: float,
    with_sites: bool,
    progress: Callable[[str, float], None],
) -> tuple[Path, Path]:
    """Save streets with destinations, and the boundary. `with_sites` adds what gives zones."""
    require_url("Overpass", url)
    boxes, size = frame_area(outline, buffer_metres)
    wanted = ["way[highway]", "way[route=ferry]"]
    wanted.append(f'node[place~"^({"|".join(PLACE_KINDS)})$"]')  # to name them in the report
    for key, values in list_tags().items():
        tagged = f'[{key}~"^({"|".join(values)})$"]'
        wanted += [f"nw{tagged}", f"relation{tagged}[type=multipolygon]"]
    if with_sites:
        wanted += [f"nw[{key}]" for key in SITES]
        if size <= MOST_SQUARE_KM_OF_BUILDINGS:
            wanted += ["way[building]", "relation[building][type=multipolygon]"]
    union = "".join(f"{selector}{box};" for selector in wanted for box in boxes)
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
