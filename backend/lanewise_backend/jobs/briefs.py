"""A planning job's arguments: written and checked by the API, and read by a worker.

They are `settings`, `optimize` as the API takes it, the `start` plan with its edits, and `areas`,
the limits with each project's share, so that a job does not depend on an upload staying.
"""

from dataclasses import asdict

from sqlalchemy.orm import Session

from lanewise import Area, PlanError, Study
from lanewise.analysis.areas import limit_areas
from lanewise.analysis.finding import Brief, write_areas
from lanewise.optimize import Request
from lanewise.proposals.proposal import Proposal, read_proposal
from lanewise_backend.store.areas import open_areas
from lanewise_backend.store.cache import write_changes
from lanewise_backend.store.tables import Json, StudyRecord

UNCONDITIONAL = {"site_cost": 0, "group_weights": {}, "area_set": None, "area_limits": []}
UNCONDITIONAL |= {"collision_share": 0, "safety_weight": 0}


def write_brief(
    session: Session, study_id: str, study: Study, start: Proposal, optimize: Json
) -> Json:
    """Return the arguments, or raise PlanError if the request plainly cannot be met."""
    limits = []
    if optimize.get("area_limits"):
        if not optimize["area_set"]:
            raise PlanError("Limits by area need an 'area_set'. Upload the areas, and give its id.")
        areas = open_areas(session, study_id, optimize["area_set"])
        limits = limit_areas(study, areas, optimize["area_limits"])
    arguments = {
        "settings": write_changes(session.get_one(StudyRecord, study_id), study),
        "optimize": optimize,
        "start": asdict(start),
        "areas": write_areas(limits),
    }
    read_brief(study, arguments).pose()
    return arguments


def read_request(arguments: Json) -> Request:
    areas = [Area(**area) for area in arguments.get("areas", ())]
    return Request.read({**arguments["optimize"], "areas": areas})


def read_brief(study: Study, arguments: Json) -> Brief:
    return Brief(study, read_request(arguments), read_proposal(arguments["start"] or {}))


def vary_brief(arguments: Json, **changes: object) -> Json:
    """Return the arguments of the same request with other `optimize` options."""
    return {**arguments, "optimize": {**arguments["optimize"], **changes}}
