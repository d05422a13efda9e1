"""How well today's modelled cycling matches Toronto's counters and bike-share trips.

./run bench demand

Nothing in the model was fitted to either. Bike-share trips and modelled ones are both added up by
squares of 1 km that have a station, since zones and stations do not pair off.
"""

import json
from threading import Lock

import numpy as np
import pandas as pd
from scipy.stats import pearsonr, spearmanr

from benchmarks.common import find_data, load_study, print_table
from lanewise import Study
from lanewise.analysis.demand import DemandOptions, read_counters, route_flows
from lanewise.analysis.demand.assignment import assign_trips
from lanewise.analysis.demand.counters import match_counters, read_at_counters
from lanewise.analysis.demand.trips import model_demand
from lanewise.proposals.proposal import Proposal
from lanewise.study import read_amounts
from lanewise.study.spatial.street_map import map_streets

LAYERS = "cities/toronto_layers"
DOWNTOWN = (-79.3799, 43.6487)  # King and Bay
HEADER = ("Predictor", "Pearson", "Spearman")


def locate(study: Study, lonlat: object) -> np.ndarray:
    """In km from downtown."""
    to_metres = map_streets(study).plane.to_metres
    return (to_metres(np.array(lonlat, float)) - to_metres(np.array([DOWNTOWN]))) / 1000


def correlate(title: str, seen: np.ndarray, predictors: dict[str, np.ndarray]) -> None:
    rows = (
        (name, *(f"{measure(seen, values).statistic:.2f}" for measure in (pearsonr, spearmanr)))
        for name, values in predictors.items()
    )
    print_table(title, HEADER, rows)


def compare_counters(study: Study) -> None:
    counters = read_counters(find_data(f"{LAYERS}/permanent_counters_daily_mean.csv"))
    flows = route_flows(study, options=DemandOptions(counters=counters))
    matched, both_ways = match_counters(study, counters), [2 / c.directions for c in counters]
    seen = np.array([counter.riders for counter in counters]) * both_ways
    modelled, calm = (
        read_at_counters(by_link, counters, matched) * both_ways
        for by_link in (flows.today, flows.calm_today)
    )
    at, zones = locate(study, [(c.lon, c.lat) for c in counters]), study.zones
    away = np.linalg.norm(at[:, None] - locate(study, zones[["lon", "lat"]]), axis=2)
    people = read_amounts(zones, "population") + read_amounts(zones, "jobs")
    predictors = {
        "Modelled flows": modelled,
        "Their calm riders alone": calm,
        "Nearness to downtown, 1 / km": 1 / np.hypot(*at.T),
        "Residents and jobs within 1 km": (away < 1) @ people,
    }
    correlate(f"{len(counters)} counters", seen, predictors)
    factor = np.exp(np.median(np.abs(np.log(np.maximum(modelled, 1) / seen))))
    print(f"\nThe median counter is out by a factor of {factor:.1f}.", flows.basis.sentences[1])
    rows = zip((c.name for c in counters), seen.round(), modelled.round(), strict=True)
    print_table("Riders a day, both ways", ("Counter", "Counted", "Modelled"), rows)


def compare_bike_share(study: Study) -> None:
    listed = json.loads(find_data(f"{LAYERS}/bikeshare_stations_gbfs_2024_07.json").read_bytes())
    stations = pd.DataFrame(listed["data"]["stations"]).astype({"station_id": int})
    squares, square = np.unique(
        np.floor(locate(study, stations[["lon", "lat"]])), axis=0, return_inverse=True
    )
    count = len(squares)  # which also stands for any other square

    def add_up(origin: np.ndarray, end: np.ndarray, trips: np.ndarray) -> np.ndarray:
        by_pair = np.bincount((origin * (count + 1) + end).ravel(), trips.ravel(), (count + 1) ** 2)
        return by_pair.reshape(count + 1, -1)[:count, :count]

    rides = pd.read_csv(find_data(f"{LAYERS}/bikeshare_od_2024_06.csv")).to_numpy()
    at_station = pd.Series(square, stations["station_id"])
    ends = (at_station.reindex(ids, fill_value=count).to_numpy() for ids in rides.T[:2])
    seen = add_up(*ends, rides[:, 2])

    numbers = {tuple(corner): number for number, corner in enumerate(squares)}
    corners = np.floor(locate(study, study.zones[["lon", "lat"]]))
    at_zone = np.array([numbers.get(tuple(corner), count) for corner in corners])
    modelled, lock = np.zeros((count, count)), Lock()

    def add_block(origins: np.ndarray, ends: np.ndarray, cycled: list[np.ndarray]) -> None:
        with lock:
            modelled[:] += add_up(at_zone[origins], at_zone[ends, None], cycled[0] + cycled[1])

    assign_trips(study, Proposal(), on_block=add_block)
    zones = np.arange(len(at_zone))
    all_modes = add_up(at_zone, at_zone[:, None], np.add(*model_demand(study).count(zones, zones)))
    middles, stands = squares + 0.5, np.bincount(square)
    km, central = np.linalg.norm(middles[:, None] - middles, axis=2), np.hypot(*middles.T)
    is_trip = km > 0
    km[~is_trip] = np.inf
    predictors = {
        "Modelled cycle trips": modelled,
        "Modelled trips by all modes": all_modes,
        "Nearness of both ends to downtown": 1 / np.outer(central, central),
        "Shortness of the trip, 1 / km": 1 / km,
        "Stations at each end, over km squared": np.outer(stands, stands) / km**2,
    }
    title = f"{seen[is_trip].sum():,.0f} bike-share trips, by {is_trip.sum():,} pairs of squares"
    correlate(title, seen[is_trip], {name: each[is_trip] for name, each in predictors.items()})
    starts = {
        "Modelled cycle trips": (modelled * is_trip).sum(1),
        "Nearness to downtown": 1 / central,
    }
    correlate(f"The same, by the {count} squares where they start", (seen * is_trip).sum(1), starts)
    means = (np.average(km[is_trip], weights=trips[is_trip]) for trips in (seen, modelled))
    print(
        "\nIn a straight line, the mean ride is {:.1f} km, and the model's {:.1f}.".format(*means)
    )


def main() -> None:
    study = load_study("toronto")
    compare_counters(study)
    compare_bike_share(study)


if __name__ == "__main__":
    main()
