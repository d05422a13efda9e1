"""Bringing a study up to date, with all that its planners have added to it kept."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any

from lanewise.errors import StudyError
from lanewise.ingest.building import KEPT_OPTIONS, OnStep, build
from lanewise.ingest.carrying import settle
from lanewise.ingest.collisions.step import add_collisions, read_police_files
from lanewise.ingest.costs.pricing import apply_costing, choose_costing
from lanewise.ingest.drafting import RATING_OPTIONS, read_kept
from lanewise.ingest.files.archives import make_scratch
from lanewise.ingest.files.inputs import open_inputs
from lanewise.ingest.options import (
    FilePath,
    Files,
    Source,
    read_options,
)
from lanewise.ingest.provenance import record_sources
from lanewise.ingest.report import Report
from lanewise.ingest.report_updates import refresh_report
from lanewise.progress_bar import show_progress
from lanewise.rating import correct, flatten, mark_built, rate_study, undo_corrections
from lanewise.rating.facts import NO_FACTS, read_rules
from lanewise.rating.rate import adopt_tables
from lanewise.rating.riders import forget_rider
from lanewise.study import Study
from lanewise.study.sheets.cells import list_ids

SMALL_OPTIONS = {"name", "opportunity", "ratings", "costs"}  # they need none of the import's steps
READING_OPTIONS = {"columns", "meanings", "crs", "layers", "encoding", "decimal"}


def choose_buffer(metres: float | None, extra: Mapping[str, Any]) -> float:
    """Return how far beyond a place to download: as asked, or as its study.json remembers."""
    kept = extra.get("import")
    if metres is None and isinstance(kept, dict):
        metres = kept.get("buffer_metres")
    return read_options({"buffer_metres": metres}).buffer_metres


@show_progress
def update_study(
    study: Study,
    streets: Source | None = None,
    zones: Source | Sequence[Source] = (),
    *,
    boundary: Source | None = None,
    signals: Source | None = None,
    projects: Source | None = None,
    traffic: Source | Sequence[Source] = (),
    bikeways: Source | None = None,
    elevation: FilePath | Sequence[FilePath] = (),
    destinations: Mapping[str, Source | Sequence[Source]] | None = None,
    trips: Source | None = None,
    stations: Source | None = None,
    collisions: Source | Sequence[Source] = (),
    built: Iterable[str] = (),
    undo: Iterable[str] = (),
    author: str = "",
    note: str = "",
    progress: OnStep | None = None,
    **options: Any,
) -> Study:
    """Return the study with new data. Whatever is not given stays as it was.

    Corrections and agency data are kept by place. A project keeps its id for as long as its
    street is in the data, and no id is ever given to another street.

    Args:
        study: Any study. One of format 1 gains its facts from `streets`.
        streets: A new street file, as for `import_study`. Default: the study's streets.
        zones: New zones, as for `import_study`. Default: the study's.
        boundary: A new boundary, as for `import_study`. Default: the study's.
        signals: More signals, which replace those from a file of the same name. Default: none.
        projects: The city's own candidates, in place of all projects. Default: the study's.
        traffic: More counts, speeds, signals or stops, likewise. One input or a list. Default:
            none.
        bikeways: More existing bikeways, likewise. Default: none.
        elevation: New heights, as for `import_study`, where they cover. Default: the study's.
        destinations: New places by kind, in place of those of that kind. Default: the study's.
        trips: New trips, as for `import_study`. Default: the study's.
        stations: The points that the new trips' ids stand for. Default: the zones.
        collisions: Police files, as for `import_study`, in place of all. Default: the study's.
        built: The ids of projects that now exist. They join today's network. Default: none.
        undo: The ids of corrections to take back, from `study.corrections`. Default: none.
        author: Who marks the projects as built or sets the `ratings`. Default: nobody.
        note: Why, or how it is known. Default: none.
        progress: Called with each step's name and the fraction done. Default: a bar in Jupyter.
        **options: Those of `import_study`. Default: as the study was imported.
    """
    files = Files.read(locals())
    options = {key: value for key, value in options.items() if value not in (None, {}, [], ())}
    whom = {key: getattr(study.settings, key) for key in ("rider", "max_lts", "minutes")}
    study = forget_rider(study)
    rules, is_new = read_rules(study), streets is not None
    if (
        rules.crossings == "given"
        and not is_new
        and {"crossings", "criteria", "costs"} & set(options)
    ):
        raise StudyError(NO_FACTS)
    kept = {key: read_kept(study).get(key) for key in KEPT_OPTIONS}
    kept |= {key: getattr(rules, key) for key in RATING_OPTIONS if rules.crossings != "given"}
    chosen = read_options(kept | options)

    # Ids are those of the study as it is, so these come before any new data.
    updated = undo_corrections(study, ids) if (ids := list_ids(undo)) else study
    updated = mark_built(updated, list_ids(built), author=author, note=note)
    if not is_new:
        for street, lts in chosen.ratings.items():
            updated = correct(updated, {"lts": lts}, street=street, author=author, note=note)
    # Collisions change no street, so they alone need none of the import's steps either.
    small = SMALL_OPTIONS | (READING_OPTIONS if files.collisions else set())
    if replace(files, collisions=()).list_paths() or set(options) - small:
        step = progress or (lambda stage, fraction: None)
        with make_scratch() as scratch:
            step("Opening the files", 0)
            updated = build(open_inputs(files, chosen, scratch), settle(updated), chosen, step)
    else:
        updated, report = rate_study(adopt_tables(updated)), Report()
        if "costs" in options:
            costing = choose_costing(chosen, updated)
            updated = apply_costing(updated, costing, updated, chosen, report)
        if files.collisions:
            with make_scratch() as scratch:
                inputs = open_inputs(files, chosen, scratch)
            report.finish("costs")
            updated = add_collisions(
                updated, read_police_files(inputs.collisions, chosen, report), report
            )
            extra = updated.settings.extra
            extra = {**extra, "sources": record_sources(inputs, extra)}
            updated = replace(updated, settings=replace(updated.settings, extra=extra))
        updated = refresh_report(updated, report)
        updated = updated.with_settings(name=chosen.name, opportunity=chosen.opportunity)
    if is_new and chosen.ratings:  # they are the last corrections
        table = updated.corrections
        assert table is not None
        table.loc[table.index[-len(chosen.ratings) :], ["author", "note"]] = author, note
    updated = updated.with_settings(**whom) if whom["rider"] else updated
    has_more = (
        is_new
        or bool(files.elevation)
        or any(
            t is not None and len(t)
            for t in (updated.corrections, updated.observations, updated.destinations)
        )
    )
    has_more = has_more or study.settings.at_least_one  # which flattening would spell out
    return updated if study.link_facts is not None or has_more else flatten(updated)
