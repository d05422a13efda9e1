"""Who rides, and how far that rests on guesses, in a planner's words."""

from lanewise.rating.facts import has_facts, view_cells
from lanewise.rating.rate import read_facts
from lanewise.rating.riders import find_rider
from lanewise.study import Study
from lanewise.study.riders import name_rider
from lanewise.study.spatial.street_map import flag_high_stress, map_streets

NOTABLE_SHARE = 0.1  # of the streets that suit an adult


def describe_rider(study: Study) -> str:
    """Say who was chosen to ride, or nothing for the study's usual adult."""
    if not study.settings.rider:
        return ""
    rider = find_rider(study)
    return f"The plan is for {name_rider(rider)}, at {rider.kmh:g} km/h on the flat."


def warn_about_limit(study: Study) -> str:
    """Say what a planner should know before trusting figures for a rider who needs stress 1."""
    is_quiet = flag_high_stress(study) & (study.links["lts"] == 2).to_numpy()
    if not is_quiet.any():
        return ""
    km = map_streets(study).street_metres / 1000
    if not has_facts(study):
        stuck = km[is_quiet & (study.links["project"] == "").to_numpy()].sum()
        return (
            f"{_write_km(stuck)} of streets of stress 2 stop this rider and are in no project, as "
            "the study has ratings but not the facts behind them. Update it with its street file "
            "to make projects of them."
        ) * bool(stuck)
    facts = read_facts(study).facts.links
    is_guess = (view_cells(facts["speed_source"]) == "assumed") & (facts["facility"] == "none")
    guessed = km[is_quiet & is_guess].sum()
    if guessed < NOTABLE_SHARE * km[study.links["lts"].between(1, 2)].sum():
        return ""
    return (
        f"{_write_km(guessed)} of streets suit an adult but stop this rider, at a speed that is "
        "assumed. Where the limit is 20 mph or 30 km/h, correct it for the area."
    )


def _write_km(km: float) -> str:
    return f"{km:,.0f} km" if km >= 10 else f"{km:.2g} km"
