"""What a plan means for somebody who lives on one street."""

from typing import Annotated

from fastapi import APIRouter, Query
from pydantic import Field

from lanewise.analysis.homes.finding import search_streets
from lanewise.analysis.homes.reach import find_home_reach
from lanewise_backend.api.access import needs
from lanewise_backend.api.dependencies import SessionDep, StudyDep
from lanewise_backend.api.schemas.common import Output
from lanewise_backend.api.schemas.plans.explain import ReachedStreetsOut
from lanewise_backend.api.schemas.plans.plan import PlanIn
from lanewise_backend.api.turns import IN_TURN
from lanewise_backend.store.cache import open_study

router = APIRouter(prefix="/studies/{study_id}", tags=["explain"], dependencies=IN_TURN)


class FoundStreetOut(Output):
    name: str
    near: str = Field(description="Another street, to tell namesakes apart; may be empty.")
    lon: float
    lat: float


class HomeQuestionIn(PlanIn):
    lon: float = Field(ge=-180, le=180)
    lat: float = Field(ge=-90, le=90)


class HomeCountOut(Output):
    what: str
    today: float
    planned: float
    said: tuple[str, str] = Field(description="The two, rounded as in the sentence.")


class NewPlaceOut(Output):
    name: str
    kind: str
    minutes: float
    lon: float
    lat: float


class HomeReachOut(Output):
    name: str = Field(description="Of the nearest street; may be empty.")
    lon: float = Field(description="Where on it the ride starts.")
    lat: float
    sentence: str
    about_street: str
    counts: list[HomeCountOut] = Field(description="All in reach counts in full.")
    new_places: list[NewPlaceOut] = Field(description="A few that only the plan brings in reach.")
    streets: ReachedStreetsOut


@router.get("/street-names")
def find_streets(
    study: StudyDep,
    session: SessionDep,
    q: Annotated[str, Query(max_length=100, description="The beginning of a street's name.")],
) -> list[FoundStreetOut]:
    """Up to eight streets by name, the closest match first."""
    return list(map(FoundStreetOut.model_validate, search_streets(open_study(session, study), q)))


@router.post("/explain/home", openapi_extra=needs("viewer"))
def explain_home(asked: HomeQuestionIn, study: StudyDep, session: SessionDep) -> HomeReachOut:
    """What can be reached from the street nearest to a point, today and with the plan."""
    opened = open_study(session, study, asked.settings.model_dump())
    found = find_home_reach(opened, asked.read_whole(opened), (asked.lon, asked.lat))
    return HomeReachOut.model_validate(found)
