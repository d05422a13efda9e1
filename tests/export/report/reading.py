"""Reading a report back, with other libraries than those that wrote it."""

import io
import zipfile
from html.parser import HTMLParser
from xml.etree import ElementTree

from pypdf import PdfReader

WORD = "{http://schemas.openxmlformats.org/wordprocessingml/2006/main}"


def make_svg(inside='<rect width="40" height="10" fill="#c00"/>', before=""):
    spaces = 'xmlns="http://www.w3.org/2000/svg" xmlns:xlink="http://www.w3.org/1999/xlink"'
    return f'{before}<svg {spaces} viewBox="0 0 40 10">{inside}</svg>'.encode()


def read_pages(pdf):
    return [squeeze(page.extract_text()) for page in PdfReader(io.BytesIO(pdf)).pages]


def open_word(content):
    return ElementTree.fromstring(zipfile.ZipFile(io.BytesIO(content)).read("word/document.xml"))


def read_text(content, kind):
    """Return all the words, without spaces, since lines break where they will."""
    if kind == "pdf":
        return "".join(read_pages(content))
    if kind == "docx":
        return squeeze("".join(run.text or "" for run in open_word(content).iter(f"{WORD}t")))
    texts, parser = [], HTMLParser()
    parser.handle_data = texts.append
    parser.feed(content.decode())
    return squeeze("".join(texts))


def squeeze(text):
    return "".join(text.split())
