"""The city's name and logo, which head the report.

A logo is a PNG, JPEG or SVG of up to 2 MB and 16 million pixels. It is drawn once, as a PNG of at
most 900 by 360 pixels, and only that is kept. An SVG may hold shapes, text, gradients, clips and
masks. One with a script, a picture, a filter, a pattern or a reference to another file is refused.
"""

import re
import struct
from dataclasses import dataclass
from os import PathLike
from pathlib import Path
from typing import Any

from lanewise.errors import StudyError
from lanewise.export.report.typesetting import draw_pictures

MOST_BYTES, MOST_PIXELS, MOST_SHAPES, LONGEST_CITY = 2_000_000, 16_000_000, 20_000, 120
MOST_MASKS = 8
LOGO_MM = (48, 18)  # the room for it on page one
PNG, JPEG = b"\x89PNG\r\n\x1a\n", b"\xff\xd8\xff"
REFUSED = {"script", "foreignObject", "image", "filter", "pattern", "marker"}
OUTSIDE = re.compile(r"""url\(\s*+["']?+\s*+(?!#)|@import""", re.IGNORECASE)
INSIDE = re.compile(r"""url\(\s*["']?\s*#([^\s"')]+)""", re.IGNORECASE)


@dataclass(frozen=True)
class Letterhead:
    """A blank `city` stands for the study's name. `logo` is as `read_logo` returns it."""

    city: str = ""
    logo: bytes | None = None

    def __post_init__(self) -> None:
        if len(self.city) > LONGEST_CITY:
            raise StudyError(f"The city's name has over {LONGEST_CITY} letters. Shorten it.")


def load_logo(path: str | PathLike[str]) -> bytes:
    try:
        with Path(path).open("rb") as file:
            content = file.read(MOST_BYTES + 1)
    except OSError as error:
        raise StudyError(f"{path} cannot be read: {error.strerror}. Check its name.") from None
    return read_logo(content, Path(path).name)


def read_logo(content: bytes, name: str) -> bytes:
    """Check a file, whatever its name says that it is, and return it as a small PNG."""
    from typst import TypstError

    if len(content) > MOST_BYTES:
        raise StudyError(f"{name} is over {MOST_BYTES / 1e6:g} MB. Use a smaller logo.")
    damaged = StudyError(f"{name} is damaged. Save the logo again, as a PNG.")
    kind = "png" if content.startswith(PNG) else "jpg" if content.startswith(JPEG) else "svg"
    if kind == "svg":
        content = _check_svg(content, name)
    else:
        try:
            width, height = _measure_png(content) if kind == "png" else _measure_jpeg(content)
        except struct.error:
            raise damaged from None
        if width * height > MOST_PIXELS:
            raise StudyError(f"{name} is {width:,} by {height:,} pixels. Use a smaller logo.")
    try:
        return draw_pictures("logo.typ", kind, {f"logo.{kind}": content}, 72)[0]
    except TypstError:
        raise damaged from None


def fit_logo(logo: bytes) -> float:
    """Return its width on the page, in millimetres."""
    width, height = _measure_png(logo)
    return min(LOGO_MM[0], LOGO_MM[1] * width / height)


def _measure_png(content: bytes) -> tuple[int, int]:
    return struct.unpack_from(">II", content, 16)


def _measure_jpeg(content: bytes) -> tuple[int, int]:
    """Step from segment to segment, up to the one that starts the frame."""
    at = 2
    while True:
        marker, length = struct.unpack_from(">xBH", content, at)
        if 0xC0 <= marker <= 0xCF and marker not in (0xC4, 0xC8, 0xCC):
            height, width = struct.unpack_from(">HH", content, at + 5)
            return width, height
        at += 1 if marker == 0xFF else 2 + length


def _check_svg(content: bytes, name: str) -> bytes:
    """Return the drawing alone, without any document type or instructions around it."""
    from lxml import etree

    def refuse(what: str) -> StudyError:
        return StudyError(f"{name} {what}. Save the logo as a PNG, and use that.")

    parser = etree.XMLParser(
        resolve_entities=False, no_network=True, remove_comments=True, remove_pis=True
    )
    try:
        root = etree.fromstring(content, parser)
    except etree.XMLSyntaxError:
        root = None
    if root is None or root.tag.rpartition("}")[2] != "svg":
        raise refuse("is not a PNG, JPEG or SVG file")
    declared = root.getroottree().docinfo.internalDTD
    if (declared is not None and declared.entities()) or any(root.iter(etree.Entity)):
        raise refuse("uses XML entities")
    for element in root.iter():
        if (tag := element.tag.rpartition("}")[2]) in REFUSED:
            raise refuse(f"holds an element that a logo may not, <{tag}>")
        texts = [*element.attrib.values(), element.text or "" if tag == "style" else ""]
        is_linked = any(not link.startswith("#") for link in _list_links(element))
        if is_linked or any(map(OUTSIDE.search, texts)):
            raise refuse("refers to another file")
    try:
        is_large = _count_shapes(root) > MOST_SHAPES
    except RecursionError:  # it refers to itself
        is_large = True
    if is_large or len(root.findall(".//{*}mask")) > MOST_MASKS:
        raise refuse("is too intricate to draw")
    return etree.tostring(root)


def _list_links(element: Any) -> list[str]:
    return [value.strip() for key, value in element.items() if key.rpartition("}")[2] == "href"]


def _count_shapes(root: Any) -> int:
    """Count the elements as they would be drawn: each once for every use."""
    by_id: dict[str, list[Any]] = {}
    for element in root.iterfind(".//*[@id]"):
        by_id.setdefault(element.get("id"), []).append(element)
    counts: dict[Any, int] = {}

    def count(element: Any) -> int:
        if element not in counts:
            ids = [link[1:] for link in _list_links(element)]
            ids += INSIDE.findall(" ".join(element.attrib.values()))
            used = [other for key in ids for other in by_id.get(key, ())]
            counts[element] = 1 + sum(map(count, [*element, *used]))
        return counts[element]

    return count(root)
