"""A report as plain blocks, which `pdf`, `word` and `page` each write in their own way.

No text here is markup, so whatever a user typed is shown as it was typed.
"""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, fields, is_dataclass, replace
from itertools import pairwise
from typing import Any, Literal, Self

from lanewise.export.report.maps.canvas import Map
from lanewise.export.report.maps.labels import clean_text, measure_text
from lanewise.export.report.wording import cut_name


@dataclass(frozen=True)
class Heading:
    text: str
    level: Literal[1, 2] = 1
    new_page: bool = False


@dataclass(frozen=True)
class Paragraph:
    """A `label` opens it, in bold."""

    text: str
    style: Literal["body", "lead", "small", "warning"] = "body"
    label: str = ""


@dataclass(frozen=True)
class Bullets:
    items: Sequence[str]


@dataclass(frozen=True)
class KeyFigures:
    """A row of large figures, each with what it counts."""

    items: Sequence[tuple[str, str]]


@dataclass(frozen=True)
class Facts:
    """Labels, each with a few sentences."""

    items: Sequence[tuple[str, str]]


@dataclass(frozen=True)
class Column:
    """One column of each table holds the rows' names. `width` is a share, against the others'."""

    title: str
    kind: Literal["name", "text", "number"] = "number"
    width: float = 1


@dataclass(frozen=True)
class Table:
    """`bold` rows are totals, or the plan among others. `bars` illustrate the rows."""

    title: str  # for screen readers
    columns: Sequence[Column]
    rows: Sequence[Sequence[str]]
    bold: Sequence[int] = ()
    bars: Sequence[float] = ()  # from -1 to 1

    @classmethod
    def from_columns(cls, title: str, cells: Mapping[Column, Sequence[str]]) -> Self:
        """Leave out the columns that are blank."""
        kept = {column: own for column, own in cells.items() if any(own) or column.kind == "name"}
        return cls(title, list(kept), list(zip(*kept.values(), strict=True)))

    def share_widths(self, room_mm: float) -> list[float]:
        """Return millimetres by column: its share, but enough for its title's words and figures."""
        least = []
        for at, column in enumerate(self.columns):
            words = column.title.split() or [""]
            words += [row[at] for row in self.rows if column.kind == "number"]
            least.append(3.4 + 3.4 * min(max(map(measure_text, words)), 8))
        scale = room_mm / sum(column.width for column in self.columns)
        spare = [max(c.width * scale - low, 0) for c, low in zip(self.columns, least, strict=True)]
        kept = max(room_mm - sum(least), 0) / (sum(spare) or 1)
        widths = [low + more * kept for low, more in zip(least, spare, strict=True)]
        return [width * room_mm / sum(widths) for width in widths]


@dataclass(frozen=True)
class Figure:
    """`alt` stands in for the map. One that `fills` shrinks to keep its page to one page."""

    map: Map
    alt: str
    caption: str = ""
    fills: bool = False


@dataclass(frozen=True)
class Sheet:
    """Half a page that stays together: a small map, with paragraphs beside it."""

    title: str
    figure: Figure
    paragraphs: Sequence[Paragraph]


@dataclass(frozen=True)
class Contents:
    """Opens the second page, and lists the main headings."""


TEXT_MM, BAR_MM = 178, 18
LONG_TITLE_EMS = 28
PAPER_MM = {"a4": (210, 297), "us-letter": (215.9, 279.4)}

Block = Heading | Paragraph | Bullets | KeyFigures | Facts | Table | Figure | Sheet | Contents


@dataclass(frozen=True)
class Document:
    title: str
    city: str
    date: str
    logo: bytes | None  # a PNG
    paper: Literal["a4", "us-letter"]
    blocks: Sequence[Block]

    @property
    def has_long_title(self) -> bool:
        """A long one is set smaller, so that page one stays one page."""
        return measure_text(self.title) > LONG_TITLE_EMS

    @property
    def footer(self) -> str:
        return cut_name(f"{self.city} · {self.title}", 110)

    def list_figures(self) -> list[Figure]:
        blocks = (block.figure if isinstance(block, Sheet) else block for block in self.blocks)
        return [block for block in blocks if isinstance(block, Figure)]

    def list_introductions(self) -> list[Paragraph]:
        """Return the paragraphs that stay on the page of the table or the map after them."""
        return [
            block
            for block, after in pairwise(self.blocks)
            if isinstance(block, Paragraph) and isinstance(after, Table | Figure)
            if block.style != "small" and len(block.text) < 1000
        ]

    def list_chapters(self) -> Iterator[tuple[int, Heading]]:
        """Yield the main headings, each with its place among the blocks."""
        for at, block in enumerate(self.blocks):
            if isinstance(block, Heading) and block.level == 1:
                yield at, block


def name_kind(block: object) -> str:
    """Return "key_figures" for KeyFigures."""
    return re.sub(r"(?<=.)(?=[A-Z])", "_", type(block).__name__).lower()


def clean_document(part: Any) -> Any:
    """Return a document, or any part of one, without the characters that files cannot hold."""
    if isinstance(part, str):
        return clean_text(part)
    if isinstance(part, list | tuple):
        return [clean_document(each) for each in part]
    if is_dataclass(part) and not isinstance(part, Map | type):
        return replace(
            part, **{f.name: clean_document(getattr(part, f.name)) for f in fields(part)}
        )
    return part
