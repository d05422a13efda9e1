"""Hills: a link's heights, its gradient, and how long it takes to ride.

`heights` in link_facts.csv are metres at equal steps from a link's `from_node` to its `to_node`.
Each step is ridden at its own speed, so a link that goes up and down again is slower than a flat
one. A street that is not the same both ways has a row for each direction.

An adult loses 6.66% of their flat speed for each per cent of climb, and gains 3.96% for each per
cent of descent (Parkin and Rotheram, 2010, as others quote it). Past a descent of 8% they brake,
and gain no more. A rider's `uphill` and `downhill` multiply the loss and the gain. Nobody is slowed
below walking, at 5 km/h, and links that are walked anyway keep their time, as do ferries.

A corrected `gradient` stretches a link's ups and downs to that mean, so 0 makes it flat.
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from lanewise.rating.corrections.applying import place_corrections, read_value
from lanewise.study import Study
from lanewise.study.cache import remember
from lanewise.study.columns import GRADIENT, STEEPEST_PERCENT
from lanewise.study.riders import Rider
from lanewise.study.spatial.street_map import map_streets

WALKING_KMH = 5
LOSS_UPHILL = 0.0666  # of the flat speed, for each per cent
GAIN_DOWNHILL = 0.0396
BRAKING_PERCENT = 8
STEEP_PERCENT = 5
MAP_BANDS = (3, STEEP_PERCENT, 8)  # where each of the map's colours starts


@dataclass(frozen=True, eq=False)
class Profiles:
    """Every link's heights, end to end. Link i has `counts[i]` of them: none, or at least two."""

    counts: np.ndarray
    heights: np.ndarray
    metres: np.ndarray  # by link

    def __getitem__(self, link: int) -> np.ndarray:
        return self.heights[self.first[link] : self.first[link] + self.counts[link]]

    @cached_property
    def first(self) -> np.ndarray:
        return np.cumsum(self.counts) - self.counts

    @cached_property
    def steps(self) -> tuple[np.ndarray, np.ndarray]:
        """For each step from one height to the next: its link, and its gradient in per cent."""
        owner = np.repeat(np.arange(len(self.counts)), self.counts)
        is_step = np.diff(owner) == 0
        link, rise = owner[1:][is_step], np.diff(self.heights)[is_step]
        run = np.maximum(self.metres[link], 1e-9) / (self.counts[link] - 1)
        return link, np.clip(100 * rise / run, -STEEPEST_PERCENT, STEEPEST_PERCENT)

    @cached_property
    def gradient(self) -> np.ndarray:
        """By link: its mean gradient in per cent, counting up and down alike, or NaN."""
        return self.average(np.abs(self.steps[1]))

    def average(self, amounts: np.ndarray) -> np.ndarray:
        """By link: the mean of an amount for each step, or NaN if it has no heights."""
        sums = np.bincount(self.steps[0], amounts, len(self.counts))
        return sums / np.where(self.counts > 0, self.counts - 1, np.nan)


def has_heights(study: Study) -> bool:
    facts = study.link_facts
    return facts is not None and "heights" in facts and bool((facts["heights"] != "").any())


@remember(1)
def read_profiles(study: Study) -> Profiles:
    """Return the heights of a study's links, row for row, with their gradients as corrected."""
    measured, wanted = read_heights_as_measured(study), find_corrected_gradients(study)
    rows = np.flatnonzero(~np.isnan(wanted))
    heights = measured.heights.copy()
    for row in rows[measured.gradient[rows] > 0].tolist() if len(rows) else ():
        own, first = measured[row], measured.first[row]
        stretch = wanted[row] / 100 * measured.metres[row] / np.abs(np.diff(own)).sum()
        heights[first : first + len(own)] = own.mean() + stretch * (own - own.mean())
    return replace(measured, heights=heights)


def find_corrected_gradients(study: Study) -> np.ndarray:
    """By link: the gradient that a planner has given it, or NaN."""
    wanted, table = np.full(len(study.links), np.nan), study.corrections
    if table is not None and (is_own := table["fact"] == GRADIENT).any():
        placed = place_corrections(study)
        for at in np.flatnonzero(is_own).tolist():
            wanted[placed[at]] = read_value(GRADIENT, table["value"].iloc[at])
    return wanted


def follow_corrections(study: Study, before: Study, rider: Rider) -> Study:
    """Time again the links whose gradient is corrected, or was `before` some were undone."""
    now, then = (~np.isnan(find_corrected_gradients(each)) for each in (study, before))
    now[: len(then)] |= then
    if not (now.any() and has_heights(study)):
        return study
    stored = _read_fact(study, "flat_minutes").to_numpy(dtype=float)
    minutes = time_hills(read_profiles(study), stored, rider)
    minutes = np.where(now & ~np.isnan(stored), minutes, study.links["minutes"])
    if np.array_equal(minutes, study.links["minutes"]):
        return study
    return replace(study, links=study.links.assign(minutes=minutes))


def read_heights_as_measured(study: Study) -> Profiles:
    texts = _read_fact(study, "heights").fillna("").tolist()
    counts = np.array([len(text.split()) for text in texts])
    return Profiles(counts, np.array(" ".join(texts).split(), float), map_streets(study).metres)


