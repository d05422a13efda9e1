"""What a city can say of today's cycling."""

from dataclasses import dataclass
from os import PathLike
from typing import Annotated

from lanewise.errors import PlanError
from lanewise.ingest.counters import Counter, read_counters
from lanewise.options import Option, check_options

USUAL_PERCENT, MOST_PERCENT = 2.0, 60.0
TRIPS_PER_RESIDENT = 2.0


@dataclass(frozen=True, kw_only=True)
class DemandOptions:
    cycling_share: Annotated[
        float | None,
        Option(
            "The share of all trips that is cycled today, in per cent. Default: what fits the "
            f"counters, or else {USUAL_PERCENT:g}.",
            positive=True,
            server_most=MOST_PERCENT,
        ),
    ] = None
    counters: Annotated[
        tuple[Counter, ...],
        Option("Cycle counters, with their places and riders a day, to scale today's cycling to."),
    ] = ()
    daily_trips: Annotated[
        float | None,
        Option(
            "Trips a day by all modes for each resident, or for each trip in the study's table. "
            f"Default: {TRIPS_PER_RESIDENT:g} for a resident, and 1 for a trip.",
            "number of daily trips",
            positive=True,
            server_most=1000,
        ),
    ] = None

    def __post_init__(self) -> None:
        check_options(self)
        object.__setattr__(self, "counters", _gather_counters(self.counters))
        if (self.cycling_share or 0) > MOST_PERCENT:
            raise PlanError(
                f"The cycling share is {self.cycling_share:g}. Give a share of trips by all modes, "
                f"in per cent, up to {MOST_PERCENT:g}."
            )
        if self.cycling_share and self.counters:
            raise PlanError("Counters set the cycling share. Give one or the other, not both.")


def _gather_counters(given: object) -> tuple[Counter, ...]:
    """Take counters, their JSON, a data frame, or a file as a `Path`.

    Text is never taken for a path, since options may have come from a request.
    """
    if isinstance(given, list | tuple):
        return tuple(one if isinstance(one, Counter) else Counter(**one) for one in given)
    if isinstance(given, PathLike) or hasattr(given, "columns"):
        return read_counters(given)
    if given is None:
        return ()
    raise PlanError("Give the counters as a pathlib.Path, a data frame or a list.")
