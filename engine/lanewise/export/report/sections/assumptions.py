"""What a plan's figures rest on, in sentences for a council."""

from lanewise.access.detours import ALLOWANCE_MINUTES
from lanewise.access.headline import name_opportunity
from lanewise.access.long_gains import describe_share
from lanewise.export.dossier import Dossier
from lanewise.export.riders import describe_rider, warn_about_limit
from lanewise.rating.facts import read_rules
from lanewise.rating.hills import has_heights, read_profiles
from lanewise.study import Study
from lanewise.study.opportunities import counts_trips
from lanewise.study.spatial.street_map import map_streets
from lanewise.words import write_budget, write_count, write_list

MEASURES = {
    "cutoff": "Every ride of under {minutes:g} minutes counts in full; longer rides do not count.",
    "exponential": "A ride counts for less the longer it is, falling fastest at first, and for "
    "nothing at {minutes:g} minutes.",
    "linear": "A ride counts for steadily less the longer it is, and for nothing at {minutes:g} "
    "minutes.",
    "rectangular": "A ride counts almost in full until just short of {minutes:g} minutes, and then "
    "for nothing.",
    "utility": "Each trip is scored by the comfort and directness of the routes open to it.",
}
LANE_KM = "Costs are in lane-km: one kilometre of bike lane in one direction."
INPUTS = {"volume": "traffic volume", "lanes": "the number of lanes", "speed": "speed"}
GREEDY = {
    "greedy": "taking, each time, the project that adds most for its cost",
    "greedy-gain": "taking, each time, the project that adds most",
}


def list_warnings(dossier: Dossier) -> list[str]:
    extra = dossier.study.settings.extra
    warnings = {
        "made_up": "This town is made up. Its figures describe no real place.",
        "estimated_zones": "Residents and jobs were estimated from buildings, not counted, so "
        "every figure here is an estimate.",
    }
    left_out = dossier.left_out.sentence if dossier.left_out else ""
    flagged = [warning for key, warning in warnings.items() if extra.get(key) is True]
    return list(
        filter(None, [*dossier.changes, left_out, *flagged, warn_about_limit(dossier.study)])
    )


def list_assumptions(dossier: Dossier) -> list[str]:
    study, settings = dossier.study, dossier.study.settings
    if study.trips is not None and counts_trips(study):
        trips = f"The study's own table gives {write_count(len(study.trips), 'trip')}."
    else:
        weight = "by its residents" if settings.origin_weight == "population" else "equally"
        trips = (
            f"Rides go from each of {write_count(len(study.zones), 'zone')} to the "
            f"{'nearest of the ' * settings.at_least_one}{name_opportunity(study)} of the whole "
            "study, and a zone's own are in its reach. In choosing projects, each zone "
            f"counts {weight}."
        )
    small = " or where the road is small" * (read_rules(study).crossings == "by-size")
    return [
        *filter(None, [describe_rider(study)]),
        f"People ride only on streets with a level of traffic stress of {settings.max_lts} or "
        f"less, on a scale of 1 to 4, and cross busier ones only at signals{small}.",
        "A project makes its whole length low stress. Its design, and its effect on motor "
        "traffic, are not modelled.",
        MEASURES[settings.measure].format(minutes=settings.minutes),
        *_describe_detours(dossier),
        trips,
        "“If every street were calm” means that every street open to cycling is low stress and "
        "every crossing can be passed. It is a yardstick, not a proposal.",
        "Reach says where people could go, not how many will cycle.",
        _describe_hills(study),
        LANE_KM
        if settings.cost_unit == "lane-km"
        else f"Costs are in {settings.cost_unit}, as the study gives them.",
        *(f"{applied.summary}." for applied in dossier.scored.applied),
        *_describe_search(dossier),
    ]


