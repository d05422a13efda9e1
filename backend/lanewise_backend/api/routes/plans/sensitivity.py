"""How sure a plan is, and what to check first. These need a study with facts."""

from collections.abc import Callable, Sequence
from dataclasses import asdict, fields
from typing import Annotated, Any, Literal

from fastapi import APIRouter, Depends, Form, Query, Response, UploadFile
from shapely.geometry import shape
from sqlalchemy.orm import Session

from lanewise import PlanError, Study, StudyError
from lanewise.analysis.uncertainty.answers import Answer, apply_answers
from lanewise.analysis.uncertainty.checks import Check
from lanewise.analysis.uncertainty.ranges import RangeOptions
from lanewise.export.exports import FORMATS
from lanewise.export.field_sheets import SHEET_KINDS, read_sheet, write_sheet
from lanewise_backend.api.dependencies import CallerDep, QueueDep, ScenarioDep, SessionDep, StudyDep
from lanewise_backend.api.routes.data.corrections import CorrectDep, name_author
from lanewise_backend.api.schemas.common import Id, Text
from lanewise_backend.api.schemas.data.corrections import CorrectedOut
from lanewise_backend.api.schemas.plans.sensitivity import (
    MOST_RIVALS,
    AnswerIn,
    OddsIn,
    OddsOut,
    SensitivityIn,
    SensitivityOut,
)
from lanewise_backend.api.transfer.files import save_upload, send_file
from lanewise_backend.api.turns import IN_TURN, LONG_IN_TURN
from lanewise_backend.errors import NotFoundError
from lanewise_backend.store.cache import open_study
from lanewise_backend.store.tables import Json, Scenario, StudyRecord
from lanewise_backend.work import scenarios, sensitivity

SCENARIO = "/scenarios/{scenario_id}"
ANY_SHEET: dict[str, Any] = {FORMATS[kind].media_type: {} for kind in SHEET_KINDS}

Take = Callable[[Sequence[Answer], str], CorrectedOut]

router = APIRouter(prefix="/studies/{study_id}", tags=["how sure"])


def prepare_answering(
    scenario: ScenarioDep, study: StudyDep, queue: QueueDep, caller: CallerDep, correct: CorrectDep
) -> Take:
    def take(answers: Sequence[Answer], author: str) -> CorrectedOut:
        def edit(opened: Study) -> Study:
            answered = apply_answers(opened, answers, author=name_author(caller, author))
            if answered is opened:
                raise StudyError("The study says this already, so nothing was changed.")
            return answered

        sensitivity.require_facts(study)
        made = correct(scenario.settings, edit)
        sensitivity.follow_answers(queue, study, scenario, {given.check for given in answers})
        return made

    return take


TakeDep = Annotated[Take, Depends(prepare_answering, scope="function")]


@router.get(f"{SCENARIO}/sensitivity")
def read_sensitivity(scenario: ScenarioDep, study: StudyDep) -> SensitivityOut:
    """The plan's range, and what to check first. Poll this while its `state` is `working`."""
    return SensitivityOut.model_validate(sensitivity.read_range(scenario, study))


@router.post(f"{SCENARIO}/sensitivity", status_code=202)
def start_sensitivity(
    scenario: ScenarioDep, study: StudyDep, queue: QueueDep, asked: SensitivityIn | None = None
) -> SensitivityOut:
    """Queue a job for the range, unless it is there or on its way. It gives way to other jobs."""
    scenarios.require_anchored(scenario, study)
    options = RangeOptions(**asked.model_dump()) if asked else RangeOptions()
    sensitivity.ask_for_range(queue, study, scenario, asdict(options))
    return read_sensitivity(scenario, study)


@router.post(f"{SCENARIO}/checks", status_code=201, dependencies=IN_TURN)
def answer_check(asked: AnswerIn, take: TakeDep) -> CorrectedOut:
    """Make an answer a correction. The scenario is scored again, and its new range is queued."""
    return take([asked.read()], asked.author)


@router.get(
    f"{SCENARIO}/checks/sheet",
    response_class=Response,
    responses={200: {"content": ANY_SHEET}},
    dependencies=IN_TURN,
)
def export_checks(
    scenario: ScenarioDep,
    study: StudyDep,
    session: SessionDep,
    format: Literal["xlsx", "csv"] = "xlsx",
) -> Response:
    """The checks as a sheet to fill in on a field visit."""
    found = sensitivity.read_range(scenario, study)["result"]
    if not (found and found["checks"]):
        raise NotFoundError("This scenario has no checks. Ask for its range, and wait for it.")
    checks = list(map(_read_check, found["checks"]))
    content = write_sheet(open_study(session, study), checks, format)
    suffix, media_type, _ = FORMATS[format]
    return send_file(content, f"{scenario.name} checks", suffix, media_type)


@router.post(f"{SCENARIO}/checks/sheet", status_code=201, dependencies=LONG_IN_TURN)
def load_checks(
    file: UploadFile,
    take: TakeDep,
    author: Annotated[Text, Form(description="Ignored with accounts.")] = "",
) -> CorrectedOut:
    """Take all of a filled sheet's answers, or none if one cannot be used."""
    with save_upload(file) as path:
        answers = read_sheet(path)
    return take(answers, author)


@router.get("/odds")
def read_odds(
    study: StudyDep,
    session: SessionDep,
    ids: Annotated[list[Id], Query(alias="scenarios", min_length=2, max_length=MOST_RIVALS)],
) -> OddsOut:
    """How often each scenario beats each other, on the same draws and the first one's settings."""
    found = sensitivity.read_odds(session, study, _list_rivals(session, study, ids))
    return OddsOut.model_validate(found)


@router.post("/odds", status_code=202)
def start_odds(asked: OddsIn, study: StudyDep, session: SessionDep, queue: QueueDep) -> OddsOut:
    """Queue a job for the odds, unless they are there or on their way."""
    sensitivity.ask_for_odds(queue, study, _list_rivals(session, study, asked.scenarios))
    return read_odds(study, session, asked.scenarios)


def _list_rivals(session: Session, study: StudyRecord, ids: list[str]) -> list[Scenario]:
    if len(set(ids)) < len(ids):
        raise PlanError("A scenario is listed twice. Give each one once.")
    return [scenarios.get_scenario(session, study.id, each) for each in ids]


def _read_check(stored: Json) -> Check:
    own = {field.name: stored[field.name] for field in fields(Check)}
    own["geometry"] = shape(stored["geometry"])
    return Check(**own)
