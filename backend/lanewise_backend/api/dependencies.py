"""What routes ask for. Everything that belongs to a study is reached through `find_study`."""

from collections.abc import Iterator
from typing import Annotated

from fastapi import Depends, Path, Request
from sqlalchemy.orm import Session

from lanewise_backend.config import Config
from lanewise_backend.errors import NotFoundError
from lanewise_backend.jobs.dispatcher import Dispatcher
from lanewise_backend.store.studies import NO_SUCH_STUDY
from lanewise_backend.store.tables import Job, Scenario, StudyRecord

PathId = Annotated[str, Path(pattern=r"^[^\x00]*$")]


async def get_config(request: Request) -> Config:
    return request.state.config


async def get_dispatcher(request: Request) -> Dispatcher:
    return request.state.dispatcher


def open_session(request: Request) -> Iterator[Session]:
    with request.state.sessions() as session:
        yield session


ConfigDep = Annotated[Config, Depends(get_config)]
DispatcherDep = Annotated[Dispatcher, Depends(get_dispatcher)]
SessionDep = Annotated[Session, Depends(open_session, scope="function")]


def find_study(session: SessionDep, study_id: PathId) -> StudyRecord:
    record = session.get(StudyRecord, study_id)
    if record is None:
        raise NotFoundError(NO_SUCH_STUDY)
    session.commit()  # frees the connection while the request waits for its next thread
    return record


StudyDep = Annotated[StudyRecord, Depends(find_study)]


def find_scenario(session: SessionDep, study: StudyDep, scenario_id: PathId) -> Scenario:
    scenario = session.get(Scenario, scenario_id)
    if scenario is None or scenario.study_id != study.id:
        raise NotFoundError("This study has no such scenario. It may have been deleted.")
    return scenario


def find_job(session: SessionDep, study: StudyDep, job_id: PathId) -> Job:
    job = session.get(Job, job_id)
    if job is None or job.study_id != study.id:
        raise NotFoundError("This study has no such job. Its scenario may have been deleted.")
    return job


ScenarioDep = Annotated[Scenario, Depends(find_scenario)]
JobDep = Annotated[Job, Depends(find_job)]
