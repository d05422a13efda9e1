"""Adding corrections to a study, and taking them back. Each call returns a new study."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from datetime import UTC, datetime
from typing import Any

import numpy as np
import pandas as pd
import shapely

from lanewise.errors import StudyError
from lanewise.rating.corrections.applying import (
    NO_CHOICE,
    measure_corrections,
    place_corrections,
    read_value,
)
from lanewise.rating.corrections.places import (
    Row,
    extend_street,
    find_rows,
    find_street,
    place_area,
    place_links,
    place_node,
    place_project,
)
from lanewise.rating.designs import find_other_limit
from lanewise.rating.facts import NO_FACTS, align_facts, has_facts, read_rules, split_directions
from lanewise.rating.hills import follow_corrections, read_heights_as_measured
from lanewise.rating.rate import adopt_tables, rate_facts, rate_study, read_facts
from lanewise.rating.riders import find_rider
from lanewise.rating.works.describing import list_choices, list_crossing_choices
from lanewise.study import Study
from lanewise.study.cache import revise
from lanewise.study.columns import (
    COLUMNS,
    CROSSING_CHOICE,
    GRADIENT,
    LINK_FACTS,
    NODE_CORRECTIONS,
    NODE_FACTS,
    STREET_CHOICES,
)
from lanewise.study.model import make_empty_table
from lanewise.study.spatial.street_map import flag_unbuilt, map_streets, name_project

LAST_ID = "last_correction"  # in study.json, so that an undone correction's id is not used again


def correct(
    study: Study,
    changes: Mapping[str, Any],
    *,
    street: str | None = None,
    links: Iterable[str] = (),
    project: str | None = None,
    node: str | None = None,
    area: shapely.Geometry | None = None,
    whole_street: bool = False,
    one_direction: bool = False,
    backward: bool = False,
    author: str = "",
    note: str = "",
) -> Study:
    """Return the study with some facts corrected, and rated again. That changes today's score.

    Say where with one of `street`, `links`, `project`, `node` and `area`. The corrections are kept
    by place in `study.corrections`, so they survive new data.

    Args:
        study: Any study. One of format 1 can have its ratings and controls corrected.
        changes: New values by fact. For streets: `speed` (km/h), `lanes` (each way), `volume`
            (vehicles a day), `facility`, `parking`, `road_class`, or the rating `lts` (0 to 4).
            In a study with heights, also `gradient` (the mean in per cent, up and down alike).
            For junctions: `control` (none, signal or all-way stop), or the rating `crossing_lts`.
            For what is to be built: `treatment` (calming, filter, lane, light, track or separated;
            at a junction, refuge or signal; or cheapest), and `ruled_out`, a street's whole list.
        street: A name, for every street of that name. Or a source, such as "way 123".
            Default: none.
        links: Ids of links, each for both directions of its block. Default: none.
        project: The id of a project, for its streets. Default: none.
        node: The id of a junction. Default: none.
        area: A polygon in degrees, for the roads or junctions in it. Default: none.
        whole_street: Extend `links` along their street. Default: False.
        one_direction: Correct only the direction that `links` are drawn in. Default: False.
        backward: With `one_direction`, correct the opposite one. Default: False.
        author: Who says so. Default: nobody.
        note: Why, or how it is known. Default: none.
    """
    ids = [links] if isinstance(links, str) else [str(link) for link in links]
    if (
        sum(map(bool, (street, ids, *(w is not None for w in (project, node, area))))) != 1
        or not changes
    ):
        raise StudyError(
            "A correction needs a change, and one street, link, project, junction or area."
        )
    if area is not None:
        place = place_area(area)
    elif node is not None:
        place = place_node(study, str(node))
        changes = {CROSSING_CHOICE if k == "treatment" else k: v for k, v in changes.items()}
    elif project is not None:
        place = place_project(study, str(project))
    else:
        rows = find_street(study, street) if street else find_rows(study.links, "link", ids)
        rows = extend_street(study, rows) if whole_street else rows
        place = place_links(study, rows, backward=backward)
        place["one_direction"] = int(one_direction)
        if one_direction and (street or whole_street):
            raise StudyError("One direction can be corrected by block, but not for a whole street.")
    added = []
    for fact, value in changes.items():
        known = NODE_CORRECTIONS * (node is not None or area is not None)
        known += (*LINK_FACTS, GRADIENT, *STREET_CHOICES) * (node is None)
        if fact not in known:
            raise StudyError(
                f"There is no fact '{fact}' to correct there. Use: {', '.join(known)}."
            )
        held = read_value(fact, value)
        text = ("no", "yes")[int(held)] if fact == "parking" else held
        text = f"{text:.10g}" if isinstance(text, float) else text or NO_CHOICE[fact]
        added.append({**place, "fact": fact, "value": text, "author": author, "note": note})
    corrected = add_corrections(study, added)
    _check_effect(corrected, len(added))
    if GRADIENT in changes:
        corrected = follow_corrections(corrected, study, find_rider(study))
    corrected = rate_study(corrected)
    _check_choices(corrected, len(added))
    return corrected


def mark_built(
    study: Study,
    projects: Iterable[str],
    *,
    signals: Iterable[str] = (),
    links: Iterable[str] = (),
    author: str = "",
    note: str = "",
    max_lts: int | None = None,
) -> Study:
    """Return the study with these projects, links, and signals at these nodes in today's network.

    The projects stay listed, at no cost. They are those of a rider with the limit `max_lts`.
    """
    stored, projects = study, list(projects)
    study = study.with_settings(max_lts=find_other_limit(study, projects, None) or max_lts)
    streets, is_due, added = map_streets(study), flag_unbuilt(study), []
    for row in find_rows(study.projects, "project", list(dict.fromkeys(projects))).tolist():
        rows = np.flatnonzero((streets.project == row) & is_due)
        if not len(rows):
            raise StudyError(
                f"There is nothing left to build in {name_project(study, row)}: its streets are "
                "low stress already. Leave it out."
            )
        project = {"project": study.projects["project"][row], "place": name_project(study, row)}
        about = {"fact": "built", "value": "yes", "author": author, "note": note}
        added.append(place_links(study, rows) | project | about)
    rows = find_rows(study.links, "link", list(dict.fromkeys(links)))
    if len(rows := rows[is_due[rows]]):
        about = {"fact": "built", "value": "yes", "author": author, "note": note}
        added.append(place_links(study, rows) | about)
    for node in dict.fromkeys(signals):
        about = {"fact": "control", "value": "signal", "author": author, "note": note}
        added.append(place_node(study, node) | about)
    return rate_study(add_corrections(stored, added)) if added else stored


def undo_corrections(study: Study, ids: Iterable[str]) -> Study:
    """Return the study without these corrections, and rated again."""
    adopted, ids = adopt_tables(study), list(ids)
    assert adopted.corrections is not None
    kept = adopted.corrections.drop(
        index=find_rows(adopted.corrections, "correction", ids).tolist()
    )
    extra = {**adopted.settings.extra, LAST_ID: _find_last_id(adopted, adopted.corrections)}
    settings = replace(adopted.settings, extra=extra)
    undone = revise(adopted, settings=settings, corrections=kept.reset_index(drop=True))
    return rate_study(follow_corrections(undone, adopted, find_rider(study)))


def add_corrections(study: Study, rows: list[Row]) -> Study:
    """Add corrections to a study, without rating it again."""
    study = adopt_tables(study)
    assert study.corrections is not None
    first = _find_last_id(study, study.corrections) + 1
    rows = [{"correction": str(first + at)} | row for at, row in enumerate(rows)]
    return split_corrected(revise(study, corrections=append_corrections(study.corrections, rows)))


def append_corrections(table: pd.DataFrame | None, rows: list[Row]) -> pd.DataFrame:
    """Add rows to corrections.csv, each with the next id and today's date."""
    table = make_empty_table("corrections") if table is None else table
    if not rows:
        return table
    taken = pd.to_numeric(table["correction"], errors="coerce")
    first, today = int(taken.max()) + 1 if taken.notna().any() else 1, datetime.now(UTC).date()
    blank = {field: column.blank for field, column in COLUMNS["corrections"].items()}
    added = [
        blank | {"correction": str(first + at), "date": str(today)} | row
        for at, row in enumerate(rows)
    ]
    return pd.concat([table, pd.DataFrame(added)], ignore_index=True)


