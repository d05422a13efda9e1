"""Finding a place by name. The usage policy asks for one request a second at most, and a cache."""

import json
import time
from dataclasses import dataclass
from threading import Lock
from typing import Any

import httpx
import shapely
import shapely.geometry
from cachetools import TTLCache

from lanewise import StudyError
from lanewise_backend.openstreetmap.service import BusyError, ServiceError, ask, require_url

SPACING_SECONDS = 1.0
PAUSES = (2, 5)
OUTLINE_DEGREES = 0.0002  # about 20 m
LEAST_REACH_DEGREES = 0.02  # around a town that is mapped as a point


@dataclass(frozen=True)
class Place:
    name: str
    description: str
    outline: dict[str, Any]  # GeoJSON


_found: TTLCache[tuple[str, str], list[Place]] = TTLCache(maxsize=256, ttl=86_400)
_turn = Lock()
_free_at = 0.0


def search_places(words: str, url: str) -> list[Place]:
    """Return up to five places, those with a boundary first."""
    global _free_at
    require_url("Nominatim", url)
    key = (url, " ".join(words.casefold().split()))
    query = {"q": key[1], "format": "jsonv2", "limit": 5, "polygon_geojson": 1}
    if not _turn.acquire(timeout=10):
        raise ServiceError("Other searches are waiting for Nominatim. Try again in a moment.")
    try:
        if (places := _found.get(key)) is None:
            time.sleep(max(0, _free_at - time.monotonic()))
            try:
                places = _found[key] = ask(
                    "Nominatim",
                    _read_places,
                    pauses=PAUSES,
                    wait=_wait_briefly,
                    method="GET",
                    url=f"{url.rstrip('/')}/search",
                    params={**query, "polygon_threshold": OUTLINE_DEGREES},
                    timeout=15,
                )
            finally:
                _free_at = time.monotonic() + SPACING_SECONDS
        return places
    finally:
        _turn.release()


def find_place(words: str, url: str, match: int = 0) -> Place:
    """Return the best match, or a later one."""
    places = search_places(words, url)
    if match >= len(places):
        raise StudyError(f"No place is called {words!r}. Check the spelling, or add the country.")
    return places[match]


def _wait_briefly(seconds: float) -> None:
    if seconds > 2 * max(PAUSES):  # someone is waiting for the answer
        raise ServiceError(f"Nominatim is busy. Try again in {seconds:.0f} seconds.")
    time.sleep(seconds)


def _read_places(reply: httpx.Response) -> list[Place]:
    try:
        hits = sorted(json.loads(reply.read()), key=lambda hit: not _has_boundary(hit))
        return [
            Place(
                hit.get("name") or hit["display_name"].split(",")[0],
                hit["display_name"],
                shapely.geometry.mapping(_draw_outline(hit)),
            )
            for hit in hits
        ]
    except (ValueError, LookupError, TypeError, AttributeError, shapely.errors.ShapelyError):
        raise BusyError("gave an answer that is not a list of places") from None


def _has_boundary(hit: dict[str, Any]) -> bool:
    is_area = hit.get("geojson", {}).get("type") in ("Polygon", "MultiPolygon")
    return is_area and hit.get("category", "place") in ("boundary", "place")


def _draw_outline(hit: dict[str, Any]) -> shapely.geometry.base.BaseGeometry:
    if _has_boundary(hit):
        return shapely.geometry.shape(hit["geojson"])
    south, north, west, east = map(float, hit["boundingbox"])
    box = shapely.box(west, south, east, north)
    return box.union(shapely.Point(box.centroid).buffer(LEAST_REACH_DEGREES)).envelope
