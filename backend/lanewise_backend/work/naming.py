"""The names that planners give a study and its projects.

They are written into the study, and also kept by place in `StudyRecord.names`, to be put back
when its data is replaced. A new name is no new version, so saved results stay up to date.
"""

from dataclasses import replace

from sqlalchemy import update
from sqlalchemy.orm import Session

from lanewise import Study
from lanewise.proposals.anchors.documents import write_places
from lanewise.proposals.progress import locate_places
from lanewise.study.cache import revise
from lanewise.study.spatial.street_map import read_text
from lanewise_backend.errors import NotFoundError
from lanewise_backend.store.cache import keep_study, open_study
from lanewise_backend.store.studies import list_columns
from lanewise_backend.store.tables import StudyRecord, projects


def rename_study(session: Session, record: StudyRecord, name: str) -> None:
    """The caller has locked the study."""
    study = open_study(session, record)
    record.name, record.settings = name, {**record.settings, "name": name}
    record.names = {**(record.names or {}), "study": name}
    _commit(session, record, _name_study(study, name))


def rename_project(session: Session, record: StudyRecord, project: str, name: str) -> None:
    """The caller has locked the study."""
    study, names = open_study(session, record), record.names or {}
    if not (study.projects["project"] == project).any():
        raise NotFoundError(f"This study has no project {project!r}. Reload the page.")
    renamed = _name_projects(study, {project: name})
    own = update(projects).where(projects.c.study_id == record.id)
    if "name" not in study.projects:
        session.execute(own.values(name=""))
        record.columns = list_columns(renamed)
    session.execute(own.where(projects.c.project == project).values(name=name))
    named = {"project": project, "name": name, **write_places(study, {"projects": [project]})}
    record.names = {**names, "projects": [*names.get("projects", []), named]}
    _commit(session, record, renamed)


def restore_names(record: StudyRecord, study: Study) -> Study:
    """Return new contents for a study with the names that it was given. Later names win."""
    names = record.names or {}
    by_id: dict[str, str] = {}
    for named in names.get("projects", []):
        [ids] = (
            locate_places(study, named["places"]).match_projects([named["project"]]).ids.values()
        )
        by_id |= dict.fromkeys(ids, named["name"])
    study = _name_projects(study, by_id) if by_id else study
    return _name_study(study, names["study"]) if "study" in names else study


def _name_study(study: Study, name: str) -> Study:
    return revise(study, settings=replace(study.settings, name=name))


def _name_projects(study: Study, names: dict[str, str]) -> Study:
    pairs = zip(study.projects["project"], read_text(study.projects, "name"), strict=True)
    named = study.projects.assign(name=[names.get(project, old) for project, old in pairs])
    return revise(study, projects=named)


def _commit(session: Session, record: StudyRecord, study: Study) -> None:
    record.names_version += 1
    session.commit()
    keep_study(record, study)
