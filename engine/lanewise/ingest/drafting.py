"""The first half of an import or update: streets and their facts, as a study with no zones yet."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd
import shapely

from lanewise.errors import StudyError
from lanewise.geometry import Plane, split_parts
from lanewise.ingest.agency.amounts import is_daily
from lanewise.ingest.agency.observations import apply_observations, withdraw_observations
from lanewise.ingest.agency.reading import read_observations
from lanewise.ingest.assuming.signals import assume_signals
from lanewise.ingest.assuming.speeds import assume_local_speeds
from lanewise.ingest.carrying import carry_projects, cut_at_ends, draw_projects, list_hand_edits
from lanewise.ingest.files.inputs import Inputs
from lanewise.ingest.heights.step import draw_spans
from lanewise.ingest.options import Options
from lanewise.ingest.projects.crossings import CROSSING
from lanewise.ingest.report import Report
from lanewise.ingest.streets.build import build_network, list_node_facts, read_lines
from lanewise.ingest.streets.network import Network
from lanewise.ingest.streets.overrides import draw_overrides
from lanewise.ingest.streets.tabulate import list_links, list_nodes, read_network
from lanewise.rating import rate_study
from lanewise.rating.corrections.adding import append_corrections, split_corrected
from lanewise.rating.facts import NO_FACTS, Facts, align_facts, has_facts, read_rules, store_facts
from lanewise.rating.links import AMOUNTS, fill_assumed
from lanewise.study import Settings, Study
from lanewise.study.model import make_empty_table
from lanewise.study.spatial.street_map import map_streets, read_text

RATING_OPTIONS = ("crossings", "criteria", "unit_costs")  # kept under `rating` in study.json


@dataclass(frozen=True)
class Draft:
    """`city` is the boundary, and `raised` the bridges and tunnels, both on `plane`."""

    study: Study
    plane: Plane
    city: shapely.Geometry | None
    raised: np.ndarray

    def read_network(self) -> Network:
        return read_network(self.study, self.plane, self.raised)


def draft_streets(
    inputs: Inputs, previous: Study | None, options: Options, report: Report
) -> Draft:
    """Take the streets from their file or else from `previous`, add what is known, and rate."""
    added = read_observations(inputs, options, report)
    if inputs.streets is not None:
        draft = _read_streets(inputs, previous, options, report)
    else:
        assert previous is not None
        if (added["fact"] != "control").any() and not has_facts(previous):
            raise StudyError(NO_FACTS)
        draft = _reuse_streets(inputs, withdraw_observations(previous), options)
    study = draft.study
    assert study.observations is not None
    earlier = study.observations[~study.observations["file"].isin(added["file"])]
    study = replace(study, observations=pd.concat([earlier, added], ignore_index=True))
    facts, rules = align_facts(study), read_rules(study)
    assume_local_speeds(facts.links, map_streets(study).names, rules.criteria, report)
    if inputs.streets is not None:
        report.finish("streets")
    fill_assumed(facts.links, rules.load_criteria())
    study = store_facts(study, facts)
    if len(earlier) or len(added):
        doubted = {layer.file: layer for layer in inputs.traffic if not is_daily(layer, options)}
        network = replace(draft, study=study).read_network()
        study = apply_observations(study, network, report, doubted)
    study = assume_signals(study, _list_wanted_crossings(inputs, previous))
    return replace(draft, study=rate_study(split_corrected(study)))


def _list_wanted_crossings(inputs: Inputs, previous: Study | None) -> np.ndarray:
    """Return the city's candidate crossings, in degrees. It proposes none at a signal."""
    if inputs.projects is not None:
        parts = split_parts(inputs.projects.to_degrees())[0]
        return parts[shapely.get_dimensions(parts) == 0]
    if previous is None:
        return np.empty(0, object)
    streets = map_streets(previous)
    is_crossing = read_text(previous.links, "road_class") == CROSSING.road_class
    return np.asarray(shapely.points(streets.lonlat[streets.end[is_crossing]]))


