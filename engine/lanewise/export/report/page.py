"""A document as one HTML page, with no scripts or outside files, for screens and phones."""

from base64 import b64encode
from functools import cache
from typing import TYPE_CHECKING

from lanewise.export.report.document import Document, name_kind

if TYPE_CHECKING:
    from jinja2 import Template


def write_page(document: Document) -> str:
    logo = b64encode(document.logo).decode() if document.logo else ""
    return _load_template().render(document=document, logo=logo)


@cache
def _load_template() -> "Template":
    from jinja2 import Environment, PackageLoader, StrictUndefined

    pages = Environment(
        loader=PackageLoader(__package__, "templates"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    pages.filters["kind"] = name_kind
    return pages.get_template("report.html")
