"""The council report, as a PDF, a Word file or a web page. All three say the same.

Page one stands alone. Then come the corridors, the other proposals, the range, who gains, new
trips, collisions, and benefits against costs; a sheet for each corridor and each ward; and the
data, the method and what an engineer must check. Works under 500 m and a tenth of the cost share
one sheet, as do all after the first 20. At most 60 wards get one: those with works, and then those
that change most.

Unless one is chosen, fairness is by the first column of the zones with at most 12 groups.
A column counts as wards if 8 in 10 zones are in the same group as their nearest.
The paper is US Letter in North America, and A4 elsewhere.
"""

from collections.abc import Callable, Sequence
from datetime import date
from typing import Literal, NamedTuple

from lanewise.analysis.areas import AreaSet
from lanewise.export.dossier import Dossier
from lanewise.export.report.document import PAPER_MM, Contents, Document, clean_document
from lanewise.export.report.inputs import Inputs
from lanewise.export.report.page import write_page
from lanewise.export.report.pdf import write_pdf
from lanewise.export.report.sections import case, evidence, gains, plan, sheets, summary, wards

MARGINS_MM = 46  # above and below page one, with its title
WORD = "application/vnd.openxmlformats-officedocument.wordprocessingml.document"


class ReportFormat(NamedTuple):
    media_type: str
    write: Callable[[Document], bytes]


def _write_word(document: Document) -> bytes:
    from lanewise.export.report.word import write_word  # python-docx is slow to import

    return write_word(document)


REPORT_FORMATS = {
    "pdf": ReportFormat("application/pdf", write_pdf),
    "docx": ReportFormat(WORD, _write_word),
    "html": ReportFormat("text/html", lambda document: write_page(document).encode()),
}


def make_report(inputs: Inputs, kind: str) -> bytes:
    """Return the report as one of REPORT_FORMATS."""
    return REPORT_FORMATS[kind].write(compose_report(inputs))


def write_report(
    dossier: Dossier, by: Sequence[str | AreaSet] = (), *, threshold: float | None = None
) -> str:
    """Return the web page. Fairness is shown `by` each of these."""
    return write_page(compose_report(Inputs(dossier, by, threshold)))


def compose_report(inputs: Inputs) -> Document:
    study = inputs.dossier.study
    lon, lat = study.nodes[["lon", "lat"]].median()
    paper: Literal["a4", "us-letter"] = "us-letter" if -170 < lon < -50 and lat > 14 else "a4"
    blocks = [
        *summary.sum_up(inputs, PAPER_MM[paper][1] - MARGINS_MM),
        Contents(),
        *plan.describe_plan(inputs),
        *plan.compare_proposals(inputs),
        *plan.describe_range(inputs),
        *gains.describe_gains(inputs),
        *case.describe_trips(inputs),
        *case.describe_collisions(inputs),
        *case.describe_benefits(inputs),
        *sheets.describe_corridors(inputs),
        *wards.describe_wards(inputs),
        *evidence.describe_data(inputs),
        *evidence.describe_method(inputs),
        *evidence.list_checks(inputs),
        *plan.tabulate_works(inputs),
    ]
    return clean_document(
        Document(
            title=inputs.dossier.name.strip() or "Plan",
            city=inputs.letterhead.city.strip() or study.settings.name,
            date=f"{date.today():%d %B %Y}".lstrip("0"),
            logo=inputs.letterhead.logo,
            paper=paper,
            blocks=blocks,
        )
    )
