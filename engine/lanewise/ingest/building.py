"""The steps of an import or an update, in order."""

import re
from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
import shapely

from lanewise.ingest.carrying import carry_trips, carry_zones, keep_starts
from lanewise.ingest.collisions.step import add_collisions, read_police_files
from lanewise.ingest.costs.pricing import apply_costing, choose_costing
from lanewise.ingest.destinations.placing import list_kinds, place_destinations, read_own_places
from lanewise.ingest.destinations.trips import check_trip_columns, place_trips
from lanewise.ingest.drafting import Draft, draft_streets, read_kept
from lanewise.ingest.files.inputs import Inputs
from lanewise.ingest.files.layers import OsmFile
from lanewise.ingest.heights.step import add_heights, remove_heights
from lanewise.ingest.options import Options
from lanewise.ingest.projects.candidates import add_candidates, find_last_id, reprice
from lanewise.ingest.projects.own_layer import list_own_projects, match_candidates
from lanewise.ingest.projects.planned import carry_planned
from lanewise.ingest.provenance import record_sources
from lanewise.ingest.report import Report
from lanewise.ingest.report_updates import keep_report, report_gone, report_unplaced
from lanewise.ingest.sense import check_sense
from lanewise.ingest.streets.network import Network
from lanewise.ingest.streets.tabulate import merge_network
from lanewise.ingest.summary import summarise_streets, summarise_study
from lanewise.ingest.zones.estimate import estimate_zones
from lanewise.ingest.zones.join import join_zones
from lanewise.ingest.zones.sense import check_totals
from lanewise.ingest.zones.snap import snap_zones
from lanewise.ingest.zones.tables import Zones
from lanewise.ingest.zones.weights import choose_weights, is_mix_or_kind, mark_buffer
from lanewise.rating import rate_study
from lanewise.rating.facts import align_facts, has_facts, store_facts
from lanewise.rating.rate import adopt_tables
from lanewise.study import Study, build_study
from lanewise.study.left_out import read_left_out
from lanewise.study.model import list_tables
from lanewise.study.settings import read_credits

OnStep = Callable[[str, float], None]
KEPT_OPTIONS = ("buffer_metres", "snap_metres", "riding_kmh")  # under `import` in study.json


