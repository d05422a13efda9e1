"""A document as a tagged PDF. templates/report.typ lays it out."""

from dataclasses import fields, is_dataclass
from typing import Any

from lanewise.export.report.document import BAR_MM, TEXT_MM, Document, Figure, Table, name_kind
from lanewise.export.report.letterhead import fit_logo
from lanewise.export.report.typesetting import draw_pictures, typeset

PICTURE_PPI = 170
COPIED = ("title", "has_long_title", "city", "date", "paper", "footer")


def write_pdf(document: Document) -> bytes:
    """It is PDF/UA, the standard for accessible files, unless some letter is in no font."""
    from typst import TypstError

    given: dict[str, str | bytes] = {"logo.png": document.logo} if document.logo else {}
    introductions = document.list_introductions()
    data = {
        **{key: getattr(document, key) for key in COPIED},
        "logo": fit_logo(document.logo) if document.logo else None,
        "blocks": _describe(document.blocks, given),
        "sticks": [block in introductions for block in document.blocks],
    }
    try:
        return typeset("report.typ", data, given, pdf_standards="ua-1")
    except TypstError:
        return typeset("report.typ", data, given)


def draw_figures(figures: list[Figure]) -> list[bytes]:
    """Return each map with its legend, as a PNG."""
    given: dict[str, str | bytes] = {}
    data = _describe(figures, given)
    return draw_pictures("pictures.typ", data, given, PICTURE_PPI) if figures else []


def _describe(part: Any, given: dict[str, str | bytes]) -> Any:
    """Turn blocks into JSON, and add their maps to the `given` files."""
    if isinstance(part, list | tuple):
        return [_describe(each, given) for each in part]
    if not is_dataclass(part):
        return part
    names = [field.name for field in fields(part) if field.name != "map"]
    described = {"kind": name_kind(part)} | {n: _describe(getattr(part, n), given) for n in names}
    if isinstance(part, Table):
        described["widths"] = part.share_widths(TEXT_MM - BAR_MM * bool(part.bars))
    if isinstance(part, Figure):
        file, frame = f"map-{len(given)}.svg", part.map.frame
        given[file] = part.map.draw()
        keys = [key._asdict() for key in part.map.keys]
        described |= {"file": file, "keys": keys, "width": frame.width, "height": frame.height}
    return described
