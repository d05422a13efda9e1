"""Seeing the facts behind the ratings, and putting them right."""

from collections.abc import Callable
from typing import Annotated, Literal

from fastapi import APIRouter, Depends, Query, Response

from lanewise import Study, StudyError
from lanewise.export.corrections import write_corrections
from lanewise.export.exports import FORMATS
from lanewise.proposals.cards import street_facts
from lanewise.proposals.cards.speeds import find_speed_unit
from lanewise.rating import mark_built
from lanewise.rating.facts import has_facts
from lanewise.study.settings import change_settings
from lanewise_backend.accounts.roles import Caller, find_role
from lanewise_backend.api.dependencies import CallerDep, DispatcherDep, MaxLts, SessionDep, StudyDep
from lanewise_backend.api.routes.data.studies import describe_study
from lanewise_backend.api.schemas.data.corrections import (
    BuiltIn,
    CorrectedOut,
    CorrectionIn,
    CorrectionsOut,
    JunctionFactsOut,
    JunctionOut,
    ScoredIn,
    StreetFactsOut,
    UndoIn,
    describe_corrections,
)
from lanewise_backend.api.transfer.files import send_file
from lanewise_backend.api.turns import IN_TURN
from lanewise_backend.store.cache import open_study
from lanewise_backend.store.tables import Json
from lanewise_backend.work import correcting
from lanewise_backend.work.anchoring import require_same_ids

MOST_JUNCTIONS = 3000

Lon = Annotated[float, Query(ge=-180, le=180)]
Lat = Annotated[float, Query(ge=-90, le=90)]
Correct = Callable[[Json, Callable[[Study], Study]], CorrectedOut]

router = APIRouter(prefix="/studies/{study_id}", tags=["corrections"])


def prepare_correcting(
    study: StudyDep, session: SessionDep, caller: CallerDep, dispatcher: DispatcherDep
) -> Correct:
    def correct(settings: Json, edit: Callable[[Study], Study]) -> CorrectedOut:
        done = correcting.correct_study(session, study, edit, settings)
        if done.restarted:
            dispatcher.wake()
        return CorrectedOut(
            study=describe_study(study, find_role(session, caller, study)),
            added=describe_corrections(done.study, done.added),
            before=done.before.today,
            after=done.after.today,
            sentence=done.repriced or correcting.say_effect(done.before, done.after),
            restarted_jobs=done.restarted,
        )

    return correct


CorrectDep = Annotated[Correct, Depends(prepare_correcting, scope="function")]


@router.get("/facts/street")
def read_street_facts(study: StudyDep, session: SessionDep, lon: Lon, lat: Lat) -> StreetFactsOut:
    """The nearest block's facts by direction, where each came from, and why it has its rating."""
    opened = open_study(session, study)
    found = street_facts.describe_street(opened, (lon, lat))
    corrections = describe_corrections(opened, found.corrections)
    return StreetFactsOut.model_validate({**vars(found), "corrections": corrections})


@router.get("/facts/junction")
def read_junction_facts(
    study: StudyDep, session: SessionDep, lon: Lon, lat: Lat, max_lts: MaxLts = None
) -> JunctionFactsOut:
    """The nearest junction's control, where that came from, and whether riders can cross."""
    opened = open_study(session, study, {"max_lts": max_lts})
    found = street_facts.describe_junction(opened, (lon, lat))
    corrections = describe_corrections(opened, found.corrections)
    return JunctionFactsOut.model_validate({**vars(found), "corrections": corrections})


@router.get("/junctions")
def list_junctions(
    study: StudyDep,
    session: SessionDep,
    west: Lon,
    south: Lat,
    east: Lon,
    north: Lat,
    max_lts: MaxLts = None,
) -> list[JunctionOut]:
    """The junctions in a box: at most the 3,000 nearest its middle."""
    box, opened = (west, south, east, north), open_study(session, study, {"max_lts": max_lts})
    found = street_facts.list_junctions(opened, box, MOST_JUNCTIONS)
    return list(map(JunctionOut.model_validate, found))


@router.get("/corrections")
def list_corrections(study: StudyDep, session: SessionDep) -> CorrectionsOut:
    opened = open_study(session, study)
    about = {"speed_unit": find_speed_unit(opened), "study_has_facts": has_facts(opened)}
    return CorrectionsOut.model_validate({**about, "corrections": describe_corrections(opened)})


@router.post("/corrections", status_code=201, dependencies=IN_TURN)
def add_correction(
    asked: CorrectionIn, study: StudyDep, caller: CallerDep, correct: CorrectDep
) -> CorrectedOut:
    """Correct today's network. Saved results go out of date, and running searches start again."""

    def edit(opened: Study) -> Study:
        require_same_ids(study, asked.ids_version)
        # Projects, and the treatments on offer, are those of the rider in the settings.
        rated = opened.with_settings(max_lts=_find_limit(opened, asked))
        corrected = asked.apply(rated, name_author(caller, asked.author))
        return corrected.with_settings(max_lts=opened.settings.max_lts)

    return correct(asked.settings.model_dump(), edit)


@router.post("/corrections/undo", dependencies=IN_TURN)
def undo_corrections(asked: UndoIn, correct: CorrectDep) -> CorrectedOut:
    """Take back all of these corrections, or with 409 none, if one has gone already."""
    return correct(
        asked.settings.model_dump(), lambda opened: correcting.undo_by_key(opened, asked.keys)
    )


@router.post("/built", status_code=201, dependencies=IN_TURN)
def mark_as_built(
    asked: BuiltIn, study: StudyDep, caller: CallerDep, correct: CorrectDep
) -> CorrectedOut:
    """Add projects, signals and links to the network. Each is a correction, and can be undone."""
    if not (asked.projects or asked.signals or asked.links):
        raise StudyError("Give the 'projects', 'signals' or 'links' that have been built.")

    def build(opened: Study) -> Study:
        require_same_ids(study, asked.ids_version)
        about = {"author": name_author(caller, asked.author), "note": asked.note.strip()}
        return mark_built(
            opened,
            asked.projects,
            signals=asked.signals,
            links=asked.links,
            max_lts=_find_limit(opened, asked),
            **about,
        )

    return correct(asked.settings.model_dump(), build)


@router.get("/corrections/export", response_class=Response, dependencies=IN_TURN)
def export_corrections(
    study: StudyDep, session: SessionDep, format: Literal["gpkg", "geojson", "csv"] = "gpkg"
) -> Response:
    """The corrections as a layer. A speed's `value` is in km/h."""
    content, (suffix, media_type, _) = (
        write_corrections(open_study(session, study), format),
        FORMATS[format],
    )
    return send_file(content, f"{study.name} corrections", suffix, media_type)


def _find_limit(study: Study, asked: ScoredIn) -> int:
    """Without facts, every rider has the same projects."""
    changes = asked.settings.model_dump() if has_facts(study) else {}
    return change_settings(study.settings, changes).max_lts


def name_author(caller: Caller, given: str) -> str:
    return (caller.user.name or caller.user.username) if caller.user else given.strip()