def _describe_detours(dossier: Dossier) -> list[str]:
    settings = dossier.study.settings
    if settings.measure == "utility":
        return []
    rule = "A ride counts however roundabout it is."
    if settings.detour:
        rule = (
            f"A ride counts only if it takes at most {settings.detour:g} times as long as the "
            f"quickest on any street, or at most {ALLOWANCE_MINUTES:g} minutes more."
        )
    return [f"{rule} {describe_share(dossier.scored.detour_share)}".strip()]


def _describe_hills(study: Study) -> str:
    if study.link_facts is None:
        return "Hills are not counted, unless the study's own riding times allow for them."
    if not has_heights(study):
        return "Hills are not counted: the study has no heights, so every street is taken as flat."
    metres = map_streets(study).street_metres * (study.links["lts"].to_numpy() > 0)
    flat = metres[read_profiles(study).counts == 0].sum() / max(metres.sum(), 1e-9)
    said = "Hills are counted: riders go slower uphill, down to walking pace, and faster downhill."
    gaps = f" With no heights, {flat:.0%} of the streets' length is taken as flat."
    return said + gaps * bool(flat >= 0.01)


def describe_gaps(dossier: Dossier) -> list[str]:
    """Say how far the stress ratings rest on what the import had to assume."""
    try:
        shares = dossier.study.settings.extra["import_report"]["figures"]["share_assumed"]
        gaps = [
            f"{words} on {shares[name]:.0%}"
            for name, words in INPUTS.items()
            if shares.get(name, 0) >= 0.005
        ]
    except (LookupError, TypeError, AttributeError):  # not imported, or edited by hand since
        return []
    opening = "Where the street data had no figure, one was assumed from the class of road"
    return [f"{opening}: {write_list(gaps)} of the streets' length."] if gaps else []


def _describe_search(dossier: Dossier) -> list[str]:
    asked, result, unit = dossier.optimize or {}, dossier.result, dossier.study.settings.cost_unit
    if not result.get("method"):
        return []
    budget = f" for a budget of {write_budget(asked['budget'], unit)}" if asked else ""
    proof = dossier.proof
    if result["method"] in GREEDY:
        said = [f"The plan was chosen{budget} by {GREEDY[result['method']]}."]
    elif asked.get("cautious"):
        said = [
            f"This is a cautious plan{budget}: it was chosen to do well even where assumed speeds, "
            "traffic and signals are wrong. Its figures here take them to be right."
        ]
    elif proof and proof["percent"] == 0:
        said, proof = [f"The plan is proven to be the best{budget}."], None
    else:
        doubt = "" if proof else " A better one may exist."
        said = [f"This is the best plan that a search found{budget}.{doubt}"]
    said += [proof["sentence"]] if proof else []
    for key, verb in (("keep", "required"), ("avoid", "ruled out")):
        if asked.get(key):
            said.append(f"The planner {verb} {write_count(len(asked[key]), 'project')}.")
    if kept := asked.get("keep_signals"):
        said.append(f"The planner required {write_count(len(kept), 'safe crossing')}.")
    if asked.get("lanes_only"):
        said.append(f"The planner ruled out {'other ' * bool(kept)}stand-alone crossings.")
    if asked.get("site_cost"):
        said.append(f"Each work site took {write_budget(asked['site_cost'], unit)} of the budget.")
    said += [
        f"Zones whose {column} is {group} were given a weight of {weight:g}."
        for column, weights in asked.get("group_weights", {}).items()
        for group, weight in weights.items()
    ]
    if share := asked.get("collision_share"):
        said.append(f"The plan had to treat the sites of at least {100 * share:g}% of collisions.")
    if weight := asked.get("safety_weight"):
        said.append(f"Treating the sites of collisions was given a weight of {weight:g}.")
    for limit in asked.get("area_limits", ()):
        ends = [f"at least {write_budget(limit['least'], unit)}"] if limit["least"] else []
        ends += (
            [f"at most {write_budget(limit['most'], unit)}"] if limit["most"] is not None else []
        )
        if ends:
            said.append(f"Spending in {limit['area']} was held to {' and '.join(ends)}.")
    return said + ([result["price"]["sentence"]] if result.get("price") else [])
