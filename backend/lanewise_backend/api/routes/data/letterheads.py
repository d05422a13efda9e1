"""The city's name and logo, which head a study's reports."""

from fastapi import APIRouter, Response, UploadFile

from lanewise.export.report.letterhead import MOST_BYTES, read_logo
from lanewise_backend.api.dependencies import SessionDep, StudyDep
from lanewise_backend.api.schemas.data.letterheads import LetterheadIn, LetterheadOut
from lanewise_backend.api.turns import IN_TURN
from lanewise_backend.errors import NotFoundError
from lanewise_backend.store import letterheads
from lanewise_backend.store.uploads import clean_name

router = APIRouter(prefix="/studies/{study_id}/letterhead", tags=["exports"])


@router.get("")
def read_letterhead(study: StudyDep, session: SessionDep) -> LetterheadOut:
    return LetterheadOut.model_validate(letterheads.describe_letterhead(session, study.id))


@router.put("")
def name_city(asked: LetterheadIn, study: StudyDep, session: SessionDep) -> LetterheadOut:
    letterheads.store_city(session, study.id, asked.city)
    session.commit()
    return read_letterhead(study, session)


@router.get("/logo", response_class=Response, responses={200: {"content": {"image/png": {}}}})
def download_logo(study: StudyDep, session: SessionDep) -> Response:
    if not (logo := letterheads.open_letterhead(session, study.id).logo):
        raise NotFoundError("This study has no logo. Upload one.")
    return Response(logo, media_type="image/png")


@router.put("/logo", dependencies=IN_TURN)
def upload_logo(file: UploadFile, study: StudyDep, session: SessionDep) -> LetterheadOut:
    """Take a PNG, JPEG or SVG of up to 2 MB. It is kept as a small PNG."""
    logo = read_logo(file.file.read(MOST_BYTES + 1), clean_name(file.filename or ""))
    letterheads.store_logo(session, study.id, logo)
    session.commit()
    return read_letterhead(study, session)


@router.delete("/logo", status_code=204)
def delete_logo(study: StudyDep, session: SessionDep) -> None:
    letterheads.store_logo(session, study.id, None)
    session.commit()
