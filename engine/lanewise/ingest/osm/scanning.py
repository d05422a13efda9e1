"""Reading the elements of an OpenStreetMap file. Plain files are streamed through libosmium."""

import mmap
import re
from collections.abc import Callable, Generator, Iterator, Mapping, Sequence
from functools import cache, partial
from typing import Any

from lanewise.errors import StudyError
from lanewise.ingest.files.layers import OsmFile
from lanewise.ingest.osm.elements import UNPLACED, Element, Multipolygon, Node, Way
from lanewise.ingest.osm.exports import Export

Values = Mapping[str, Sequence[str]]

# What libosmium ignores or refuses in XML. A NUL means UTF-16, in which the rest cannot be seen.
NOT_PLAIN = (
    rb"""action\s*=\s*["']delete""",
    rb"""visible\s*=\s*["']false""",
    rb"<nd\s[^>]*lat\s*=",
    rb"<center\s",
    rb"<remark>",
    rb"\x00",
)


def scan(
    source: OsmFile, *keys: str, multipolygons: bool = False, values: Values | None = None
) -> Generator[Element, None, None]:
    """Yield the nodes, any multipolygons and then the ways that have one of the keys, once each.

    What is deleted is left out, and the file may be in any order. Elements that have none of the
    `values`, by key, may be skipped for speed.
    """
    import osmium

    try:
        if source.format == "graph":
            yield from (
                found for found in source.elements if not found.tags.keys().isdisjoint(keys)
            )
        elif (export := _load_export(source)) is not None:
            yield from export.scan(keys, multipolygons)
        else:
            yield from _stream(source, keys, multipolygons, values)
    except (RuntimeError, ValueError, osmium.InvalidLocationError) as error:
        raise StudyError(
            f"{source.file} is damaged or incomplete ({error}). Download it again."
        ) from None


def read_date(source: OsmFile) -> str:
    """Return the day of the map, such as "2024-05-01", if the file's first lines state it."""
    import osmium

    if source.format == "graph":
        return ""
    if source.format == "pbf":
        stated = osmium.FileProcessor(_open(source)).header.get("osmosis_replication_timestamp")
        return stated[:10]
    with source.path.open("rb") as file:
        found = re.search(rb'osm_base"?\s*[=:]\s*"(\d{4}-\d\d-\d\d)', file.read(2000))
    return found[1].decode() if found else ""


def _load_export(source: OsmFile) -> Export | None:
    """Return the whole file in memory, unless it can be streamed."""
    import osmium

    if source.format == "overpass-json":
        return Export(source).read_json()
    if source.format == "pbf":
        reader = osmium.FileProcessor(_open(source))
        is_history = reader.header.has_multiple_object_versions
        return Export(source).read_history(reader) if is_history else None
    with (
        source.path.open("rb") as file,
        mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ) as text,
    ):
        is_plain = not any(re.search(mark, text) for mark in NOT_PLAIN)
    return None if is_plain else Export(source).read_xml()


def _stream(
    source: OsmFile, keys: tuple[str, ...], multipolygons: bool, values: Values | None
) -> Iterator[Element]:
    import osmium

    places = osmium.NodeLocationsForWays(store := osmium.index.create_map("flex_mem"))
    places.ignore_errors()  # extracts cut ways at their edge
    header = osmium.FileProcessor(_open(source)).header
    features = [header.get(f"pbf_optional_feature_{number}") for number in range(4)]
    placing = [] if "LocationsOnWays" in features else [places]
    pairs = [(key, value) for key, listed in (values or {}).items() for value in listed]
    keyed = osmium.filter.TagFilter(*pairs) if pairs else osmium.filter.KeyFilter(*keys)
    copy_way = partial(_copy_way, find_new_nodes=cache(partial(_find_new_nodes, source)))
    try:
        # A pass for each kind, as Overpass and editors may write a way before its nodes.
        for node in _read(source, osmium.osm.NODE, *placing, keyed):
            if node.location.valid():
                yield Node(node.id, dict(iter(node.tags)), node.lon, node.lat)
        if multipolygons and (relations := _list_multipolygons(source, keyed)):
            wanted = {ref for _, _, members in relations for ref, _ in members}
            # libosmium's filter takes no ids below zero, and its memory grows with the largest.
            fits = all(0 < ref < 2**36 for ref in wanted)
            by_id = [osmium.filter.IdFilter(wanted)] if fits else []
            ways = _read(source, osmium.osm.WAY, *by_id, *placing)
            found = {way.id: copy_way(way) for way in ways if way.id in wanted}
            for number, tags, members in relations:
                outer = [found[ref] for ref, role in members if ref in found and role != "inner"]
                inner = [found[ref] for ref, role in members if ref in found and role == "inner"]
                yield Multipolygon(number, tags, outer, inner)
        yield from map(copy_way, _read(source, osmium.osm.WAY, *placing, keyed))
    finally:
        store.clear()


def _read(source: OsmFile, kind: Any, *filters: Any) -> Iterator[Any]:
    """Extracts that were joined end to end repeat what they share, so each id is yielded once."""
    import osmium

    reader, seen = osmium.FileProcessor(_open(source), kind), set()
    for step in filters:
        reader.with_filter(step)
    element: Any
    for element in reader:
        if element.id not in seen:
            seen.add(element.id)
            yield element


def _open(source: OsmFile) -> Any:
    import osmium

    # libosmium fetches a name that looks like a URL; an absolute path never does.
    name = str(source.path.resolve())
    if name.isascii():
        return osmium.io.File(name, source.format)
    # Windows would read the UTF-8 name in its own code page.
    return osmium.io.FileBuffer(source.path.read_bytes(), source.format)


def _list_multipolygons(
    source: OsmFile, keyed: Any
) -> list[tuple[int, dict[str, str], list[tuple[int, str]]]]:
    """Return each one's id and tags, and the id and role of its ways."""
    import osmium

    return [
        (
            found.id,
            dict(iter(found.tags)),
            [(m.ref, m.role) for m in found.members if m.type == "w"],
        )
        for found in _read(source, osmium.osm.RELATION, keyed)
        if found.tags.get("type") == "multipolygon"
    ]


def _copy_way(way: Any, find_new_nodes: Callable[[], dict[int, tuple[int, int]]]) -> Way:
    nodes: list[int] = []
    for node in way.nodes:
        ref, place = node.ref, node.location
        nodes += (ref, place.x, place.y)
        if ref < 0 and nodes[-1] == UNPLACED:
            nodes[-2:] = find_new_nodes().get(ref, (UNPLACED, UNPLACED))
    return Way(way.id, dict(iter(way.tags)), nodes)


def _find_new_nodes(source: OsmFile) -> dict[int, tuple[int, int]]:
    """Editors number new nodes below zero, and libosmium's index leaves those out."""
    import osmium

    nodes: Any = osmium.FileProcessor(_open(source), osmium.osm.NODE)
    return {node.id: (node.location.x, node.location.y) for node in nodes if node.id < 0}