def build(inputs: Inputs, previous: Study | None, options: Options, step: OnStep) -> Study:
    """Make a study from the inputs. What they do not give comes from `previous`."""
    report, costing = _start_report(inputs, previous, options), choose_costing(options, previous)
    with_heights, previous = previous, previous and remove_heights(previous)
    # Zones come first so that a mistake in them shows before the long step.
    zones = join_zones(inputs.zones, options, report) if inputs.zones else None
    if zones:
        choose_weights(zones.rows, inputs.zones, options, list_kinds(inputs, previous), Report())
        report.finish("zones")
    police_files = read_police_files(inputs.collisions, options, report)
    own_places = read_own_places(inputs, report)
    if inputs.trips:
        check_trip_columns(inputs.trips)
    step("Rating the streets", 0.1)
    draft = draft_streets(inputs, previous, options, report)
    report.finish("agency")
    streets = network = draft.read_network()
    if inputs.streets is not None:
        check_sense(network, inputs.streets, report)
        report.finish("streets")
    summarise_streets(network, report)
    report.finish("totals")

    step("Finding projects", 0.6)
    is_own_list = bool(inputs.projects or read_kept(previous).get("own_projects"))
    may_build = _flag_buildable(network, draft, is_new=inputs.streets is not None) & (
        not is_own_list
    )
    network = replace(network, links=network.links.assign(buildable=may_build))
    if own := inputs.projects and match_candidates(draft.study, network, inputs.projects, report):
        network = own.network
        report.finish("projects")
    else:
        network, projects, unit = add_candidates(network, draft.study, previous, options, report)
        report.finish("corridors")

    step("Placing the zones", 0.75)
    study = draft.study
    # Where a zone starts depends on the ratings, so later files must place it as an import would.
    is_rated_again = (inputs.signals or inputs.traffic or inputs.bikeways) and has_facts(study)
    if zones or inputs.streets or inputs.boundary or is_rated_again or not previous:
        source = inputs.streets if isinstance(inputs.streets, OsmFile) else None
        if previous:
            zones = zones or carry_zones(previous)
        elif not zones:
            zones = estimate_zones(streets, source, report)
            report.finish("zones")
        placed, network = snap_zones(zones, network, options, report, draft.city)
        if previous and not inputs.zones:
            placed = keep_starts(previous, placed, network)
        study = _take_zones(draft, zones, placed, streets, inputs, previous, options, report)
        report.finish("placing")
    elif options.opportunity:
        study = replace(study, settings=replace(study.settings, opportunity=options.opportunity))
    if own:  # after the zones, so that none starts inside a crossing
        network, group, projects, unit = list_own_projects(
            own, network, options, report, has_book=costing.has_book
        )
        label = np.append(projects["project"].to_numpy(dtype=object), "")[group]
        network = replace(network, links=network.links.assign(project=label))
        report.finish("costs")

    step("Checking the study", 0.9)
    study = replace(study, settings=replace(study.settings, cost_unit=unit))
    study = _take_projects(study, network, projects, options)
    if previous and inputs.streets is not None and not own:
        study = carry_planned(previous, study, options.riding_kmh, report)
        report_gone(previous, study, report)
        report.finish("streets")
    study = apply_costing(reprice(study, previous, options), costing, previous, options, report)
    study = add_heights(study, inputs.elevation, with_heights, options, report)
    study = place_destinations(study, own_places, inputs, previous, options, report)
    report.finish("destinations")
    if inputs.trips:
        study = place_trips(study, inputs.trips, inputs.stations, options, report)
        report.finish("trips")
    kept = _keep_for_updates(draft, options, is_own_list=is_own_list)
    settings = replace(study.settings, extra={**study.settings.extra, "import": kept})
    study = replace(study, settings=settings, collisions=previous.collisions if previous else None)
    if police_files:
        study = add_collisions(study, police_files, report)
    if previous:
        keep_report(previous, inputs, report)
    summarise_study(study, report)
    report_unplaced(study, report)
    report.finish("totals")
    earlier = previous.settings.extra if previous else {}
    extra: dict[str, Any] = {
        "credits": list(dict.fromkeys(report.credits)),
        "sources": record_sources(inputs, earlier),
        "import_report": report.to_json(),
    }
    if place_names := report.place_names or earlier.get("place_names"):
        extra["place_names"] = place_names
    kept["last_project"] = max(map(find_last_id, filter(None, (study, previous))))
    name = options.name or (previous.settings.name if previous else _make_name(inputs))
    settings = replace(study.settings, name=name, extra={**study.settings.extra, **extra})
    return build_study(settings, **list_tables(study))


def _start_report(inputs: Inputs, previous: Study | None, options: Options) -> Report:
    report = Report(
        credits=[*(read_credits(previous.settings.extra) if previous else ()), *options.credits]
    )
    for layer in inputs.layers:
        report.notes += layer.table.notes
        report.warnings += layer.table.warnings
        if roles := [f"{role} is '{column}'" for role, column in layer.roles.items()]:
            report.notes.append(f"Columns of {layer.file}: {', '.join(roles)}.")
        is_added = layer.input in ("signals", "traffic", "bikeways", "destinations")
        report.finish(f"file {layer.file}" if is_added else layer.input)
    return report


def _flag_buildable(network: Network, draft: Draft, *, is_new: bool) -> np.ndarray:
    """By link: it may be given a project, now or once a correction makes it high stress."""
    may_build = ~network.links["barrier"].to_numpy() & (
        is_new | network.links["buildable"].to_numpy()
    )
    if draft.city is None:
        return may_build
    middles = shapely.line_interpolate_point(network.shapes, 0.5, normalized=True)
    return may_build & shapely.intersects(draft.city, middles)


