"""One document, written three ways."""

import io
from dataclasses import replace
from xml.etree import ElementTree

import docx
import pytest
from pypdf import PdfReader

from lanewise.export.dossier import Dossier
from lanewise.export.report.composing import REPORT_FORMATS, compose_report, make_report
from lanewise.export.report.document import Facts, Heading, Paragraph, Table
from lanewise.export.report.inputs import Inputs, score_rival
from lanewise.export.report.letterhead import Letterhead, read_logo
from lanewise.proposals.proposal import Proposal
from tests.export.report.reading import WORD, make_svg, open_word, read_pages, read_text, squeeze
from tests.proposals.towns import make_grid_town

TITLE = '#panic("x") *b* $1$ <i>{{ 7*7 }}</i>'
CITY = "Αθήνα Київ Łódź &amp;"
NOTES = '= Head\n#read("data.json") // `c` @ref \\ ]] <w:br/> "q" -- a\x07b'
STREET = "</text><b>#Main"


@pytest.fixture(scope="module")
def document():
    town = make_grid_town()
    town = replace(town, links=town.links.replace({"name": {"Main St": STREET}}))
    dossier = Dossier(town, Proposal(("S", "N")), TITLE, NOTES)
    rivals = [score_rival(town, "_West_ #only", Proposal(("W",)), None)]
    letterhead = Letterhead(CITY, read_logo(make_svg(), "logo.svg"))
    return compose_report(Inputs(dossier, rivals=rivals, letterhead=letterhead))


@pytest.fixture(scope="module")
def files(document):
    return {kind: known.write(document) for kind, known in REPORT_FORMATS.items()}


@pytest.mark.parametrize("kind", REPORT_FORMATS)
def test_every_format_says_it_all_and_keeps_users_text_as_text(document, files, kind):
    expected = [TITLE, CITY, NOTES.replace("\x07", " "), STREET, "_West_ #only"]
    for block in document.blocks:
        if isinstance(block, Heading | Paragraph):
            expected.append(block.text)
        elif isinstance(block, Table | Facts):
            rows = block.rows if isinstance(block, Table) else block.items
            expected += [cell for row in rows for cell in row]
    text = read_text(files[kind], kind)
    assert [words for words in expected if squeeze(words) not in text] == []


def test_page_one_stands_alone_in_a_tagged_pdf(files):
    first, second, *_ = read_pages(files["pdf"])
    for words in ("What to build", "5 lane-km", "Who gains", "No range can be given", "Cross Rd"):
        assert squeeze(words) in first
    assert second.startswith("Contents")
    pdf = PdfReader(io.BytesIO(files["pdf"]))
    assert "/StructTreeRoot" in pdf.root_object and pdf.metadata.title == TITLE
    assert b"pdfuaid" in pdf.root_object["/Metadata"].get_data()
    assert len(pdf.pages[0].images) == 1  # the logo: maps are drawn as lines


@pytest.mark.slow
def test_page_one_holds_even_the_longest_names():
    town = make_grid_town(extra={"made_up": True, "estimated_zones": True})
    town = replace(town, projects=town.projects.assign(name=["é" * 200, "No " * 66, "W" * 200]))
    dossier = Dossier(town, Proposal(tuple("SNW")), "W" * 200, study_changed=True, anchored=False)
    inputs = Inputs(dossier, letterhead=Letterhead("東京 \U0010fffd " + "M" * 110))
    first, second, *_ = read_pages(make_report(inputs, "pdf"))  # one letter is in no font
    assert squeeze("How sure it is") in first and second.startswith("Contents")


def test_a_titles_size_goes_by_its_width_in_any_script(document):
    def measure(title):
        bare, sizes = replace(document, title=title, logo=None, blocks=[]), []
        page = PdfReader(io.BytesIO(REPORT_FORMATS["pdf"].write(bare))).pages[0]
        page.extract_text(visitor_text=lambda text, cm, tm, font, size: sizes.append(size))
        word = docx.Document(io.BytesIO(REPORT_FORMATS["docx"].write(bare)))
        return max(sizes), word.styles["Title"].font.size.pt

    assert measure("Велосипедный план города на 2027 год") == (24, 22)
    assert measure("A plan for calm streets " * 4) == (16, 15)


def test_the_footer_keeps_the_start_of_a_title_with_no_spaces(document):
    footer = replace(document, city="Kyoto", title="自転車計画" * 30).footer
    assert footer.startswith("Kyoto · 自転車計画") and len(footer) == 110


def test_the_word_file_has_real_headings_tables_and_alt_text(document, files):
    body = open_word(files["docx"])
    headings = [
        "".join(line.itertext())
        for line in body.iter(f"{WORD}p")
        if line.find(f"{WORD}pPr/{WORD}pStyle[@{WORD}val='Heading1']") is not None
    ]
    assert headings == [heading.text for _, heading in document.list_chapters()]
    tables = [block for block in document.blocks if isinstance(block, Table)]
    assert len(body.findall(f".//{WORD}tblHeader")) == len(tables) > 3
    alts = [picture.get("descr") for picture in body.findall(".//{*}docPr")]
    assert alts == [f"Logo of {CITY}", *(figure.alt for figure in document.list_figures())]
    marks = {mark.get(f"{WORD}name") for mark in body.iter(f"{WORD}bookmarkStart")}
    assert {link.get(f"{WORD}anchor") for link in body.iter(f"{WORD}hyperlink")} == marks


def test_a_name_on_a_map_is_text(document):
    svg = ElementTree.fromstring(document.list_figures()[0].map.draw(for_screens=True))
    assert STREET in svg.itertext()
