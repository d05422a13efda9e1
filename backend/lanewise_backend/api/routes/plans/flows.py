"""Who cycles where, under any plan. The study's `assumptions` scale the figures."""

import numpy as np
from fastapi import APIRouter, Response
from pydantic import Field

from lanewise.analysis.demand import find_project_users, route_flows
from lanewise.export.flows import write_geojson
from lanewise_backend.api.access import needs
from lanewise_backend.api.dependencies import SessionDep, StudyDep
from lanewise_backend.api.schemas.common import Output
from lanewise_backend.api.schemas.data.layers import FeatureCollection
from lanewise_backend.api.schemas.plans.appraisal import TripBasisOut
from lanewise_backend.api.schemas.plans.explain import ProjectQuestionIn
from lanewise_backend.api.schemas.plans.plan import PlanIn
from lanewise_backend.api.turns import LONG_IN_TURN
from lanewise_backend.store.cache import open_study
from lanewise_backend.work.appraising import read_options

router = APIRouter(prefix="/studies/{study_id}", tags=["flows"], dependencies=LONG_IN_TURN)


class FlowsIn(PlanIn):
    most: int = Field(20_000, ge=0, le=1_000_000, description="How many of the busiest streets.")


class StreetFlowOut(Output):
    link: str
    name: str
    metres: float
    today: float = Field(description="Cycle trips a day, both ways.")
    planned: float
    change: float
    calm_today: float = Field(description="Those made only because the whole route is calm.")
    calm_plan: float


class FlowsOut(FeatureCollection[StreetFlowOut]):
    sentence: str
    km_today: float = Field(description="Cycled in a day.")
    km_planned: float
    demand: TripBasisOut
    street_count: int = Field(description="The pieces of street that are ridden, listed or not.")
    credits: list[str]


class HomePlaceOut(Output):
    name: str
    lon: float
    lat: float
    trips: float
    share: float = Field(description="Of all the users, 0 to 1.")


class HomeZoneOut(Output):
    zone: str
    trips: float


class UsersOut(Output):
    trips: float = Field(description="Cycle trips a day that would ride any part of it.")
    new_trips: float = Field(description="Those that are not cycled today.")
    busiest_today: float = Field(description="On its busiest piece of street, both ways.")
    busiest_planned: float
    places: list[HomePlaceOut] = Field(description="Where the most riders live, within 750 m.")
    zones: list[HomeZoneOut] = Field(description="The trips by the rider's home.")
    sentence: str
    demand: TripBasisOut


@router.post("/flows", openapi_extra=needs("viewer"), response_model=FlowsOut)
def route_trips(asked: FlowsIn, study: StudyDep, session: SessionDep) -> Response:
    """Cycle trips a day on each street, today and with the plan, as GeoJSON, the busiest first."""
    opened = open_study(session, study, asked.settings.model_dump())
    flows = route_flows(opened, asked.read_whole(opened), read_options(study).demand)
    return Response(write_geojson(flows, asked.most), media_type="application/json")


@router.post("/flows/project", openapi_extra=needs("viewer"))
def list_project_users(asked: ProjectQuestionIn, study: StudyDep, session: SessionDep) -> UsersOut:
    """Who would use a project, and where they live. If the plan lacks it, it is built as well."""
    opened = open_study(session, study, asked.settings.model_dump())
    options, ids = read_options(study).demand, opened.zones["zone"].to_numpy()
    users = find_project_users(opened, asked.read_whole(opened), asked.project, options)
    zones = [{"zone": ids[z], "trips": users.by_zone[z]} for z in np.flatnonzero(users.by_zone)]
    return UsersOut.model_validate({**vars(users), "zones": zones, "demand": users.basis})
