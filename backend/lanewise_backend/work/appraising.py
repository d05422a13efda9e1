"""What a study's appraisals assume. It is kept with the study, to judge its plans alike."""

from sqlalchemy.orm import Session

from lanewise.analysis.appraisal import AppraisalOptions
from lanewise.analysis.appraisal.parameters import PARAMETERS
from lanewise.analysis.appraisal.valuation import choose_valuation
from lanewise.analysis.demand import DemandOptions, route_flows
from lanewise_backend.store.cache import open_study
from lanewise_backend.store.studies import lock_study
from lanewise_backend.store.tables import Json, StudyRecord

DEMAND = ("cycling_share", "counters", "daily_trips")


def read_options(study: StudyRecord) -> AppraisalOptions:
    """Its `demand` also scales the flows."""
    return parse_options(study.assumptions or {})


def parse_options(saved: Json) -> AppraisalOptions:
    return AppraisalOptions(
        demand=_parse_demand(saved),
        values=saved.get("values"),
        parameters=saved.get("parameters") or {},
        currency=saved.get("currency"),
    )


def change_assumptions(session: Session, study: StudyRecord, changes: Json) -> None:
    """Check the changes and commit them. None takes an earlier change back."""
    opened = open_study(session, study)
    if changes.get("counters"):
        demand = _parse_demand({**(study.assumptions or {}), "cycling_share": None, **changes})
        route_flows(opened, None, demand)  # refuses counters that cannot be fitted
    lock_study(session, study)
    saved = dict(study.assumptions or {})
    for given, rival in (("counters", "cycling_share"), ("cycling_share", "counters")):
        if changes.get(given):
            saved.pop(rival, None)
    before, given = parse_options(saved), changes.get("parameters", {})
    # Sums that were set aside for being in another currency must not come back in this one.
    kept = choose_valuation(opened, before.values, before.parameters, before.currency).changes
    merged = {} if given is None else kept | given
    parameters = {k: v for k, v in merged.items() if v is not None or k not in PARAMETERS}
    saved |= changes | {"parameters": parameters, "currency": None}
    after = parse_options(saved)
    saved["currency"] = choose_valuation(opened, after.values, after.parameters).currency
    study.assumptions = {key: value for key, value in saved.items() if value}
    session.commit()


def _parse_demand(saved: Json) -> DemandOptions:
    return DemandOptions(**{key: saved[key] for key in DEMAND if saved.get(key)})
