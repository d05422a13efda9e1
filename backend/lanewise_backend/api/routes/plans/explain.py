"""Questions about any plan, saved or not."""

import numpy as np
from fastapi import APIRouter, Request

from lanewise.analysis import explain, rides
from lanewise.analysis.corridors import list_corridors
from lanewise_backend.api.access import needs
from lanewise_backend.api.dependencies import SessionDep, StudyDep
from lanewise_backend.api.schemas.plans.explain import (
    ContributionsOut,
    CorridorsOut,
    ExplanationOut,
    ProjectQuestionIn,
    ReachOut,
    RouteOut,
    RouteQuestionIn,
    ZoneQuestionIn,
)
from lanewise_backend.api.schemas.plans.plan import PlanIn
from lanewise_backend.api.turns import IN_TURN, LONG_IN_TURN, expect_long
from lanewise_backend.store.cache import open_study

MOST_QUICK_PROJECTS = 40  # a plan is scored again without each of them

router = APIRouter(prefix="/studies/{study_id}/explain", tags=["explain"])


def expect_long_if_large(plan: PlanIn, request: Request) -> None:
    if len(plan.projects) + len(plan.signals) + len(plan.edits) > MOST_QUICK_PROJECTS:
        expect_long(request)


@router.post("/plan", openapi_extra=needs("viewer"), dependencies=LONG_IN_TURN)
def explain_plan(asked: PlanIn, study: StudyDep, session: SessionDep) -> ContributionsOut:
    """What the plan loses without each of its projects, the greatest loss first."""
    opened = open_study(session, study, asked.settings.model_dump())
    projects = explain.list_contributions(opened, asked.read_whole(opened))
    return ContributionsOut.model_validate(
        {"projects": projects, "estimated": explain.is_estimated(opened, asked.read_whole(opened))}
    )


@router.post("/corridors", openapi_extra=needs("viewer"), dependencies=IN_TURN)
def explain_corridors(
    asked: PlanIn, study: StudyDep, session: SessionDep, request: Request
) -> CorridorsOut:
    """What is still to build, as named corridors and crossings, the greatest gain first."""
    # Every plan's panel asks this, and starting the background process takes longer than answering.
    expect_long_if_large(asked, request)
    opened = open_study(session, study, asked.settings.model_dump())
    corridors = list_corridors(opened, asked.read_whole(opened))
    return CorridorsOut.model_validate({"corridors": corridors})


@router.post("/project", openapi_extra=needs("viewer"), dependencies=IN_TURN)
def explain_project(
    asked: ProjectQuestionIn, study: StudyDep, session: SessionDep, request: Request
) -> ExplanationOut:
    """What the plan loses without one of its projects, or what another would add."""
    if len(asked.projects) > MOST_QUICK_PROJECTS:
        expect_long(request)
    opened = open_study(session, study, asked.settings.model_dump())
    found = explain.explain_project(opened, asked.read_whole(opened), asked.project)
    ids = opened.zones["zone"].to_numpy()
    zones = [{"zone": ids[z], "change": found.change[z]} for z in np.flatnonzero(found.change)]
    partners = [{"project": other, "share": share} for other, share in found.depends_on.items()]
    return ExplanationOut.model_validate({**vars(found), "zones": zones, "depends_on": partners})


@router.post("/zone", openapi_extra=needs("viewer"), dependencies=IN_TURN)
def explain_zone(asked: ZoneQuestionIn, study: StudyDep, session: SessionDep) -> ReachOut:
    """What one zone reaches, today and with the plan."""
    opened = open_study(session, study, asked.settings.model_dump())
    found = rides.find_reach(opened, asked.read_whole(opened), asked.zone)
    today, planned = (np.where(np.isinf(times), np.array(None), times) for times in found.minutes)
    zones = [
        {"zone": zone, "today": before, "planned": after}
        for zone, before, after in zip(opened.zones["zone"], today, planned, strict=True)
        if (before, after) != (None, None)
    ]
    return ReachOut.model_validate({**vars(found), "zone": asked.zone, "zones": zones})


@router.post("/route", openapi_extra=needs("viewer"), dependencies=IN_TURN)
def explain_route(asked: RouteQuestionIn, study: StudyDep, session: SessionDep) -> RouteOut:
    """The ride between two zones, today and with the plan, and what is in its way."""
    opened = open_study(session, study, asked.settings.model_dump())
    route = rides.find_route(opened, asked.read_whole(opened), asked.origin, asked.destination)
    return RouteOut.model_validate(route)