def _take_zones(
    draft: Draft,
    zones: Zones,
    placed: pd.DataFrame,
    streets: Network,
    inputs: Inputs,
    previous: Study | None,
    options: Options,
    report: Report,
) -> Study:
    """Return the draft's study with these placed zones, and the settings that weigh them."""
    settings, is_carried = draft.study.settings, previous and not inputs.zones
    kinds = list_kinds(inputs, previous)
    is_kept = settings.opportunity in placed or is_mix_or_kind(settings.opportunity, kinds)
    if previous and not options.opportunity and is_kept:
        options = replace(options, opportunity=settings.opportunity)
    opportunity, origin_weight = choose_weights(placed, inputs.zones, options, kinds, report)
    if not zones.is_estimate:
        check_totals(placed, streets, report)
    if draft.city is not None:
        placed, opportunity = mark_buffer(placed, opportunity, draft.city, draft.plane, report)
    extra = {key: value for key, value in settings.extra.items() if key != "estimated_zones"}
    earlier = read_left_out(settings.extra) if is_carried else None
    left_out = report.record_left_out()
    extra["left_out"] = {what: n + getattr(earlier, what, 0) for what, n in left_out.items()}
    settings = replace(
        settings,
        opportunity=opportunity,
        origin_weight=settings.origin_weight if is_carried else origin_weight,
        extra={"estimated_zones": True, **extra} if zones.is_estimate else extra,
    )
    trips = carry_trips(previous, placed, report) if previous and not inputs.trips else None
    return replace(draft.study, settings=settings, zones=_tidy_numbers(placed), trips=trips)


def _take_projects(
    study: Study, network: Network, projects: pd.DataFrame, options: Options
) -> Study:
    """Return the study with the network's cuts, new links and projects, and rated."""
    study, piece = merge_network(study, network, options.riding_kmh)
    facts, links, own = align_facts(study), study.links, network.links.iloc[piece]
    label = own["project"].fillna("").to_numpy(dtype=object)
    is_high = (links["lts"] > study.settings.max_lts).to_numpy()
    is_new = is_high & (facts.links["project"] == "").to_numpy()
    facts.links["project"] = facts.links["project"].mask(is_new, label)
    is_left_out = is_high & (facts.links["project"] == "").to_numpy()
    facts.links["buildable"] = (own["buildable"].eq(True).to_numpy() & ~is_left_out).astype(int)
    links = links.assign(project=links["project"].mask(is_new, label))
    own_costs = projects["project"][projects.get("is_own_cost", np.zeros(len(projects), bool))]
    projects = projects.drop(columns="is_own_cost", errors="ignore")
    study = store_facts(replace(study, links=links, projects=projects), facts)
    facts = align_facts(study := adopt_tables(study, source="mapped"))
    facts.links.loc[facts.links["project"].isin(own_costs), "cost_source"] = "agency"
    if "passed_by" in own:  # so that a candidate includes the crossings on its calm stretches
        passing = np.append(projects["project"], "")[own["passed_by"].fillna(-1).astype(int)]
        facts.links["project"] = facts.links["project"].mask(~is_high & (passing != ""), passing)
    return rate_study(store_facts(study, facts))


def _keep_for_updates(draft: Draft, options: Options, *, is_own_list: bool) -> dict[str, Any]:
    kept = {key: getattr(options, key) for key in KEPT_OPTIONS} | {"own_projects": is_own_list}
    if draft.city is not None:
        outline = shapely.transform(shapely.simplify(draft.city, 2), draft.plane.to_degrees)
        kept["boundary"] = shapely.to_wkt(outline, 6)
    return kept


def _tidy_numbers(zones: pd.DataFrame) -> pd.DataFrame:
    """Write a column of counts or codes as 3, not 3.0."""
    zones = zones.copy(deep=False)
    for column in zones.select_dtypes("float"):
        numbers = zones[column].to_numpy(dtype=float, na_value=0)
        if (np.abs(numbers) < 2**53).all() and not (numbers % 1).any():
            zones[column] = zones[column].astype("Int64")
    return zones


def _make_name(inputs: Inputs) -> str:
    assert inputs.streets is not None
    words = (
        re.sub(r"[_\-\s]+", " ", inputs.streets.file.split(".")[0]).removesuffix(" latest").strip()
    )
    if len(words) <= 3:  # such as dc or nyc
        words = words.upper()
    return (words.title() if words.islower() else words) or "Imported study"
