"""The Word file's styles, so that a planner can change the look of the whole in one place."""

from typing import Any

from docx.enum.style import WD_STYLE_TYPE
from docx.enum.text import WD_ALIGN_PARAGRAPH
from docx.oxml import parse_xml
from docx.oxml.ns import nsdecls, qn
from docx.shared import Pt, RGBColor

FONT, INK, GREY, BLUE = "Arial", "1C252C", "55616C", "0B5CAD"
RULED_TABLE, TILE_TABLE, PLAIN_TABLE = "Ruled", "Tiles", "Layout"
# Points of type, its colour, whether it is bold, and the points of space before and after.
PARAGRAPHS = {
    "Normal": (9.5, INK, False, 0, 6),
    "Title": (22, INK, True, 0, 6),
    "Subtitle": (10.5, GREY, False, 0, 2),
    "Heading 1": (15, BLUE, True, 16, 5),
    "Heading 2": (12, INK, True, 11, 4),
    "TOC Heading": (15, BLUE, True, 0, 5),
    "toc 1": (10, INK, False, 0, 2),
    "List Bullet": (9.5, INK, False, 0, 3),
    "Caption": (8, GREY, False, 0, 6),
    "Footer": (8.5, GREY, False, 0, 0),
    "Lead": (11, INK, False, 0, 7),
    "Note": (8.5, GREY, False, 0, 6),
    "Warning": (9, INK, False, 2, 4),
    "Picture": (10, INK, False, 0, 2),
    "Key Figure": (17, BLUE, True, 2, 0),
    "Table Text": (9, INK, False, 0, 0),
    "Table Number": (9, INK, False, 0, 0),
    "After Table": (6, INK, False, 0, 0),
}
RULE = 'w:val="single" w:sz="4" w:color="CFD5DA"'
# Each table style's borders, and then what else it has.
TABLES = {
    RULED_TABLE: (
        f"<w:bottom {RULE}/><w:insideH {RULE}/>",
        '<w:tblStylePr w:type="firstRow"><w:tcPr><w:tcBorders><w:bottom w:val="single" w:sz="8" '
        f'w:color="{INK}"/></w:tcBorders><w:vAlign w:val="bottom"/></w:tcPr></w:tblStylePr>',
    ),
    TILE_TABLE: (
        '<w:insideV w:val="single" w:sz="36" w:color="FFFFFF"/>',
        '<w:tcPr><w:shd w:val="clear" w:color="auto" w:fill="EEF3F8"/></w:tcPr>',
    ),
    PLAIN_TABLE: ("", ""),
}


def set_styles(file: Any) -> None:
    styles, names = file.styles, {style.name for style in file.styles}
    for name, (size, colour, is_bold, before, after) in PARAGRAPHS.items():
        if name not in names:
            styles.add_style(name, WD_STYLE_TYPE.PARAGRAPH).base_style = styles["Normal"]
        style = styles[name]
        # The template's theme fonts, spacing and rules would overrule these.
        for own in style.element.xpath("w:rPr | w:pPr/w:pBdr | w:pPr/w:contextualSpacing"):
            own.getparent().remove(own)
        font, layout = style.font, style.paragraph_format
        font.name, font.size, font.bold = FONT, Pt(size), is_bold
        font.color.rgb = RGBColor.from_string(colour)
        layout.space_before, layout.space_after, layout.line_spacing = Pt(before), Pt(after), 1
    styles["Picture"].paragraph_format.keep_with_next = True
    styles["Table Number"].paragraph_format.alignment = WD_ALIGN_PARAGRAPH.RIGHT
    shade = f'<w:shd {nsdecls("w")} w:val="clear" w:color="auto" w:fill="FDF3EA"/>'
    styles["Warning"].element.pPr.insert(0, parse_xml(shade))
    for name, (borders, rest) in TABLES.items():
        styles.element.append(_make_table_style(name, borders, rest))
    for language in styles.element.xpath("w:docDefaults//w:lang"):
        language.set(qn("w:val"), "en-GB")
    for mode in file.settings.element.xpath(".//w:compatSetting[@w:name='compatibilityMode']"):
        mode.set(qn("w:val"), "15")  # or Word opens it as a file of 2010


def _make_table_style(name: str, borders: str, rest: str) -> Any:
    margins = "".join(
        f'<w:{side} w:w="{width}" w:type="dxa"/>'
        for side, width in (("top", 45), ("left", 80), ("bottom", 45), ("right", 80))
    )
    return parse_xml(
        f'<w:style {nsdecls("w")} w:type="table" w:customStyle="1" w:styleId="{name}">'
        f'<w:name w:val="{name}"/><w:basedOn w:val="TableNormal"/><w:tblPr><w:tblBorders>{borders}'
        f"</w:tblBorders><w:tblCellMar>{margins}</w:tblCellMar></w:tblPr>{rest}</w:style>"
    )
