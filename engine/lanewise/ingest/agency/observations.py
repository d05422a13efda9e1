"""Laying a study's observations over its facts. Doing it again gives the same facts."""

from collections.abc import Mapping

import numpy as np
import pandas as pd
import shapely

from lanewise.errors import StudyError
from lanewise.ingest.agency import findings
from lanewise.ingest.agency.amounts import KMH, VOLUMES, refuse_volumes
from lanewise.ingest.agency.bikeways import apply_bikeways, place_bikeways
from lanewise.ingest.agency.counts import apply_counts, guess_locally, place_counts
from lanewise.ingest.agency.matching import Pieces
from lanewise.ingest.agency.reading import STRENGTH
from lanewise.ingest.files.layers import Layer
from lanewise.ingest.report import Report
from lanewise.ingest.streets.network import Network
from lanewise.ingest.streets.signals import SIGNAL_METRES, match_signals
from lanewise.rating.corrections.overruled import overrule, restore
from lanewise.rating.facts import align_facts, read_rules, store_facts
from lanewise.study import Study
from lanewise.study.columns import CONTROLS, ROAD_CLASSES
from lanewise.study.spatial.places import find_nearest_nodes

RANGES = {"volume": VOLUMES, "speed": KMH, "speed_limit": KMH}
CHOICES = {"control": CONTROLS, "facility": STRENGTH}
# Counts so far from their classes' usual volumes are more like an hour's or a week's.
LEAST_RATIO, MOST_RATIO, LEAST_COUNTS = 0.25, 6, 5


def withdraw_observations(study: Study) -> Study:
    """Return the study with the facts that it had before its observations. It is not rated."""
    facts = align_facts(study)
    for table in facts:
        restore(table)
    # These are worked out again, from the signals that will then be known.
    facts.nodes.loc[facts.nodes["control_source"] == "assumed", "control"] = "none"
    return store_facts(study, facts)


def apply_observations(
    study: Study, network: Network, report: Report, doubted: Mapping[str, Layer]
) -> Study:
    """Write the observations into facts that have none. `network` is the study's own.

    `doubted` has, by name, the new files that do not say that their volumes are by the day.
    """
    seen, rules, facts = _list_seen(study, network), read_rules(study), align_facts(study)
    criteria, streets = rules.load_criteria(), describe_streets(study, network)
    if len(controls := seen[seen["fact"] == "control"]):
        why = _apply_controls(facts.nodes, network, controls)
        findings.report_matches(streets, controls, why, report)
        findings.report_controls(streets, facts.nodes, report)
    if len(counts := seen[seen["fact"].isin(RANGES)]):
        placed, why = place_counts(streets, counts)
        _check_scale(streets, placed[placed["fact"] == "volume"], doubted, report)
        counted = apply_counts(facts.links, streets, placed, criteria["speed_over_limit_kmh"])
        own = rules.criteria.get("assumed", {})
        fixed = {name for name in ROAD_CLASSES if "volume" in own.get(name, {})}
        findings.report_matches(streets, counts, why, report)
        findings.report_guesses(guess_locally(facts.links, streets, counted, fixed), report)
    study = store_facts(study, facts)
    if len(bikeways := seen[seen["fact"] == "facility"]):
        placed, why = place_bikeways(streets, bikeways)
        study = apply_bikeways(study, streets, placed)
        findings.report_matches(streets, bikeways, why, report)
    if len(counts) or len(bikeways):
        findings.report_changes(study, criteria, report)
    return study


def describe_streets(study: Study, network: Network) -> Pieces:
    facts = align_facts(study).links.iloc[network.links["forward_row"]].reset_index(drop=True)
    usual = dict(zip(ROAD_CLASSES, read_rules(study).load_criteria().usual["volume"], strict=True))
    return Pieces(network, facts.assign(usual=facts["road_class"].map(usual).astype(float)))


def _list_seen(study: Study, network: Network) -> pd.DataFrame:
    """Return the observations, checked, with each one's `shape` in metres and its `amount`."""
    seen = study.observations
    assert seen is not None
    amount = pd.to_numeric(seen["value"], errors="coerce").astype(float)
    shapes = shapely.transform(shapely.from_wkt(seen["geometry"]), network.plane.to_metres)
    for fact, own in seen.groupby("fact"):
        if fact in RANGES:
            fits = amount[own.index].between(*RANGES[str(fact)])
        else:
            fits = own["value"].isin(CHOICES.get(str(fact), own["value"]))
        if not fits.all():
            row, value = own.index[~fits][0], own["value"][~fits].iloc[0]
            raise StudyError(
                f"observations.csv, row {row + 2}: {value[:60]!r} "
                f"is no {fact}. Correct the row, or delete it."
            )
    return seen.assign(amount=amount, shape=shapes)


def _apply_controls(nodes: pd.DataFrame, network: Network, seen: pd.DataFrame) -> pd.Series:
    """Where rows disagree, the stronger control wins: a removed signal may have been replaced."""
    points = shapely.get_coordinates(shapely.centroid(seen["shape"].to_numpy()))
    junctions, is_used = np.flatnonzero(network.is_junction), np.zeros(len(seen), bool)
    places = network.nodes[["x", "y"]].to_numpy()[junctions]
    for control in ("none", "all-way stop", "signal"):
        own = (seen["value"] == control).to_numpy()
        if not own.any():
            continue
        if control == "signal":
            is_served, is_used[own] = match_signals(network, points[own])
            rows = np.flatnonzero(is_served)
        else:
            nearest = find_nearest_nodes(places, points[own], reach=SIGNAL_METRES)
            rows, is_used[own] = np.unique(junctions[nearest[nearest >= 0]]), nearest >= 0
        overrule(
            nodes, rows[nodes["control_source"].to_numpy()[rows] != "corrected"], "control", control
        )
    return pd.Series(np.where(is_used, "", f"no junction within {SIGNAL_METRES} m"), seen.index)


def _check_scale(
    streets: Pieces, placed: pd.DataFrame, doubted: Mapping[str, Layer], report: Report
) -> None:
    ratios = placed["amount"] / streets.facts["usual"].to_numpy()[placed["piece"]]
    ratios *= np.where(placed["direction"] == "", 1, 2)
    for file, own in ratios.groupby(placed["file"].to_numpy()):
        if own.index.nunique() >= LEAST_COUNTS and not LEAST_RATIO < own.median() < MOST_RATIO:
            why = f"its counts are {own.median():.2g} times what such streets usually carry"
            if file in doubted:
                raise refuse_volumes(doubted[str(file)], why)
            report.warn(f"Check that {file} has motor vehicles a day: {why}.")
