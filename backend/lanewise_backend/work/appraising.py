"""What a study's appraisals assume. It is kept with the study, to judge its plans alike."""

from sqlalchemy.orm import Session

from lanewise import Study
from lanewise.analysis.appraisal import AppraisalOptions
from lanewise.analysis.appraisal.parameters import PARAMETERS, check_changes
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
    if changes.get("values", saved.get("values")) != saved.get("values"):
        # A changed exchange rate was against the other set's currency.
        saved["parameters"] = {
            k: v for k, v in saved.get("parameters", {}).items() if k != "exchange_rate"
        }
    saved |= {key: value for key, value in changes.items() if key != "parameters"}
    if "parameters" in changes:
        saved |= _change_parameters(opened, parse_options(saved), changes["parameters"])
    parse_options(saved)
    study.assumptions = {key: value for key, value in saved.items() if value}
    session.commit()


def _change_parameters(study: Study, before: AppraisalOptions, given: Json | None) -> Json:
    """Earlier sums of money go if the currency changes, or they would be read as the new one."""
    if given is None:
        return {"parameters": None, "currency": None}

    kept = choose_valuation(study, before.values, before.parameters, before.currency).changes
    merged = (kept | given).items()
    parameters = check_changes({k: v for k, v in merged if v is not None or k not in PARAMETERS})
    currency = choose_valuation(study, before.values, parameters).currency
    if currency != before.currency:  # as when an unknown exchange rate is first given
        parameters = {
            k: v for k, v in parameters.items() if k in given or not PARAMETERS[k].is_money
        }
    return {"parameters": parameters, "currency": currency}


def _parse_demand(saved: Json) -> DemandOptions:
    return DemandOptions(**{key: saved[key] for key in DEMAND if saved.get(key)})
