"""What a headline holds, and how its figures are compared and named."""

from dataclasses import dataclass

import numpy as np

from lanewise.study import Study
from lanewise.study.opportunities import name_many, read_parts
from lanewise.words import (
    write_list,
)

COMFORT = "comfort points"  # the `what` of the utility measure
IF_CALM = "if every street were calm"
SHARE_OF = "% of "  # how a `what` begins when the figures are percentages
PEOPLE = ("residents", "zones")  # the subjects when the first place is all that counts


@dataclass(frozen=True)
class Rounded:
    """A headline's figures as its sentence says them, such as "12,000" and "31%"."""

    today: str
    planned: str
    ceiling: str
    share_today: str
    share_planned: str


@dataclass(frozen=True)
class Served:
    """How many residents, of `total`, reach at least one place of a kind. `gain` is the rise."""

    kind: str
    today: float
    planned: float
    gain: float
    total: float


@dataclass(frozen=True)
class Headline:
    """`today`, `planned` and `ceiling` are how much of `what` the `subject` can reach.

    When the subject is "trips" they are percentages of all trips, by weight. They are percentages
    too when `what` begins with "% of": for a mix, and for `at_least_one`.

    Attributes:
        subject: "the average resident", "the average zone" or "trips". With `at_least_one`,
            "residents" or "zones".
        what: What is counted, such as "jobs".
        today: The amount in reach today.
        planned: The amount in reach with the plan.
        percent: The rise in per cent, or None when nothing is in reach today.
        sentence: What is in reach, what share of the ceiling that is, and who gains, in words. It
            is rounded, and the numbers here are not.
        ceiling: The amount in reach if every rideable link were low stress, with or without a
            project. A plan's edits do not change it. Default: None.
        share_today: Today's share of the ceiling, from 0 to 1. Default: None, as for a ceiling
            of 0.
        share_planned: The same share with the plan. Default: None.
        people: What the next two count: "residents", or else "zones". Default: None.
        better_off: The residents of the zones that gain. Default: None.
        worse_off: The residents of the zones that lose. Default: None.
        left_out: Residents that the import could not place. Default: None, for unknown.
        detail: The change in per cent, in words. Default: "".
        rounded: The figures as the sentence says them, such as "12,000". Default: None.
        at_least_one: For each kind of destination that is counted, the residents who reach one
            `today` and as `planned`, and their `gain`. Default: none.
    """

    subject: str
    what: str
    today: float
    planned: float
    percent: float | None
    sentence: str
    ceiling: float | None = None
    share_today: float | None = None
    share_planned: float | None = None
    people: str | None = None
    better_off: float | None = None
    worse_off: float | None = None
    left_out: float | None = None
    detail: str = ""
    rounded: Rounded | None = None
    at_least_one: tuple[Served, ...] = ()


def find_change(before: np.ndarray, after: np.ndarray) -> np.ndarray:
    """Subtract, with 0 where two sums differ only by the order of their terms."""
    return np.where(np.isclose(before, after, rtol=1e-12, atol=0), 0.0, after - before)


def find_share(reach: float, ceiling: float | None) -> float | None:
    """At most 1, though a new bridge can give more than calming every street would."""
    return min(reach / ceiling, 1.0) if ceiling else None


def name_opportunity(study: Study) -> str:
    """Name what a study counts, such as "jobs and schools"."""
    return write_list([name_many(part.name) for part in read_parts(study)], most=5)
