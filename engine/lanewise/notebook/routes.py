"""The ride between two zones, for Python's users."""

from lanewise.analysis import rides
from lanewise.proposals.scoring import AnyPlan, read_plan, recall_study
from lanewise.study import Study


def find_route(
    study: Study, origin: str, destination: str, plan: AnyPlan | None = None
) -> rides.Route:
    """Return the quickest low-stress ride between two zones, `today` and `planned`.

    Each is None if there is none, and `direct` is a ride that puts up with high stress. A ride has
    `minutes`, `metres`, a `geometry` and, in a study with heights, a `profile`. That has `points`
    of distance and height, its `climb` and `descent`, all in metres, and its mean `gradient` in
    per cent.

    Args:
        study: The city.
        origin: The id of the zone to start from.
        destination: The id of the zone to ride to.
        plan: A `Result`, a `Score`, a `Plan` or project ids. It is ridden as it was made.
            Default: nothing is built.
    """
    plan = () if plan is None else plan
    study, proposal = recall_study(study, plan), read_plan("plan", plan)
    return rides.find_route(study, proposal, str(origin), str(destination))