def split_corrected(study: Study) -> Study:
    """Give each direction its own row wherever only one of them is corrected."""
    table = study.corrections
    if table is None or not table["one_direction"].any():
        return study
    overlaps = measure_corrections(study, table[table["one_direction"] == 1])
    return split_directions(study, overlaps["link"].to_numpy())


def list_unplaced(study: Study) -> list[str]:
    """Return the ids of the corrections that match nothing in the study's streets."""
    ids = [] if study.corrections is None else study.corrections["correction"].tolist()
    return [id_ for id_, rows in zip(ids, place_corrections(study), strict=True) if not len(rows)]


def describe_unplaced(study: Study) -> list[dict[str, str]]:
    """Return the `id` of each of those, with a `name` such as "High St (speed 30)"."""
    if study.corrections is None:
        return []
    rows = study.corrections[study.corrections["correction"].isin(list_unplaced(study))]
    return [{"id": id_, "name": name} for id_, name in name_corrections(rows).items()]


def name_corrections(rows: pd.DataFrame) -> dict[str, str]:
    said = (rows["fact"].str.replace("_", " ") + " " + rows["value"]).replace("built yes", "built")
    names = rows["place"].replace("", "an unnamed place") + " (" + said + ")"
    return dict(zip(rows["correction"], names, strict=True))


