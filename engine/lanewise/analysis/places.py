"""The places that one zone reaches, one by one."""

from dataclasses import dataclass, replace

import numpy as np

from lanewise.access import prepare_scorer
from lanewise.study import Study
from lanewise.study.cache import remember, revise
from lanewise.study.destinations import draw_destinations
from lanewise.study.opportunities import list_targets, name_one, read_parts
from lanewise.words import write_list


@dataclass(frozen=True)
class PlaceMinutes:
    """The ride to a place, access included. It is None if the place is out of reach."""

    destination: str
    kind: str
    name: str
    today: float | None
    planned: float | None


def count_each_place(study: Study) -> Study:
    """Return the study with each place as a zone of its network, and not each kind."""
    return _sum_instead(study) if study.settings.at_least_one else study


@remember(1)
def _sum_instead(study: Study) -> Study:
    return revise(study, settings=replace(study.settings, at_least_one=False))


def number_kinds(study: Study) -> np.ndarray:
    """For each place: the zone of an `at_least_one` study's network that stands for its kind."""
    kinds, ids = list_targets(study).ids, list_targets(count_each_place(study)).ids
    of_place = draw_destinations(study).set_index("destination")["kind"][ids]
    return len(study.zones) + np.array([kinds.index(kind) for kind in of_place], int)


def list_places(
    study: Study, origin: int, today: np.ndarray, planned: np.ndarray
) -> list[PlaceMinutes]:
    """List the places in reach, nearest first, then the nearest of each kind that is not.

    The minutes are by place, and infinite where the trip does not count.
    """
    if not len(today):
        return []
    each = count_each_place(study)
    network, ids = prepare_scorer(each).network, list_targets(each).ids
    xy = network.places[network.zone_node]
    places = draw_destinations(study).set_index("destination").loc[ids, ["kind", "name"]]
    places = places.assign(
        today=today, planned=planned, km=np.hypot(*(xy[network.zone_count :] - xy[origin]).T)
    ).sort_values(["planned", "today", "km"], kind="stable")
    is_out = (places[["today", "planned"]] == np.inf).all(axis=1)
    listed = places[~is_out | ~places.assign(out=is_out).duplicated(["kind", "out"])]
    return [
        PlaceMinutes(id_, kind, name, *(m if m < np.inf else None for m in (before, after)))
        for id_, kind, name, before, after, _ in listed.itertuples()
    ]


def say_first_places(study: Study, served: dict[str, tuple[bool, bool]], *, has_plan: bool) -> str:
    """Say which kinds a zone reaches one of. `served` has each kind's today and planned."""

    def list_kinds(*, today: bool, planned: bool | None = None) -> str:
        kinds = [
            name_one(part.name)
            for part in read_parts(study)
            if served[part.name][0] == today and planned in (None, served[part.name][1])
        ]
        return write_list(kinds, most=5)

    has, lacks = list_kinds(today=True), list_kinds(today=False).replace(" and ", " or ")
    said = f"This zone {'can' if has else 'cannot'} reach {has or lacks} today"
    said += f", but not {lacks}" * bool(has and lacks)
    if gained := list_kinds(today=False, planned=True):
        said += f". With the plan it {'also ' * bool(has)}reaches {gained}"
    if lost := list_kinds(today=True, planned=False):
        said += f". With the plan it loses {lost}"
    return said + ". The plan leaves that as it is" * (has_plan and not gained and not lost)
