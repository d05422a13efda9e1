"""Cycle trips on each street, from Python."""

from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Any

from lanewise.analysis.demand import DemandOptions, route_flows
from lanewise.notebook.frames import attach_shapes
from lanewise.options import document_options
from lanewise.proposals.scoring import AnyPlan, read_plan, recall_study
from lanewise.study import Rider, Study
from lanewise.study.choices import Choices

if TYPE_CHECKING:
    from geopandas import GeoDataFrame


def flows(
    study: Study,
    plan: AnyPlan = (),
    *,
    cycling_share: float | None = None,
    counters: Any = None,
    daily_trips: float | None = None,
    measure: str | None = None,
    opportunity: str | None = None,
    rider: str | Rider | None = None,
    minutes: float | None = None,
    detour: float | None = None,
    at_least_one: bool | None = None,
) -> "GeoDataFrame":
    """Route all trips, and return each street's cycle trips a day. Needs the notebook extra.

    The columns are those of the exports' `flows`, such as `today` and `planned`, and the busiest
    street comes first. The frame's `attrs` say where the figures come from.

    Args:
        study: A city.
        plan: A `Result`, a `Score`, a `Plan` or project ids. It is scored as it was made.
            Default: none, for today's flows.
        {options}
        {options}

    Raises:
        PlanError: If the study lacks a project, or the counters cannot be fitted.
    """
    study = recall_study(study, plan, Choices.read(locals()))
    counters = Path(counters) if isinstance(counters, str) else counters
    options = DemandOptions(cycling_share=cycling_share, counters=counters, daily_trips=daily_trips)
    found = route_flows(study, read_plan("plan", plan), options)
    table = found.tabulate()
    frame = attach_shapes(table, table["geometry"].to_numpy(dtype=object))
    frame.attrs |= {"sentence": found.sentence, **asdict(found.basis)}
    return frame


document_options(DemandOptions, flows)
document_options(Choices, flows)