def _find_last_id(study: Study, corrections: pd.DataFrame) -> int:
    ids = pd.Series(
        [0, study.settings.extra.get(LAST_ID), *corrections["correction"]], dtype=object
    )
    numbers = pd.to_numeric(ids.astype(str), errors="coerce")
    return int(numbers[np.isfinite(numbers)].max())


def _check_effect(study: Study, count: int) -> None:
    """Refuse the last `count` corrections if they could change nothing."""
    assert study.corrections is not None
    new = study.corrections["fact"].iloc[-count:].tolist()
    classes = (rate_facts(study).facts if "road_class" in new else align_facts(study)).links
    for fact, rows in zip(new, place_corrections(study)[-count:], strict=True):
        if not len(rows):
            raise StudyError(
                "There is nothing to correct there. Draw the area around some streets."
            )
        if fact == GRADIENT:
            if not (read_heights_as_measured(study).gradient[rows] > 0).any():
                raise StudyError(
                    "There is no slope there to correct, so nothing shows which way is up. Add "
                    "heights that have one: lanewise update STUDY --elevation FILE."
                )
        elif fact in NO_CHOICE:
            if read_rules(study).crossings == "given":
                raise StudyError(f"There are no treatments to choose from. {NO_FACTS}")
        elif fact not in (*NODE_FACTS, "lts") and (classes["road_class"].iloc[rows] == "").all():
            why = "This is a path, or a street whose rating came with no facts."
            raise StudyError(
                f"There is no {fact.replace('_', ' ')} to correct, but the rating (lts) can be. "
                f"{why if has_facts(study) else NO_FACTS}"
            )


def _check_choices(study: Study, count: int) -> None:
    """Refuse a treatment among the last `count` corrections that its place is not offered."""
    assert study.corrections is not None
    new = study.corrections.iloc[-count:]
    for fact, key, rows in zip(
        new["fact"], new["value"], place_corrections(study)[-count:], strict=True
    ):
        if fact not in ("treatment", CROSSING_CHOICE) or key == NO_CHOICE[fact]:
            continue
        prices = read_facts(study).prices
        if key in (prices.treatment if fact == "treatment" else prices.node_treatment)[rows]:
            continue
        choices = (
            list_choices(study, rows)
            if fact == "treatment"
            else list_crossing_choices(study, rows[0])
        )
        for choice in choices:
            if choice.treatment == key and choice.why_not:
                raise StudyError(
                    f"{choice.name} is not offered there: it {choice.why_not}. Choose another."
                )
        raise StudyError("No high-stress street is there, so there is no treatment to choose.")
