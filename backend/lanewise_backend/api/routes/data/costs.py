"""Cost books, a study's own, and what its projects, streets and junctions would get."""

from dataclasses import asdict
from typing import Annotated, Literal

from fastapi import APIRouter, Query, Response, UploadFile

from lanewise import Study, StudyError, update_study
from lanewise.export.cost_books import write_cost_book
from lanewise.export.exports import FORMATS
from lanewise.ingest.costs.books import suggest_book
from lanewise.ingest.costs.pricing import find_usual_book, list_own_costs, read_costing
from lanewise.ingest.report_updates import read_report
from lanewise.proposals.cards import work_cards
from lanewise.proposals.cards.speeds import find_speed_unit
from lanewise.rating.facts import read_rules
from lanewise.rating.works.cost_books import CostBook, load_cost_book
from lanewise_backend.api.access import needs
from lanewise_backend.api.dependencies import MaxLts, SessionDep, StudyDep
from lanewise_backend.api.routes.data.corrections import CorrectDep, Lat, Lon
from lanewise_backend.api.schemas.data.corrections import CorrectedOut, describe_corrections
from lanewise_backend.api.schemas.data.cost_books import (
    CostBookOut,
    CostFileOut,
    CostsIn,
    Shipped,
    StudyCostsOut,
    WorkCardOut,
    describe_book,
)
from lanewise_backend.api.transfer.files import save_upload, send_file
from lanewise_backend.api.turns import IN_TURN
from lanewise_backend.errors import NotFoundError
from lanewise_backend.store.cache import open_study

Format = Literal["xlsx", "csv", "json"]
STUDY = "/studies/{study_id}"
LARGEST_BOOK_BYTES = 2_000_000

router = APIRouter(tags=["costs"])


@router.get("/cost-books/suggested", openapi_extra=needs("user"))
def suggest_cost_book(lon: Lon, lat: Lat) -> CostBookOut:
    """The shipped book that `auto` gives at a place."""
    return describe_book(load_cost_book(suggest_book(lon, lat)))


@router.get("/cost-books/export", response_class=Response, openapi_extra=needs("user"))
def export_shipped_cost_book(name: Shipped, format: Format = "xlsx") -> Response:
    """A shipped book, to start a city's own from."""
    return _send_book(load_cost_book(name), f"cost book {name}", format)


@router.post("/cost-books/read", openapi_extra=needs("user"), dependencies=IN_TURN)
def read_cost_file(file: UploadFile) -> CostFileOut:
    """Check a city's book in JSON, CSV or Excel, and return what it changes. Nothing is kept."""
    with save_upload(file) as path:
        if path.stat().st_size > LARGEST_BOOK_BYTES:
            raise StudyError(f"{path.name} is too large for a cost book. Give just its one sheet.")
        costing = read_costing(path)
    # The changes travel without their file, so their name says where new prices came from.
    book, changes = costing.make_book(), costing.changes or {}
    name = book.name if changes.get("name") else costing.by
    return CostFileOut(costs={**changes, "name": name[:200]}, notes=[*costing.notes])


@router.get(f"{STUDY}/cost-book")
def read_cost_book(study: StudyDep, session: SessionDep) -> StudyCostsOut:
    opened = open_study(session, study)
    rules, report = read_rules(opened), read_report(opened)
    said = zip(report.warnings, report.parts["warnings"], strict=True)
    book = rules.load_book()
    return StudyCostsOut.model_validate(
        {
            "book": book and describe_book(book),
            "study_has_facts": rules.crossings != "given",
            "suggested": find_usual_book(opened),
            "own_costs": len(list_own_costs(opened)),
            "speed_unit": find_speed_unit(opened),
            "warnings": [sentence for sentence, part in said if part == "costs"],
        }
    )


@router.put(f"{STUDY}/cost-book", dependencies=IN_TURN)
def set_cost_book(asked: CostsIn, correct: CorrectDep) -> CorrectedOut:
    """Price the study again. If its unit changes, the sums in its saved work are converted."""
    given = asked.model_dump()
    return correct(given["settings"], lambda opened: update_study(opened, costs=given["costs"]))


@router.get(f"{STUDY}/cost-book/export", response_class=Response)
def export_cost_book(study: StudyDep, session: SessionDep, format: Format = "xlsx") -> Response:
    if (book := read_rules(open_study(session, study)).load_book()) is None:
        raise NotFoundError("This study has no cost book. Start from /cost-books/export.")
    return _send_book(book, f"{study.name} cost book", format)


@router.get(f"{STUDY}/works/project")
def read_project_works(
    study: StudyDep,
    session: SessionDep,
    project: Annotated[str, Query(max_length=1000)],
    max_lts: MaxLts = None,
) -> WorkCardOut:
    """A project's treatments and crossings. Choose others with a correction of `treatment`."""
    opened = open_study(session, study, {"max_lts": max_lts})
    return _describe_card(opened, work_cards.describe_project_works(opened, project))


@router.get(f"{STUDY}/works/street")
def read_street_works(
    study: StudyDep, session: SessionDep, lon: Lon, lat: Lat, max_lts: MaxLts = None
) -> WorkCardOut:
    """What the nearest block would get, if it is high stress."""
    opened = open_study(session, study, {"max_lts": max_lts})
    return _describe_card(opened, work_cards.describe_block_works(opened, (lon, lat)))


@router.get(f"{STUDY}/works/junction")
def read_junction_works(
    study: StudyDep, session: SessionDep, lon: Lon, lat: Lat, max_lts: MaxLts = None
) -> WorkCardOut:
    """The kind and price of a stand-alone crossing at the nearest junction, if it needs one."""
    opened = open_study(session, study, {"max_lts": max_lts})
    return _describe_card(opened, work_cards.describe_junction_works(opened, (lon, lat)))


def _describe_card(study: Study, card: work_cards.WorkCard) -> WorkCardOut:
    corrections = describe_corrections(study, card.corrections)
    return WorkCardOut.model_validate({**asdict(card), "corrections": corrections})


def _send_book(book: CostBook, name: str, format: Format) -> Response:
    suffix, media_type, _ = FORMATS[format]
    return send_file(write_cost_book(book, format), name, suffix, media_type)
