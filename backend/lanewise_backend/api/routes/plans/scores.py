"""Drawing a plan and scoring it. Nothing here is stored."""

from typing import Annotated

from fastapi import APIRouter, Form, Query, UploadFile

from lanewise.analysis.blockers import find_blockers
from lanewise.analysis.unchanged import explain_unchanged
from lanewise.ingest.files.shapes import read_shapes
from lanewise.proposals.anchors.documents import list_unmatched
from lanewise.proposals.cards.nearby import find_street
from lanewise.proposals.corridors import draw_corridor
from lanewise.proposals.edits import read_edit
from lanewise.proposals.matching import match_lines
from lanewise.proposals.other_riders import score_for_rider
from lanewise.proposals.proposal import (
    describe_result,
    describe_score,
    read_proposal,
)
from lanewise_backend.api.access import needs
from lanewise_backend.api.dependencies import MaxLts, SessionDep, StudyDep
from lanewise_backend.api.schemas.common import Text
from lanewise_backend.api.schemas.plans.plan import (
    BlockersOut,
    CorridorIn,
    CorridorOut,
    MatchOut,
    PlanIn,
    ScoreIn,
    ScoreOut,
    StreetOut,
)
from lanewise_backend.api.transfer.files import save_upload
from lanewise_backend.api.turns import IN_TURN, LONG_IN_TURN
from lanewise_backend.store.cache import open_study

router = APIRouter(prefix="/studies/{study_id}", tags=["scores"])


@router.post("/score", openapi_extra=needs("viewer"), dependencies=IN_TURN)
def score_plan(asked: ScoreIn, study: StudyDep, session: SessionDep) -> ScoreOut:
    """Score any plan on all trips, without saving it. An empty plan is today's network."""
    opened = open_study(session, study, asked.settings.model_dump())
    placed = asked.place(opened)
    plan, unmatched = read_proposal(placed), list_unmatched(placed)
    scored = score_for_rider(opened, plan)
    columns = (scored.zones[key].tolist() if asked.zones else () for key in scored.zones)
    zones = [{"zone": z, "today": t, "planned": p} for z, t, p in zip(*columns, strict=True)]
    unchanged = asked.previous and explain_unchanged(opened, asked.previous.read(), plan)
    figures = describe_result(scored) if asked.detour_share else describe_score(scored)
    return ScoreOut.model_validate(
        {**figures, "zones": zones, "unchanged": unchanged, "unmatched": unmatched}
    )


@router.post("/blockers", openapi_extra=needs("viewer"), dependencies=LONG_IN_TURN)
def list_blockers(asked: PlanIn, study: StudyDep, session: SessionDep) -> BlockersOut:
    """The blocked crossings and short gaps at or near a plan whose fixes would add most."""
    opened = open_study(session, study, asked.settings.model_dump())
    found = find_blockers(opened, asked.read_whole(opened))
    return BlockersOut.model_validate(found, from_attributes=True)


@router.get("/street")
def read_street(
    study: StudyDep,
    session: SessionDep,
    lon: Annotated[float, Query(ge=-180, le=180)],
    lat: Annotated[float, Query(ge=-90, le=90)],
    max_lts: MaxLts = None,
) -> StreetOut:
    """The street and the crossing nearest to a point, with the reason for the stress rating."""
    opened = open_study(session, study, {"max_lts": max_lts})
    return StreetOut.model_validate(find_street(opened, (lon, lat)))


@router.post("/corridor", openapi_extra=needs("viewer"), dependencies=IN_TURN)
def follow_corridor(asked: CorridorIn, study: StudyDep, session: SessionDep) -> CorridorOut:
    """Follow the streets through some points, and say what would build that line."""
    opened = open_study(session, study, asked.settings.model_dump())
    edits = tuple(read_edit(edit.model_dump()) for edit in asked.edits)
    corridor = draw_corridor(opened, asked.waypoints, edits)
    return CorridorOut.model_validate(corridor, from_attributes=True)


@router.post("/match", openapi_extra=needs("editor"), dependencies=LONG_IN_TURN)
def match_proposal(
    file: UploadFile,
    study: StudyDep,
    session: SessionDep,
    crs: Annotated[Text | None, Form(description="If the file does not state its own.")] = None,
    max_lts: MaxLts = None,
) -> MatchOut:
    """Match a GIS layer of lines, and of points for crossings, to the study's streets."""
    opened = open_study(session, study, {"max_lts": max_lts})
    with save_upload(file) as path:
        lines = read_shapes(path, "works", crs=crs)
    match = match_lines(opened, lines)
    return MatchOut.model_validate(match, from_attributes=True)