def measure_bands(study: Study) -> list[float] | None:
    """Return the km of rideable street below and in each of `MAP_BANDS`, if there are heights."""
    if not has_heights(study):
        return None
    gradient, rows = read_profiles(study).gradient, map_streets(study).blocks[:, 0]
    rows = rows[~np.isnan(gradient[rows]) & (study.links["lts"].to_numpy()[rows] > 0)]
    band, km = np.digitize(gradient[rows], MAP_BANDS), map_streets(study).metres[rows] / 1000
    return np.bincount(band, km, len(MAP_BANDS) + 1).round(3).tolist()


def write_heights(heights: np.ndarray) -> str:
    """Return a cell of `heights`. Centimetres keep a short link's gradient true."""
    return " ".join(f"{height + 0.0:g}" for height in heights.round(2).tolist())


def scale_speed(percent: np.ndarray, rider: Rider) -> np.ndarray:
    """Return the share of their flat speed at which a rider takes these gradients, unfloored."""
    gain = rider.downhill * GAIN_DOWNHILL * np.clip(-percent, 0, BRAKING_PERCENT)
    return 1 + gain - rider.uphill * LOSS_UPHILL * np.maximum(percent, 0)


def time_hills(profiles: Profiles, flat_minutes: np.ndarray, rider: Rider) -> np.ndarray:
    """By link: a rider's minutes from its start to its end, given theirs if it were flat."""
    link, percent = profiles.steps
    kmh = 0.06 * profiles.metres / np.maximum(flat_minutes, 1e-9)
    walking = WALKING_KMH / np.maximum(kmh, 1e-9)  # as a share of the flat speed
    slowing = profiles.average(1 / np.maximum(scale_speed(percent, rider), walking[link]))
    # Lengths are rounded to a tenth of a metre, so a walk's speed is not exact.
    is_walked = 0.06 * (profiles.metres - 0.051) <= WALKING_KMH * flat_minutes
    return np.where(is_walked | np.isnan(slowing), flat_minutes, (flat_minutes * slowing).round(5))


def add_hills(study: Study, flat_minutes: np.ndarray, rider: Rider) -> Study:
    """Return the study with the minutes of a rider who would take these if it were flat."""
    if study.link_facts is None or not has_heights(study):
        return replace(study, links=study.links.assign(minutes=flat_minutes))
    profiles, facts = read_profiles(study), study.link_facts
    flat = pd.Series(flat_minutes, pd.Index(study.links["link"])).where(profiles.counts > 0)
    return replace(
        study,
        links=study.links.assign(minutes=time_hills(profiles, flat_minutes, rider)),
        link_facts=facts.assign(flat_minutes=facts["link"].map(flat)),
    )


def find_flat_minutes(study: Study, rider: Rider) -> np.ndarray:
    """By link: its minutes without its hills. `rider` is the one whom the study's links are for.

    Minutes that were edited by hand carry over in proportion.
    """
    minutes = study.links["minutes"].to_numpy()
    if not has_heights(study):
        return minutes
    stored = _read_fact(study, "flat_minutes").to_numpy(dtype=float)
    flat = np.where(np.isnan(stored), minutes, stored)
    expected = time_hills(read_profiles(study), flat, rider)
    is_edited = ~np.isnan(stored) & (np.abs(minutes - expected) > 2e-5) & (expected > 0)
    return np.where(is_edited, flat * minutes / np.maximum(expected, 1e-9), flat)


def time_way_back(study: Study, rows: np.ndarray, rider: Rider) -> np.ndarray:
    """Return the minutes from the end of these links to their start, as in a contraflow."""
    if not (len(rows) and has_heights(study)):
        return study.links["minutes"].to_numpy()[rows]
    along = read_profiles(study)
    heights = np.concatenate([along[row][::-1] for row in rows.tolist()])
    back = Profiles(along.counts[rows], heights, along.metres[rows])
    return time_hills(back, find_flat_minutes(study, rider)[rows], rider)


def time_new_path(
    study: Study, ends: tuple[int, int], metres: float, flat_minutes: float, rider: Rider
) -> list[float]:
    """Return the minutes there and back on an even slope between two nodes."""
    streets, profiles = map_streets(study), read_profiles(study)
    by_node, known = np.full(len(study.nodes), np.nan), profiles.counts > 0
    by_node[streets.start[known]] = profiles.heights[profiles.first[known]]
    by_node[streets.end[known]] = profiles.heights[(profiles.first + profiles.counts - 1)[known]]
    both_ways = Profiles(np.full(2, 2), by_node[[*ends, *ends[::-1]]], np.full(2, metres))
    return time_hills(both_ways, np.full(2, flat_minutes), rider).tolist()


def _read_fact(study: Study, fact: str) -> pd.Series:
    facts = study.link_facts
    if facts is None or fact not in facts:
        return pd.Series(None, study.links.index, dtype=object)
    return facts[fact].set_axis(pd.Index(facts["link"])).reindex(pd.Index(study.links["link"]))
