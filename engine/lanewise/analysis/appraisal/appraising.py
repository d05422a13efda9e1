"""All that `lanewise appraise` says.

There are three cases. The low case has the fewest new trips, the smallest cut in collisions and the
highest cost, all at once, and the high case the reverse. So the range is wide, and is no confidence
interval. It leaves out any doubt about the parameters.

Collisions are valued only if the records have dates and say which are riders'. Each counts as one
casualty, and as a slight one if its severity is unknown.
"""

from dataclasses import asdict
from typing import Any

from lanewise.analysis.appraisal import wording
from lanewise.analysis.appraisal.costs import Bill, draw_costs, draw_up_bills
from lanewise.analysis.appraisal.options import AppraisalOptions
from lanewise.analysis.appraisal.parameters import GROUPS, MONEY
from lanewise.analysis.appraisal.sums import CASES, LINES, RESULTS, SEVERITIES, work_out
from lanewise.analysis.appraisal.valuation import choose_valuation, list_parameters
from lanewise.analysis.demand import estimate_new_trips, route_flows
from lanewise.analysis.safety.assessing import NOT_RIDERS, assess_safety
from lanewise.analysis.uncertainty.ranges import RangeOptions
from lanewise.proposals.proposal import Proposal, drop_finished, score_proposal
from lanewise.study import Study

Json = dict[str, Any]
RANGED = ("new_trips", *(line.name for line in RESULTS))


def appraise_plan(
    study: Study,
    proposal: Proposal,
    options: AppraisalOptions | None = None,
    *,
    sensitivity: Json | None = None,
) -> Json:
    """Return JSON. The plan's `sensitivity` saves drawing its cost again, and may add a warning.

    `new_trips`, `benefits`, `costs`, `net_benefit` and `benefit_cost_ratio` each run from low to
    high. `lines` has every input, step and present value by case, so its low case costs the most.
    """
    options, proposal = options or AppraisalOptions(), drop_finished(study, proposal)
    valuation = choose_valuation(study, options.values, options.parameters, options.currency)
    scored = score_proposal(study, proposal)
    trips = estimate_new_trips(study, proposal, options.demand)
    is_usual = sensitivity and all(sensitivity.get(k) == v for k, v in vars(RangeOptions()).items())
    drawn = sensitivity["cost"] if sensitivity and is_usual else draw_costs(study, scored.proposal)
    bills = draw_up_bills(study, scored, drawn, is_priced=valuation.is_priced)
    collisions = _count_collisions(study, proposal)
    shared = {"km_today": route_flows(study, proposal, options.demand).km_today, **collisions}
    figures = {}
    for case in CASES:
        new = {
            f"new_{key}": trips.get_range(key)[case] for key in ("trips", "riders", "minutes", "km")
        }
        inputs = {**shared, **new, **bills[case]._asdict()}
        figures[case] = work_out(case, inputs, valuation.parameters).figures
    found = {
        **{name: _span([figures[case][name] for case in CASES]) for name in RANGED},
        "currency": valuation.currency,
        "values": valuation.values,
        "priced": valuation.is_priced,
        "has_collisions": bool(collisions),
        "lines": {
            line.name: {
                "label": line.label,
                "unit": line.unit.replace(MONEY, valuation.currency),
                **{case: figures[case][line.name] for case in CASES},
            }
            for line in LINES
        },
        "cases": {case: asdict(getattr(trips, case)) for case in CASES},
        "demand": asdict(trips.basis) | {"sentences": list(trips.basis.sentences)},
        "parameters": list_parameters(valuation, _list_unused(bills["middle"], bool(collisions))),
        "trips_sentence": trips.sentence,
    }
    return found | {
        "sentence": wording.say_ratio(found),
        "effects": wording.say_effects(found),
        "warnings": [
            *wording.warn_of_guesses(found, sensitivity),
            *wording.list_warnings(found, study, valuation),
        ],
        "notes": wording.list_notes(found, study, scored.cost, drawn),
        "disclaimer": wording.DISCLAIMER,
    }


def _span(by_case: list[float]) -> dict[str, float]:
    """The cases can change places: where riding is dangerous enough, more of it is worth less."""
    return {"low": min(by_case), "middle": by_case[1], "high": max(by_case)}


def _count_collisions(study: Study, proposal: Proposal) -> dict[str, float]:
    """Return riders' collisions a year, as inputs of the sums, or nothing if they are not known."""
    safety = assess_safety(study, proposal)
    if not (safety and safety.years) or NOT_RIDERS in safety.caveats:
        return {}
    return {
        f"{which}_{severity}": count / safety.years
        for which, own in (("all", safety.collisions), ("treated", safety.treated))
        for severity, count in zip(
            SEVERITIES, (own.fatal, own.serious, own.minor + own.unknown), strict=True
        )
    }


def _list_unused(bill: Bill, has_collisions: bool) -> set[str]:
    is_used = {parameter.name: has_collisions for parameter in GROUPS["Collisions"]}
    is_used |= dict.fromkeys(("price_year", "cost_inflation"), bill.cost_year > 0)
    is_used |= {"lane_km_price": bill.lane_km > 0, "signal_price": bill.signals > 0}
    return {name for name, used in is_used.items() if not used}
