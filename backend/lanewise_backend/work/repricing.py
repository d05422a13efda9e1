"""Letting saved scenarios follow a change of prices or treatments, which leaves today as it is."""

from contextlib import suppress

import pandas as pd
from sqlalchemy.orm import Session

from lanewise import LanewiseError, Study
from lanewise.proposals.anchors.documents import Change
from lanewise.rating.corrections.applying import NO_CHOICE
from lanewise.study.spatial.street_map import flag_high_stress
from lanewise.words import write_cost
from lanewise_backend.store.cache import open_study
from lanewise_backend.store.tables import Scenario, StudyRecord
from lanewise_backend.work import scenarios
from lanewise_backend.work.anchoring import gather_unmatched

COSTS = (("projects", "project", "cost"), ("nodes", "node", "crossing_cost"))
MOST_RESCORED = 10  # of the newest, as each takes a scoring. The others show as out of date.


def follow_costs(session: Session, record: StudyRecord, change: Change) -> str:
    """Score again the scenarios whose costs a committed change moved, and say how costs moved.

    Does nothing, and says nothing, if today's network was corrected.
    """
    old, new = change.old, change.new
    if _list_corrections(old) != _list_corrections(new):
        return ""
    projects, signals = (_compare(old, new, *names) for names in COSTS)
    current = [
        scenario
        for scenario in scenarios.list_scenarios(session, record.id)
        if scenario.study_version == record.version - 1
        and scenario.result
        and scenarios.is_scenario_anchored(scenario, record)
    ]
    for scenario in current[:MOST_RESCORED]:
        with suppress(LanewiseError):  # it stays out of date, and says so
            # Another rider has other treatments, of which this comparison tells nothing.
            own = open_study(session, record, scenario.settings).settings
            if own.max_lts != new.settings.max_lts or _is_moved(scenario, projects, signals):
                scenarios.rescore_scenario(session, scenario, record, is_edit=False)
            elif projects.empty and signals.empty:
                same = {"study_version": record.version}
                scenarios.change_scenario(
                    session, scenario, revision=scenario.revision, changes=same, is_edit=False
                )
    if projects.empty and signals.empty:
        return "The cost is unchanged."
    before, after = (projects if len(projects) else signals).sum()
    was, now = write_cost(before, old.settings.cost_unit), write_cost(after, new.settings.cost_unit)
    said = f"The cost goes from {was} to {now}." if was != now else f"The cost stays about {now}."
    had, has = (
        int((flag_high_stress(each) & (each.links["project"] != "")).sum()) for each in (old, new)
    )
    return said + " Some street now has no treatment, and stays high stress." * (has < had)


def _list_corrections(study: Study) -> list[str]:
    """Return the ids of the corrections to today's network."""
    table = study.corrections
    return [] if table is None else table["correction"][~table["fact"].isin(NO_CHOICE)].tolist()


def _is_moved(scenario: Scenario, projects: pd.DataFrame, signals: pd.DataFrame) -> bool:
    plan = scenario.result or {}
    return bool(
        projects.index.isin(plan["projects"]).any()
        or signals.index.isin(plan["signals"]).any()
        or (plan.get("edits") and len(projects))  # a line is priced by the streets under it
        or gather_unmatched(scenario)
    )


def _compare(old: Study, new: Study, table: str, key: str, column: str) -> pd.DataFrame:
    """Return the old and the new cost of each row whose cost differs, by its id."""
    costs = [getattr(each, table).set_index(key).reindex(columns=[column]) for each in (old, new)]
    both = pd.concat(costs, axis=1, ignore_index=True).astype(float).fillna(0)
    return both[both[0] != both[1]]
