from typing import Annotated, Any, Literal

from fastapi import APIRouter, Query, Response
from fastapi.responses import HTMLResponse
from sqlalchemy import select
from sqlalchemy.orm import Session

from lanewise.analysis.areas import AreaSet
from lanewise.export.dossier import Dossier
from lanewise.export.exports import FORMATS
from lanewise.export.report.composing import REPORT_FORMATS, make_report
from lanewise.export.report.inputs import MOST_RIVALS, Inputs
from lanewise.proposals.anchors.documents import list_unmatched
from lanewise_backend.api.dependencies import ScenarioDep, SessionDep, StudyDep
from lanewise_backend.api.schemas.common import Id, Text
from lanewise_backend.api.transfer.bundles import write_bundle
from lanewise_backend.api.transfer.files import send_file
from lanewise_backend.api.turns import LONG_IN_TURN
from lanewise_backend.store.areas import open_areas
from lanewise_backend.store.cache import open_study
from lanewise_backend.store.letterheads import open_letterhead
from lanewise_backend.store.tables import Scenario, StudyRecord, projects
from lanewise_backend.work.anchoring import PLAN_FIELDS
from lanewise_backend.work.appraising import read_options
from lanewise_backend.work.bounds import read_bound
from lanewise_backend.work.reporting import find_odds, score_rivals
from lanewise_backend.work.scenarios import (
    get_scenario,
    is_scenario_anchored,
    read_plan,
    read_result,
)
from lanewise_backend.work.sensitivity import read_range

FormatName = Literal["gpkg", "geojson", "shp", "csv", "xlsx", "json"]
ANY_FORMAT: dict[str, Any] = {known.media_type: {} for known in FORMATS.values()}
REPORT_POLICY = "default-src 'none'; style-src 'unsafe-inline'; img-src data:; base-uri 'none'"

router = APIRouter(prefix="/studies/{study_id}", tags=["exports"], dependencies=LONG_IN_TURN)


@router.get(
    "/scenarios/{scenario_id}/export",
    response_class=Response,
    responses={200: {"content": ANY_FORMAT}},
)
def export_scenario(
    scenario: ScenarioDep, study: StudyDep, session: SessionDep, format: FormatName = "gpkg"
) -> Response:
    """The plan as a file. `shp` is a zip of Shapefiles."""
    suffix, media_type, write = FORMATS[format]
    content = write(_open_dossier(session, study, scenario))
    return send_file(content, scenario.name, suffix, media_type)


@router.get(
    "/scenarios/{scenario_id}/report",
    response_class=Response,
    responses={200: {"content": {known.media_type: {} for known in REPORT_FORMATS.values()}}},
)
def read_report(
    scenario: ScenarioDep,
    study: StudyDep,
    session: SessionDep,
    group: Annotated[Text | None, Query(description="A column of the zones.")] = None,
    area_set: Id | None = None,
    threshold: Annotated[float | None, Query(ge=0, le=1e15)] = None,
    compare: Annotated[
        list[Id] | None, Query(max_length=MOST_RIVALS, description="Other scenarios.")
    ] = None,
    format: Literal["html", "pdf", "docx"] = "html",
) -> Response:
    """The report for a council, with fairness by a group, by areas, or by both."""
    by: list[str | AreaSet] = [group] if group else []
    if area_set:
        by.append(open_areas(session, study.id, area_set))
    ids = [each for each in dict.fromkeys(compare or ()) if each != scenario.id]
    others = [get_scenario(session, study.id, each) for each in ids]
    dossier = _open_dossier(session, study, scenario)
    inputs = Inputs(
        dossier,
        by,
        threshold,
        score_rivals(study, dossier.study, others),
        find_odds(session, study, scenario, others),
        open_letterhead(session, study.id),
    )
    content = make_report(inputs, format)
    if format == "html":
        return HTMLResponse(content, headers={"Content-Security-Policy": REPORT_POLICY})
    return send_file(content, scenario.name, f".{format}", REPORT_FORMATS[format].media_type)


@router.get(
    "/bundle", response_class=Response, responses={200: {"content": {"application/zip": {}}}}
)
def download_bundle(study: StudyDep, session: SessionDep) -> Response:
    """The study with its scenarios, areas, curves and rankings, as a zip for POST /studies."""
    return send_file(write_bundle(session, study), study.name, ".zip", "application/zip")


def _open_dossier(session: Session, study: StudyRecord, scenario: Scenario) -> Dossier:
    extents = select(projects.c.project, projects.c.extent).where(projects.c.study_id == study.id)
    ranged, bounded = read_range(scenario, study), read_bound(scenario, study)["result"]
    return Dossier(
        open_study(session, study, scenario.settings),
        read_plan(scenario),
        name=scenario.name,
        notes=scenario.notes,
        study_changed=scenario.study_version != study.version,
        anchored=is_scenario_anchored(scenario, study),
        unmatched=list_unmatched(scenario.result, *PLAN_FIELDS),
        optimize=scenario.optimize,
        result=(read_result(scenario) or {}) | ({"bound": bounded["bound"]} if bounded else {}),
        phases=scenario.analyses.get("phases"),
        no_regret=scenario.analyses.get("no_regret"),
        sensitivity=None if ranged["out_of_date"] else ranged["result"],
        extents={project: extent for project, extent in session.execute(extents) if extent},
        options=read_options(study),
    )
