"""Whether a stored result's ids are today's, and what of it no longer matches.

Results carry their own `anchors` (see lanewise.proposals.anchors.documents), so whatever replaces
a result replaces those too.
"""

from lanewise.proposals.anchors.documents import list_unmatched
from lanewise_backend.errors import ConflictError
from lanewise_backend.store.tables import Json, Scenario, StudyRecord

PLAN_FIELDS = ("projects", "signals", "edits")


def is_anchored(study: StudyRecord, made_on: int | None, document: Json | None = None) -> bool:
    """Say whether work was made on the study's present ids, or has been moved to them."""
    moved_to = ((document or {}).get("anchors") or {}).get("version", 0)
    return max(made_on or 0, moved_to) >= study.ids_version


def require_same_ids(study: StudyRecord, read_on: int | None) -> None:
    """Refuse ids that were read before the study's were last dealt. None trusts them."""
    if read_on is not None and not is_anchored(study, read_on):
        raise ConflictError("The study's streets have changed since you opened it. Reload it.")


def stamp_anchors(document: Json, study: StudyRecord) -> Json:
    """Record that a document holds the ids of the study as it is."""
    return {**document, "anchors": {**document.get("anchors", {}), "version": study.version}}


def strip_anchors(document: Json) -> Json:
    return {key: value for key, value in document.items() if key != "anchors"}


def gather_unmatched(scenario: Scenario) -> list[Json]:
    """Return what is lost or done, each place once, with the list that it is `used_in`."""
    lists = {
        "plan": list_unmatched(scenario.result, *PLAN_FIELDS),
        "keep": list_unmatched(scenario.optimize, "keep", "keep_signals"),
        "avoid": list_unmatched(scenario.optimize, "avoid"),
        "no_regret": list_unmatched(scenario.analyses.get("no_regret")),
    }
    found: dict[str, Json] = {}
    for used_in, unmatched in lists.items():
        for each in unmatched:
            place = repr([each[key] for key in ("kind", "name", "geometry")])
            found.setdefault(place, {**each, "used_in": used_in})
    return list(found.values())
