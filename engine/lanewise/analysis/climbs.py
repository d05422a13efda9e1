"""The ups and downs of a ride."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from lanewise.rating.hills import has_heights, read_profiles
from lanewise.study import Study
from lanewise.study.spatial.street_map import map_streets


@dataclass(frozen=True)
class Profile:
    """A ride's heights, in metres. Across a link that has none, the slope is taken to be even."""

    points: list[tuple[float, float]]  # the distance from the start, and the height there
    climb: float
    descent: float
    gradient: float  # the mean over the whole ride in per cent, counting up and down alike


def draw_profile(study: Study, nodes: Sequence[int], links: Sequence[int]) -> Profile | None:
    """Follow the rows of links that join these nodes in turn. None if they have no heights."""
    if not has_heights(study):
        return None
    streets, profiles = map_streets(study), read_profiles(study)
    points: dict[float, float] = {}
    ridden = 0.0
    for node, link in zip(nodes, links, strict=False):
        heights = profiles[link] if streets.start[link] == node else profiles[link][::-1]
        if len(heights) and round(ridden, 1) in points:  # a corrected link's ends have moved
            heights = (heights + points[round(ridden, 1)] - heights[0]).round(2)
        along = ridden + np.linspace(0, streets.metres[link], len(heights))
        points.update(zip(along.round(1).tolist(), heights.tolist(), strict=True))
        ridden += float(streets.metres[link])
    if len(points) < 2:
        return None
    rises = np.diff(list(points.values()))
    climb, descent = float(rises.clip(0).sum()), float((-rises).clip(0).sum())
    return Profile(list(points.items()), climb, descent, 100 * (climb + descent) / ridden)
