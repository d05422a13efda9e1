"""The other scenarios that a report sets beside its own."""

from collections.abc import Sequence

from sqlalchemy.orm import Session

from lanewise import Study
from lanewise.export.report.inputs import Rival, say_odds, score_rival
from lanewise.proposals.anchors.documents import list_unmatched
from lanewise_backend.store.tables import Scenario, StudyRecord
from lanewise_backend.work.anchoring import PLAN_FIELDS
from lanewise_backend.work.scenarios import is_scenario_anchored, read_plan
from lanewise_backend.work.sensitivity import read_odds


def score_rivals(study: StudyRecord, opened: Study, others: Sequence[Scenario]) -> list[Rival]:
    return [
        score_rival(opened, other.name, read_plan(other), other.settings["max_lts"])._replace(
            note=_say_made(study, other)
        )
        for other in others
    ]


def find_odds(
    session: Session, study: StudyRecord, scenario: Scenario, others: Sequence[Scenario]
) -> list[str]:
    """Return how often each beats the other, if just these scenarios have been compared so."""
    found = read_odds(session, study, [scenario, *others])["result"] if others else None
    names = {other.id: other.name for other in others}
    return say_odds(found["comparisons"], scenario.id, names) if found else []


def _say_made(study: StudyRecord, other: Scenario) -> str:
    if not is_scenario_anchored(other, study) or list_unmatched(other.result, *PLAN_FIELDS):
        return f"Some of “{other.name}” may be missing, since the streets have changed."
    return f"“{other.name}” was made on earlier data." * (other.study_version != study.version)
