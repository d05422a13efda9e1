"""A document as a Word file, with real headings, lists and tables. Maps are pictures."""

import io
from collections.abc import Sequence
from datetime import UTC, datetime
from typing import Any

import docx
from docx.enum.text import WD_ALIGN_PARAGRAPH
from docx.oxml import OxmlElement
from docx.oxml.ns import qn
from docx.shared import Mm, Pt

from lanewise.export.report import document as model
from lanewise.export.report.document import TEXT_MM
from lanewise.export.report.letterhead import fit_logo
from lanewise.export.report.maps.frame import UNIT_MM
from lanewise.export.report.pdf import draw_figures
from lanewise.export.report.word_styles import PLAIN_TABLE, RULED_TABLE, TILE_TABLE, set_styles

TOP_MM, BOTTOM_MM = 14, 18
STYLES = {"body": "Normal", "lead": "Lead", "small": "Note", "warning": "Warning"}


def write_word(document: model.Document) -> bytes:
    writer, file = _Writer(document), io.BytesIO()
    writer.add_title()
    for block in document.blocks:
        getattr(writer, f"add_{model.name_kind(block)}")(block)
    writer.file.save(file)
    return file.getvalue()


class _Writer:
    """It has a method for each kind of block."""

    def __init__(self, document: model.Document) -> None:
        self.document, self.file = document, docx.Document()
        self.pictures = iter(draw_figures(document.list_figures()))
        self.chapters, self.introductions = 0, document.list_introductions()
        set_styles(self.file)
        about, page = self.file.core_properties, self.file.sections[0]
        about.title, about.author = document.title[:255], document.city[:255]
        about.comments = about.last_modified_by = ""
        about.created = about.modified = datetime.now(UTC)
        width, height = model.PAPER_MM[document.paper]
        page.page_width, page.page_height = Mm(width), Mm(height)
        page.left_margin = page.right_margin = Mm((width - TEXT_MM) / 2)
        page.top_margin, page.bottom_margin, page.footer_distance = map(Mm, (TOP_MM, BOTTOM_MM, 9))
        footer = page.footer.paragraphs[0]
        footer.add_run(f"{document.footer} · Page ")
        _start_field(footer, "PAGE")
        footer.add_run("1")
        _mark_field(footer, "end")

    def add_title(self) -> None:
        document = self.document
        if document.logo:
            line = self.file.add_paragraph(style="Picture")
            _add_picture(
                line, document.logo, fit_logo(document.logo) * 0.7, f"Logo of {document.city}"
            )
        self.file.add_paragraph(f"{document.city} · Cycling plan · {document.date}", "Subtitle")
        self.file.add_paragraph(document.title, "Title")
        if document.has_long_title:
            self.file.styles["Title"].font.size = Pt(15)

    def add_heading(self, block: model.Heading) -> None:
        heading = self.file.add_heading(block.text, block.level)
        heading.paragraph_format.page_break_before = block.new_page or None
        if block.level == 1:
            number, self.chapters = str(self.chapters), self.chapters + 1
            heading._p.insert(1, _make("bookmarkStart", id=number, name=f"_Toc{number}"))
            heading._p.append(_make("bookmarkEnd", id=number))

    def add_contents(self, _: model.Contents) -> None:
        """A table of contents that Word can update. It has links, for only Word knows the pages."""
        self.file.add_paragraph("Contents", "TOC Heading").paragraph_format.page_break_before = True
        for number, (_at, heading) in enumerate(self.document.list_chapters()):
            line = self.file.add_paragraph(style="toc 1")
            if number == 0:
                _start_field(line, r'TOC \o "1-1" \h \n')
            link = _make("hyperlink", anchor=f"_Toc{number}")
            link.append(line.add_run(heading.text)._r)
            line._p.append(link)
        _mark_field(line, "end")

    def add_paragraph(self, block: model.Paragraph, line: Any = None) -> None:
        line = self.file.add_paragraph() if line is None else line
        line.style = STYLES[block.style]
        line.paragraph_format.keep_with_next = block in self.introductions or None
        if block.label:
            line.add_run(f"{block.label}. ", "Strong")
        line.add_run(block.text)

    def add_bullets(self, block: model.Bullets) -> None:
        for item in block.items:
            self.file.add_paragraph(item, "List Bullet")

    def add_key_figures(self, block: model.KeyFigures) -> None:
        table = self._start_table("Key figures", [1] * len(block.items), TILE_TABLE)
        for cell, (figure, what) in zip(_add_row(table), block.items, strict=True):
            self._fill(cell, figure, "KeyFigure")
            cell.add_paragraph(what, "Table Text")
        self._end_table()

    def add_facts(self, block: model.Facts) -> None:
        table = self._start_table("Facts", [30, TEXT_MM - 30], RULED_TABLE)
        for label, words in block.items:
            first, second = _add_row(table)
            self._fill(first, label, is_bold=True)
            self._fill(second, words)
        self._end_table()

    def add_table(self, block: model.Table) -> None:
        widths = block.share_widths(TEXT_MM)
        table = self._start_table(block.title, widths, RULED_TABLE, has_header=True)
        for at, row in enumerate([[column.title for column in block.columns], *block.rows], -1):
            cells = _add_row(table, is_header=at < 0)
            for cell, text, column in zip(cells, row, block.columns, strict=True):
                style = "TableNumber" if column.kind == "number" else "TableText"
                line = self._fill(cell, text, style, is_bold=at in (-1, *block.bold))
                if at < 0 or (len(block.rows) <= 14 and at < len(block.rows) - 1):
                    line.paragraph_format.keep_with_next = True
        self._end_table()

    def add_figure(self, block: model.Figure, cell: Any = None) -> None:
        line = cell.paragraphs[0] if cell else self.file.add_paragraph()
        line.style, line.alignment = "Picture", WD_ALIGN_PARAGRAPH.CENTER
        frame = block.map.frame
        width = frame.width * UNIT_MM - 4 * bool(cell)
        if block.fills:
            # Word sets page one more loosely than the PDF, and puts the logo above the title.
            spare = 12 + 12 * bool(self.document.logo)
            width *= 1 - spare / (frame.height * UNIT_MM)
        _add_picture(line, next(self.pictures), width, block.alt)
        (cell or self.file).add_paragraph(block.caption, "Caption")

    def add_sheet(self, block: model.Sheet) -> None:
        self.file.add_heading(block.title, 2)
        left, right = _add_row(self._start_table(block.title, [1, 1], PLAIN_TABLE))
        self.add_figure(block.figure, left)
        for at, paragraph in enumerate(block.paragraphs):
            self.add_paragraph(paragraph, right.add_paragraph() if at else right.paragraphs[0])

    def _start_table(
        self, title: str, widths: Sequence[float], style: str, *, has_header: bool = False
    ) -> Any:
        table = self.file.add_table(0, len(widths), style)
        table.autofit = False
        for column, width in zip(table.columns, widths, strict=True):
            column.width = Mm(TEXT_MM * width / sum(widths))
        look = table._tbl.tblPr.find(qn("w:tblLook"))
        look.set(qn("w:firstRow"), str(int(has_header)))
        look.set(qn("w:val"), "04A0" if has_header else "0480")
        table._tbl.tblPr.append(_make("tblCaption", val=title[:255]))
        return table

    def _end_table(self) -> None:
        self.file.add_paragraph(style="After Table")

    def _fill(
        self, cell: Any, text: str, style_id: str = "TableText", is_bold: bool = False
    ) -> Any:
        line = cell.paragraphs[0]
        line._p.style = style_id  # by id, since finding a style by name is slow
        line.add_run(text).bold = is_bold or None
        return line


def _add_row(table: Any, *, is_header: bool = False) -> Any:
    """Return the cells of a new row, which no page break splits. A header repeats on each page."""
    row = table.add_row()
    row._tr.get_or_add_trPr().extend(map(_make, ["cantSplit", *["tblHeader"] * is_header]))
    return row.cells


def _add_picture(line: Any, png: bytes, width_mm: float, alt: str) -> None:
    picture = line.add_run().add_picture(io.BytesIO(png), width=Mm(width_mm))
    picture._inline.docPr.set("descr", alt)
    picture._inline.attrib.update({"distL": "0", "distR": "0"})  # or LibreOffice indents it


def _start_field(line: Any, code: str) -> None:
    _mark_field(line, "begin")
    instruction = _make("instrText")
    instruction.text = code
    line.add_run()._r.append(instruction)
    _mark_field(line, "separate")


def _mark_field(line: Any, kind: str) -> None:
    line.add_run()._r.append(_make("fldChar", fldCharType=kind))


def _make(tag: str, **attributes: str) -> Any:
    return OxmlElement(f"w:{tag}", {qn(f"w:{key}"): value for key, value in attributes.items()})
