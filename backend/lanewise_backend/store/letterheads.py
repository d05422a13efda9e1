"""A study's letterhead. Its name and its logo are kept apart, so that each changes alone."""

import hashlib

from sqlalchemy.orm import Session

from lanewise.export.report.letterhead import Letterhead
from lanewise_backend.store.blobs import Shelf
from lanewise_backend.store.tables import Json

CITY, LOGO = "letterhead/city", "letterhead/logo"


def open_letterhead(session: Session, study_id: str) -> Letterhead:
    shelf = Shelf(session, study_id=study_id)
    return Letterhead((shelf.read(CITY) or b"").decode(), shelf.read(LOGO))


def describe_letterhead(session: Session, study_id: str) -> Json:
    kept = open_letterhead(session, study_id)
    return {"city": kept.city, "logo": kept.logo and hashlib.sha256(kept.logo).hexdigest()[:16]}


def store_city(session: Session, study_id: str, city: str) -> None:
    """Callers commit."""
    Shelf(session, study_id=study_id).write(CITY, city.encode(), keep="always")


def store_logo(session: Session, study_id: str, logo: bytes | None) -> None:
    """Keep what `read_logo` returned, or remove the logo. Callers commit."""
    shelf = Shelf(session, study_id=study_id)
    if logo:
        shelf.write(LOGO, logo, keep="always")
    else:
        shelf.delete(LOGO)


def fill_letterhead(session: Session, study_id: str, given: Letterhead) -> None:
    """Take from `given` only what the study lacks. Callers commit."""
    kept = open_letterhead(session, study_id)
    if given.city and not kept.city:
        store_city(session, study_id, given.city)
    if given.logo and not kept.logo:
        store_logo(session, study_id, given.logo)