def _read_streets(
    inputs: Inputs, previous: Study | None, options: Options, report: Report
) -> Draft:
    assert inputs.streets is not None
    lines = read_lines(inputs.streets, options, report)
    city = _read_city(inputs, previous, lines.plane)
    network = build_network(lines, city, inputs.streets.file, options, report)
    report.finish("streets")

    by_hand = list_hand_edits(previous) if previous else []
    corrections = previous.corrections if previous else None
    corrections = append_corrections(corrections, by_hand + draw_overrides(lines, options.ratings))
    places = [corrections.assign(shape=shapely.from_wkt(corrections["geometry"]))]
    places += [drawn := draw_projects(previous)] if previous else []
    kept = pd.concat([table[["shape", "street"]] for table in places]).to_numpy(dtype=object)
    network = cut_at_ends(network, *kept.T) if len(kept) else network

    links, link_facts = list_links(network, options.riding_kmh)
    if (spans := draw_spans(network)).any():  # for heights, which may be added later
        link_facts["spans"] = pd.array(spans[links["piece"]], "str")
    study = Study(
        _set_rules(previous.settings if previous else Settings("Draft"), options),
        list_nodes(network),
        links.drop(columns="piece"),
        make_empty_table("projects"),
        make_empty_table("zones"),
        corrections=corrections,
        observations=previous.observations if previous else None,
    )
    study = store_facts(study, Facts(link_facts, list_node_facts(network)))
    if previous and inputs.projects is None:
        study = carry_projects(previous, drawn, study)
    return Draft(study, network.plane, city, network.raised)


def _reuse_streets(inputs: Inputs, previous: Study, options: Options) -> Draft:
    study, plane = previous, map_streets(previous).plane
    before, riding_kmh = read_rules(study), read_kept(study).get("riding_kmh", options.riding_kmh)
    if before.crossings != "given":
        study = replace(study, settings=_set_rules(study.settings, options))
    links, facts = study.links.copy(), align_facts(study)
    if options.criteria != before.criteria:
        for fact in AMOUNTS:
            facts.links.loc[facts.links[f"{fact}_source"] == "assumed", fact] = np.nan
    if options.riding_kmh != riding_kmh:  # walked links and ferries keep their times
        is_ridden = np.isclose(links["minutes"], 0.06 * links["metres"] / riding_kmh, atol=1e-3)
        links.loc[is_ridden, "minutes"] = (
            links["minutes"] * riding_kmh / options.riding_kmh
        ).round(5)
    if inputs.projects is not None:
        links["project"], facts.links["project"], facts.links["cost"] = "", "", np.nan
        facts.links["cost_source"] = ""
        facts.links["buildable"], study = 0, replace(study, projects=make_empty_table("projects"))
    study = store_facts(replace(study, links=links), facts)
    raised = map_streets(study).lines[facts.links["off_ground"] == 1]
    return Draft(study, plane, _read_city(inputs, previous, plane), raised)


def read_kept(study: Study | None) -> dict[str, Any]:
    """Return what study.json keeps of the import, for later updates."""
    kept = study.settings.extra.get("import") if study else None
    return kept if isinstance(kept, dict) else {}


def _read_city(inputs: Inputs, previous: Study | None, plane: Plane) -> shapely.Geometry | None:
    if inputs.boundary:
        areas = shapely.force_2d(inputs.boundary.list_parts("areas")[0])
    elif outline := read_kept(previous).get("boundary"):
        areas = shapely.from_wkt([outline])
    else:
        return None
    city = shapely.union_all(shapely.make_valid(shapely.transform(areas, plane.to_metres)))
    shapely.prepare(city)
    return city


def _set_rules(settings: Settings, options: Options) -> Settings:
    rules = {key: getattr(options, key) for key in RATING_OPTIONS}
    # The book stays until the last step, which may replace it.
    if isinstance(earlier := settings.extra.get("rating"), dict) and "costs" in earlier:
        rules["costs"] = earlier["costs"]
    return replace(settings, extra={**settings.extra, "rating": rules})
