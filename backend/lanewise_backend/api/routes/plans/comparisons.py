from fastapi import APIRouter, Request

from lanewise import LanewiseError, PlanError, Study
from lanewise.analysis.compare import compare_scores
from lanewise.analysis.residents import count_residents
from lanewise.export.dossier import UNANCHORED
from lanewise.proposals.anchors.documents import list_unmatched, say_unmatched
from lanewise.proposals.other_riders import score_for_rider
from lanewise.proposals.proposal import Proposal, ProposalScore, list_settings, score_proposal
from lanewise.study.choices import merge_changes
from lanewise.study.riders import name_rider, read_rider
from lanewise.words import write_list
from lanewise_backend.api.access import needs
from lanewise_backend.api.dependencies import SessionDep, StudyDep
from lanewise_backend.api.schemas.plans.explain import CompareIn, ComparisonOut
from lanewise_backend.api.turns import IN_TURN, expect_long
from lanewise_backend.store.cache import open_study
from lanewise_backend.store.tables import Json, Scenario, StudyRecord
from lanewise_backend.work.anchoring import PLAN_FIELDS
from lanewise_backend.work.scenarios import get_scenario, is_scenario_anchored, read_plan

MOST_QUICK_SCENARIOS = 6
SETTING_WORDS = {
    "measure": "the {} measure",
    "minutes": "a limit of {:g} minutes",
    "opportunity": "{} as the opportunity",
    "origin_weight": "{} weights for zones",
    "max_lts": "stress up to {} as low",
}

router = APIRouter(prefix="/studies/{study_id}", tags=["explain"])


@router.post("/compare", openapi_extra=needs("viewer"), dependencies=IN_TURN)
def compare_scenarios(
    asked: CompareIn, study: StudyDep, session: SessionDep, request: Request
) -> ComparisonOut:
    """Score scenarios alike, and set them against today or against one scenario."""
    ids = list(dict.fromkeys(asked.scenarios))
    named = {i: get_scenario(session, study.id, i) for i in [*ids, asked.against] if i is not None}
    if len(named) > MOST_QUICK_SCENARIOS:
        expect_long(request)
    changes = merge_changes(named[ids[0]].settings, asked.settings.model_dump())
    opened = open_study(session, study, changes)
    settings = list_settings(opened)
    scores = {i: _rescore(opened, scenario) for i, scenario in named.items()}
    notes = {i: _say_rescored(scenario, study, settings) for i, scenario in named.items()}
    warnings = [said for scenario in named.values() for said in _say_changes(scenario, study)]
    reference = scores[asked.against] if asked.against else score_proposal(opened, Proposal())
    residents = count_residents(opened)
    rows = compare_scores([scores[i] for i in ids], reference, residents)
    owners: dict[str, list[str]] = {}
    for scenario_id, scored in scores.items():
        for project in scored.projects:
            owners.setdefault(project, []).append(scenario_id)
    return ComparisonOut.model_validate(
        {
            "settings": settings,
            "notes": [*filter(None, notes.values()), *warnings],
            "against": asked.against,
            "subject": reference.headline.subject,
            "what": reference.headline.what,
            "today": reference.headline.today,
            "ceiling": reference.headline.ceiling,
            "left_out": reference.headline.left_out,
            "people": residents.noun,
            "rows": [
                {**vars(row), "scenario": i, "name": named[i].name, "rescored": bool(notes[i])}
                for i, row in zip(ids, rows, strict=True)
            ],
            "projects": [{"project": key, "scenarios": having} for key, having in owners.items()],
            "zones": opened.zones["zone"].tolist(),
            "reference": reference.planned.tolist(),
            "changes": [row.by_zone.tolist() for row in rows],
        }
    )


def _rescore(study: Study, scenario: Scenario) -> ProposalScore:
    try:
        return score_for_rider(study, read_plan(scenario), scenario.settings["max_lts"])
    except LanewiseError as error:
        raise PlanError(f"'{scenario.name}' cannot be compared. {error}") from None


def _say_rescored(scenario: Scenario, study: StudyRecord, settings: Json) -> str:
    differences = [
        words.format(scenario.settings[key])
        for key, words in SETTING_WORDS.items()
        if scenario.settings[key] != settings[key]
    ]
    made, now = (read_rider(each.get("rider") or "adult") for each in (scenario.settings, settings))
    if made != now:
        differences.append(f"{name_rider(made)} as the rider")
    if (detour := scenario.settings.get("detour") or 0) != settings.get("detour", 0):
        differences.append(f"a detour limit of {detour:g}" if detour else "no detour limit")
    if (first := bool(scenario.settings.get("at_least_one"))) != ("at_least_one" in settings):
        differences.append(f"{'only the first' if first else 'every'} destination counted")
    if scenario.study_version != study.version:
        differences.append("an earlier version of the study")
    if not differences:
        return ""
    listed = write_list(differences, most=9)
    return f"'{scenario.name}' was made with {listed}, and is rescored here."


def _say_changes(scenario: Scenario, study: StudyRecord) -> list[str]:
    said = say_unmatched(list_unmatched(scenario.result, *PLAN_FIELDS))
    said += [] if is_scenario_anchored(scenario, study) else [UNANCHORED]
    return [f"'{scenario.name}'. {sentence}" for sentence in said]
