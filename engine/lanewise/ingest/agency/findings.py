"""What the report says of an agency's files: what matched, what did not, and what changed."""

from typing import Any

import numpy as np
import pandas as pd
import shapely

from lanewise.ingest.agency.matching import BEYOND, Pieces
from lanewise.ingest.report import Report
from lanewise.rating.corrections.overruled import restore
from lanewise.rating.criteria import LOW_STRESS, Criteria
from lanewise.rating.facts import align_facts
from lanewise.rating.links import rate_links
from lanewise.study import Study
from lanewise.study.columns import FACILITIES
from lanewise.study.spatial.street_map import map_streets
from lanewise.words import write_count, write_list

NOUNS = {"volume": "count", "speed": "measured speed", "speed_limit": "speed limit"}
NOUNS |= {"none": "uncontrolled junction", "facility": "bikeways"}
SPEED_GAP_KMH = 10
JUNCTION_METRES = 60


def say_taken(seen: pd.DataFrame) -> str:
    """Say what one file's observations were taken to be."""
    what = seen["fact"].mask(seen["fact"] == "control", seen["value"]).replace(NOUNS)
    counts = what.replace("bikeways", "bikeway section").value_counts().items()
    listed = write_list([write_count(count, str(noun)) for noun, count in counts], most=6)
    return f"Taken as {listed}." if listed else "Nothing in it can be used."


def report_matches(streets: Pieces, seen: pd.DataFrame, why: pd.Series, report: Report) -> None:
    """`why` is by observation, and "" for one that matched."""
    shapes = seen["shape"].to_numpy()
    why = why.mask((why != "") & streets.flag_beyond(shapes), BEYOND)
    what = seen["fact"].mask(seen["fact"] == "control", seen["value"]).replace(NOUNS)
    size = np.where(what == "bikeways", shapely.length(shapes) / 1000, 1)
    seen = seen.assign(what=what, why=why, size=size)
    # A bikeway may have a row for each side. It counts once, as matched if either side did.
    is_repeat = seen.sort_values("why").duplicated(["file", "geometry"]).reindex(seen.index)
    seen = seen[~(is_repeat & (what == "bikeways"))]
    for file, rows in seen.groupby("file"):
        phrases, matched, inside = [], 0.0, 0.0
        for noun, own in rows.groupby("what"):
            sizes, unit = own.groupby("why")["size"].sum(), "km" * (noun == "bikeways")
            used, near = sizes.get("", 0), sizes.drop(BEYOND, errors="ignore").sum()
            for reason, amount in sizes.drop("", errors="ignore").items():
                report.drop(str(noun), str(reason), amount, unit)
            of = f"{near:,.1f} km of bikeways" if unit else write_count(near, str(noun))
            phrases.append(f"{used:,.{len(unit) // 2}f} of {of}")
            figure = {
                "file": file,
                "what": noun,
                "matched": used,
                "inside": near,
                "all": sizes.sum(),
            }
            figure |= {key: round(float(figure[key]), 2) for key in ("matched", "inside", "all")}
            report.figures.setdefault("agency", []).append(figure)
            matched, inside = matched + used, inside + near
        report.summary.append(f"{file}: matched {write_list(phrases, most=6)} in the study's area.")
        if not inside:
            report.warn(f"Nothing in {file} is near the streets. Check its coordinate system.")
        elif matched < inside / 2:
            report.warn(
                f"Most of {file} matched no street. The list of what was left out says why."
            )
    lost = seen[~seen["why"].isin(("", BEYOND))].drop_duplicates(["geometry", "why"])
    labels = [
        f"{noun.capitalize()}{f' ({street[:80]})' * bool(street)}: {reason}"
        for noun, street, reason in lost[["what", "street", "why"]].to_numpy()
    ]
    drawn = streets.network.to_degrees(shapely.simplify(lost["shape"].to_numpy(), 3))
    report.draw("unmatched", drawn, labels)


def report_guesses(guesses: dict[str, float], report: Report) -> None:
    if guesses:
        report.figures["local_volumes"] = guesses
        listed = [f"{volume:,.0f} on {name.replace('_', ' ')}" for name, volume in guesses.items()]
        report.summary.append(
            "Going by the local counts, the vehicles a day assumed where none were counted are "
            f"{write_list(listed, most=10)} streets."
        )


