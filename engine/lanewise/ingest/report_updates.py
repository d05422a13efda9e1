"""An updated study's report: what still holds from the one before, and what no longer matches."""

from dataclasses import replace
from typing import Any

import numpy as np
import shapely

from lanewise.ingest.files.inputs import Inputs
from lanewise.ingest.report import LISTS, Report
from lanewise.ingest.streets.tabulate import read_network
from lanewise.ingest.summary import summarise_streets, summarise_study
from lanewise.rating.corrections.adding import describe_unplaced
from lanewise.study import Study
from lanewise.study.spatial.street_map import map_streets, name_project
from lanewise.words import write_count, write_list

NO_INPUTS = Inputs(None, [], None, None, None, [], None)
UNSORTED = "first import"  # the part that holds all of a report from release 0.1.0
MARKS = {"far zone": "placing", "candidate": "projects", "overpass": "streets"}


def keep_report(previous: Study, inputs: Inputs, report: Report) -> None:
    """Add to `report` what the earlier one says of the data that these inputs leave in place."""
    earlier = read_report(previous)
    stale = {"totals", *report.finished, *(layer.input for layer in inputs.layers)}
    stale |= {UNSORTED} if inputs.streets is not None else set()
    stale |= {"corridors"} if inputs.projects is not None else set()
    for kind in LISTS:
        own = getattr(report, kind)
        for item, part in zip(getattr(earlier, kind), earlier.parts[kind], strict=True):
            # Zones that were left out stay out, though the others are placed again.
            is_lost = part == "placing" and kind in ("dropped", "features") and not inputs.zones
            if is_lost or (part not in stale and item not in own):
                own.append(item)
                report.parts[kind].append(part)
    far = [] if inputs.zones else earlier.figures.get("far_zones", [])
    far = [*far, *report.figures.get("far_zones", [])][:5000]
    report.figures = earlier.figures | report.figures | {"far_zones": far}
    if not inputs.zones:
        report.left_out.update(earlier.figures.get("left_out", {}))
        if far and inputs.streets is not None:
            report.notes.append("Zones left out earlier stay out until their file is given again.")


def report_gone(previous: Study, study: Study, report: Report) -> None:
    is_kept = previous.projects["project"].isin(study.projects["project"]).to_numpy()
    gone = [name_project(previous, row) for row in np.flatnonzero(~is_kept).tolist()]
    why = f"not in the new streets ({write_list(gone, most=10)})"
    report.drop("earlier project", why, len(gone))


def report_unplaced(study: Study, report: Report) -> None:
    if unplaced := describe_unplaced(study):
        labels = [each["name"] for each in unplaced]
        report.warn(
            f"These streets have no place for {write_count(len(labels), 'correction')}, kept in "
            f"case later data does: {write_list(labels, most=10)}."
        )
        assert study.corrections is not None
        rows = study.corrections.set_index("correction").loc[[each["id"] for each in unplaced]]
        report.draw("correction", shapely.from_wkt(rows["geometry"].to_numpy(object)), labels)


def refresh_report(study: Study, begun: Report | None = None) -> Study:
    """Return the study with the totals in its report, if it has one, as its tables are now."""
    report = begun or Report()
    if not read_report(study).figures and "collisions" not in report.finished:
        return study
    summarise_streets(read_network(study, map_streets(study).plane, np.zeros(0, object)), report)
    report.finish("totals")
    keep_report(study, NO_INPUTS, report)
    summarise_study(study, report)
    report_unplaced(study, report)
    report.finish("totals")
    extra = {**study.settings.extra, "import_report": report.to_json()}
    return replace(study, settings=replace(study.settings, extra=extra))


def read_report(study: Study) -> Report:
    """Return the report kept with a study, or an empty one if it has none that can be read."""
    try:
        return _parse(study.settings.extra["import_report"])
    except (KeyError, TypeError, ValueError, AttributeError):
        return Report()


def _parse(stored: dict[str, Any]) -> Report:
    lists: dict[str, Any] = {kind: list(stored.get(kind, [])) for kind in LISTS}
    lists["features"] = list(stored["map"]["features"])
    keys = ("what", "why", "amount", "unit")
    lists["dropped"] = [{key: item[key] for key in keys} for item in lists["dropped"]]
    parts = stored.get("parts")
    if parts is None:  # nothing tells which file a sentence is about, so each says when it held
        for kind in ("warnings", "notes"):
            lists[kind] = [f"At the first import: {sentence}" for sentence in lists[kind]]
        for item in lists["dropped"]:
            item["why"] += ", at the first import"
        parts = {kind: [UNSORTED] * len(items) for kind, items in lists.items()}
        parts["summary"] = ["totals"] * len(lists["summary"])
        parts["features"] = [
            MARKS.get(f["properties"]["kind"], "totals") for f in lists["features"]
        ]
    # What was added to a finished report, such as a warning of a download, is about the streets.
    parts = {k: [*parts[k], *["streets"] * len(lists[k])][: len(lists[k])] for k in LISTS}
    figures = {**stored["figures"]}
    figures["left_out"] = {role: float(amount) for role, amount in figures["left_out"].items()}
    figures["far_zones"] = list(figures.get("far_zones", []))
    return Report(**lists, figures=figures, parts=parts)
