"""How much more than a found plan any other could gain."""

from typing import Literal

from fastapi import APIRouter
from pydantic import Field

from lanewise_backend.api.dependencies import ConfigDep, QueueDep, ScenarioDep, StudyDep
from lanewise_backend.api.schemas.common import Input, JobOut, Output
from lanewise_backend.api.turns import IN_TURN
from lanewise_backend.work import bounds, scenarios

router = APIRouter(prefix="/studies/{study_id}/scenarios/{scenario_id}/bound", tags=["how sure"])


class BoundIn(Input):
    seconds: float | None = Field(
        None,
        gt=0,
        le=86_400,
        description="Null for the server's own, usually 60. More may tighten it.",
    )


class BoundResultOut(Output):
    bound: float = Field(description="No plan within the scenario's limits scores more.")
    percent: float | None = Field(
        description="How much more any plan could gain. Null if this one gains nothing."
    )
    is_loose: bool = Field(description="It leaves so much room that it says little.")
    sentence: str


class BoundOut(Output):
    scenario: str
    state: Literal["due", "working", "done", "stopped", "unavailable"]
    reason: str | None = Field(description="Why it is `unavailable`.")
    job: JobOut | None
    seconds: float = Field(0, description="The time that its job was given.")
    result: BoundResultOut | None = Field(description="The tightest so far.")


@router.get("")
def read_bound(scenario: ScenarioDep, study: StudyDep) -> BoundOut:
    """How far the plan can be from the best. Poll this while its `state` is `working`."""
    return BoundOut.model_validate(bounds.read_bound(scenario, study))


@router.post("", status_code=202, dependencies=IN_TURN)
def start_bound(
    scenario: ScenarioDep,
    study: StudyDep,
    queue: QueueDep,
    config: ConfigDep,
    asked: BoundIn | None = None,
) -> BoundOut:
    """Queue a job for the bound, unless it is there or on its way. It gives way to all others."""
    scenarios.require_anchored(scenario, study)
    bounds.ask_for_bound(queue, study, scenario, (asked and asked.seconds) or config.bound_seconds)
    return read_bound(scenario, study)
