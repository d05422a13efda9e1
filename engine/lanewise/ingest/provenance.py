"""Recording an import's files and the names of places, as study/provenance.py reads them."""

from collections.abc import Iterable, Mapping
from typing import Any

from lanewise.ingest.files.inputs import Inputs
from lanewise.ingest.files.layers import OsmFile
from lanewise.ingest.osm.elements import Node
from lanewise.ingest.osm.scanning import read_date
from lanewise.study.provenance import read_sources

PLACE_KINDS = ("town", "borough", "suburb", "village", "quarter", "neighbourhood", "hamlet")
MOST_PLACES = 500


def record_sources(inputs: Inputs, earlier: Mapping[str, Any]) -> dict[str, Any]:
    """An update keeps the record of each input that it leaves in place."""
    sources: dict[str, Any] = {}
    for layer in (*inputs.layers, *inputs.collisions):
        files = sources.setdefault(layer.input, {"files": []})["files"]
        files += [layer.file] * (layer.file not in files)
    if isinstance(inputs.streets, OsmFile):
        sources["streets"] = {"files": [inputs.streets.file], "date": read_date(inputs.streets)}
    return {role: source._asdict() for role, source in read_sources(earlier).items()} | sources


def list_place_names(nodes: Iterable[Node]) -> list[list[Any]]:
    named = [n for n in nodes if n.tags.get("place") in PLACE_KINDS and n.tags.get("name")]
    named.sort(key=lambda node: (PLACE_KINDS.index(node.tags["place"]), node.tags["name"]))
    return [[n.tags["name"], round(n.lon, 5), round(n.lat, 5)] for n in named[:MOST_PLACES]]
