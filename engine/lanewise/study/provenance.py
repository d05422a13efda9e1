"""What study.json keeps for the report: the files that were read, and the names of places.

`sources` has, for each input, its `files` and, if they state one, their `date`. `place_names` has
the name, longitude and latitude of each town, suburb or village, the larger kinds first.
Either may be missing or edited by hand, so what cannot be read is passed over.
"""

from collections.abc import Mapping
from math import isfinite
from typing import Any, NamedTuple


class Source(NamedTuple):
    files: list[str]
    date: str


def read_sources(extra: Mapping[str, Any]) -> dict[str, Source]:
    try:
        return {
            role: Source(list(map(str, given["files"])), str(given.get("date") or ""))
            for role, given in extra["sources"].items()
        }
    except (LookupError, TypeError, AttributeError):
        return {}


def read_place_names(extra: Mapping[str, Any]) -> list[tuple[str, float, float]]:
    try:
        places = [(str(name), float(lon), float(lat)) for name, lon, lat in extra["place_names"]]
    except (LookupError, TypeError, ValueError):
        return []
    return [place for place in places if isfinite(place[1] + place[2])]