def report_controls(streets: Pieces, nodes: pd.DataFrame, report: Report) -> None:
    before = nodes.copy()
    restore(before)
    old = before["control"].mask(before["control_source"].isin(("", "assumed")), "none")
    old = old.replace("", "none")
    rows = np.flatnonzero((nodes["control_source"] == "agency") & (nodes["control"] != old))
    added = int((old[rows] == "none").sum())
    report.figures["controls"] = {"added": added, "changed": len(rows) - added}
    if added:
        report.summary.append(
            f"The agency has a signal or all-way stop at {write_count(added, 'crossing')} where "
            "the map has none."
        )
    if changed := len(rows) - added:
        report.summary.append(
            f"The agency overrules the map's signal or stop at {write_count(changed, 'crossing')}."
        )
    known = streets.network.nodes[["x", "y"]].to_numpy()
    is_signal, source = nodes["control"] == "signal", nodes["control_source"]
    listed = shapely.multipoints(known[is_signal & (source == "agency")])
    is_extra = (
        is_signal & (source == "mapped") & shapely.contains_xy(shapely.convex_hull(listed), known)
    )
    shapely.prepare(listed)
    # A large junction has many crossings, and the agency one point for them all.
    is_extra &= ~np.asarray(shapely.dwithin(listed, shapely.points(known), JUNCTION_METRES))
    if is_extra.any():
        report.summary.append(
            f"The map has signals at {write_count(is_extra.sum(), 'crossing')} that the agency "
            "does not list. They are kept."
        )
    places = np.asarray(shapely.points(known[rows]))
    labels = [f"Agency: {nodes['control'][row]}. Map: {old[row]}" for row in rows]
    report.draw("other control", streets.network.to_degrees(places), labels)


def report_changes(study: Study, criteria: Criteria, report: Report) -> None:
    """Compare the links' facts with what they would be without the agency's."""
    after, streets = align_facts(study).links, map_streets(study)
    before = after.copy()
    restore(before)
    old, new = (rate_links(facts, criteria) for facts in (before, after))
    was_calm, is_calm = (rated["lts"].between(1, LOW_STRESS) for rated in (old, new))
    faster = (after["speed"] - before["speed"]).where(before["speed_source"] == "mapped")
    ranks = [pd.Index(FACILITIES).get_indexer(pd.Index(f["facility"])) for f in (before, after)]
    flags: dict[str, Any] = {
        "counted": after["volume_source"] == "agency",
        "faster": faster >= SPEED_GAP_KMH,
        "slower": faster <= -SPEED_GAP_KMH,
        "better_facility": ranks[1] > ranks[0],
        "worse_facility": ranks[1] < ranks[0],
        "to_low_stress": is_calm & ~was_calm,
        "to_high_stress": was_calm & ~is_calm,
    }
    km = {key: float(streets.street_metres[rows].sum() / 1000) for key, rows in flags.items()}
    report.figures["agency_km"] = {key: round(length, 2) for key, length in km.items()}
    sentences = {
        ("counted",): "Counts give the volume on {} km of streets.",
        ("faster", "slower"): f"The agency's speed is at least {SPEED_GAP_KMH} km/h above the "
        "map's on {} km, and as far below it on {} km.",
        ("better_facility", "worse_facility"): "The agency has a better bikeway than the map on "
        "{} km, and a lesser one or none on {} km.",
        ("to_low_stress", "to_high_stress"): "With the agency's data, {} km become low stress and "
        "{} km become high stress.",
    }
    for keys, sentence in sentences.items():
        if any(km[key] for key in keys):
            report.summary.append(sentence.format(*(f"{km[key]:,.1f}" for key in keys)))
    rows = np.flatnonzero(was_calm != is_calm)
    rows = rows[np.argsort(-streets.metres[rows], kind="stable")]
    labels = [
        f"{streets.names[row] or 'Unnamed street'}: LTS {old['lts'][row]} without the agency's "
        f"data, {new['lts'][row]} with it. {new['reason'][row]}"
        for row in rows
    ]
    report.draw("rated again", shapely.simplify(streets.shapes[rows], 3e-5), labels)
