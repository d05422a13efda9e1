"""The last step of an import or update: the links get their heights, and their minutes by them.

All other steps work on flat streets, so an update takes the hills out first and puts them back.
"""

from dataclasses import replace

import numpy as np
import pandas as pd
import shapely

from lanewise.errors import StudyError
from lanewise.ingest.heights.locating import locate_rasters
from lanewise.ingest.heights.measuring import carry_heights, fill_gaps, lay_streets, sample_ground
from lanewise.ingest.heights.mesh import Mesh, build_mesh
from lanewise.ingest.heights.rasters import FOOT, Raster
from lanewise.ingest.options import Options
from lanewise.ingest.report import Report
from lanewise.ingest.streets.network import Network
from lanewise.rating import hills, rate_study
from lanewise.rating.facts import Facts, align_facts, has_facts, split_directions, store_facts
from lanewise.rating.riders import find_rider
from lanewise.study import Study
from lanewise.study.columns import STEEPEST_PERCENT
from lanewise.study.spatial.street_map import map_streets
from lanewise.words import write_count, write_list

HILL_FACTS = ["heights", "flat_minutes"]
WORRYING_SHARE = 0.02  # of the streets' length, with no heights or with absurd ones
COARSEST_METRES = 100


def draw_spans(network: Network) -> np.ndarray:
    """By link: its bridges and tunnels as WKT, or "" if it has none or is nothing else."""
    drawn = np.full(len(network.links), "", object)
    middles = shapely.line_interpolate_point(network.raised, 0.5, normalized=True)
    span, link = shapely.STRtree(network.shapes).query(middles, "dwithin", 0.001)
    # The street beneath may pass through a span's middle, but not through its ends as well.
    for end in (0, -1):
        is_own = shapely.dwithin(
            shapely.get_point(network.raised[span], end), network.shapes[link], 0.001
        )
        span, link = span[is_own], link[is_own]
    metres = np.bincount(link, shapely.length(network.raised[span]), len(drawn))
    order = np.argsort(link, kind="stable")
    order = order[(metres < network.metres - 0.01)[link[order]]]
    if len(order):
        rows, number = np.unique(link[order], return_inverse=True)
        lines = shapely.multilinestrings(network.raised[span[order]], indices=number)
        drawn[rows] = shapely.to_wkt(network.to_degrees(shapely.line_merge(lines)), 7)
    return drawn


def remove_heights(study: Study) -> Study:
    """Return the study as it would be on flat ground, with one row for directions that agree."""
    if not hills.has_heights(study):
        return study
    links = study.links.assign(minutes=hills.find_flat_minutes(study, find_rider(study)))
    facts, twin = align_facts(study), map_streets(study).twin
    own = facts.links.drop(columns=HILL_FACTS, errors="ignore")
    ahead = np.flatnonzero(twin > np.arange(len(twin)))
    told = own.drop(columns="link").assign(minutes=links["minutes"], rated=links["lts"])
    kind = pd.util.hash_pandas_object(told, index=False).to_numpy()
    ids = links["link"].str.rstrip("r").to_numpy()  # as `split_directions` names the way back
    ahead = ahead[(kind[ahead] == kind[twin[ahead]]) & (ids[ahead] == ids[twin[ahead]])]
    links.loc[ahead, "oneway"] = 0
    own.loc[ahead, "cost"] *= 2
    links, own = (table.drop(index=twin[ahead]).reset_index(drop=True) for table in (links, own))
    return rate_study(store_facts(replace(study, links=links), Facts(own, facts.nodes)))


def add_heights(
    study: Study, rasters: list[Raster], previous: Study | None, options: Options, report: Report
) -> Study:
    """Return a flat study with heights from the rasters or, failing those, from `previous`."""
    earlier = previous if previous and hills.has_heights(previous) else None
    if not rasters and not earlier:
        return study
    mesh, plane = build_mesh(study), map_streets(study).plane
    heights = np.full(len(mesh.xy), np.nan)
    if rasters:
        heights = _read_rasters(study, mesh, rasters, options, report)
        report.finish("elevation")
    if earlier and (is_missing := np.isnan(heights)).any():
        heights[is_missing] = carry_heights(earlier, plane, mesh.xy[is_missing])
    is_flat = np.zeros(len(study.links), bool)
    if earlier and not rasters:  # or each update would spread the heights a little further
        lacking = map_streets(earlier).shapes[hills.read_profiles(earlier).counts == 0]
        is_flat |= pd.Index(shapely.to_wkb(map_streets(study).shapes)).isin(shapely.to_wkb(lacking))
    study = _store_heights(study, mesh, fill_gaps(mesh, heights), is_flat)
    _summarise(study, mesh.rows[:, 0], report)
    report.finish("heights")
    return study


def _read_rasters(
    study: Study, mesh: Mesh, rasters: list[Raster], options: Options, report: Report
) -> np.ndarray:
    streets = map_streets(study)
    rasters = locate_rasters(rasters, streets.lonlat, options.crs.get("any"), report)
    ground = sample_ground(rasters, streets.plane, mesh.xy)
    names = write_list([raster.file for raster in rasters])
    is_known, total = ~np.isnan(ground.heights[mesh.point]), mesh.steps[2].sum()
    if not is_known.any():
        raise StudyError(_explain_miss(rasters, streets.lonlat))
    heights, absurd = lay_streets(mesh, ground)

    cell = min(raster.measure_cell() for raster in rasters)
    report.notes.append(f"Heights are from {names}, with cells of {cell:.3g} m.")
    if not is_known.all():
        report.notes.append(f"{names} covers {_write_share(is_known.mean())} of the streets.")
    if cell > COARSEST_METRES:
        report.warn(f"The cells of {names} are {cell:,.0f} m wide, so most hills will be missed.")
    if any(raster.unit == FOOT and not raster.stated_unit for raster in rasters):
        report.warn(
            f"{names} gives no unit for its heights. They were read as feet, like its "
            "coordinates. If they are metres, give the unit, as in --height-unit m."
        )
    if np.nanmax(ground.heights) == np.nanmin(ground.heights):
        report.warn(f"{names} has one height everywhere. Check that it is the elevation.")
    said = f"{_write_km(absurd)} of street came out steeper than {STEEPEST_PERCENT}%"
    if absurd > WORRYING_SHARE * total:
        report.warn(
            f"{said}. Check that {names} holds the height of the bare ground, and not roofs or "
            "shading. If it is in feet, give the unit, as in --height-unit ft."
        )
    elif absurd:
        report.notes.append(f"{said}, which was taken as an error and evened out.")
    if not has_facts(study) and not mesh.is_raised.any():
        report.warn(
            "This study does not know its bridges and tunnels, so they follow the ground. Update "
            "it with its street file."
        )
    return heights


def _explain_miss(rasters: list[Raster], lonlat: np.ndarray) -> str:
    for raster in rasters:
        if not np.isnan(raster.find_cells(lonlat)).all():
            return f"{raster.file} has only empty cells where the streets are. Give another raster."
    raster, (lon, lat) = rasters[0], np.median(lonlat, axis=0)
    x, y = raster.to_degrees(np.array([raster.shape]) / 2)[0]
    return (
        f"{raster.file} covers none of the streets: it lies around longitude {x:.2f}, latitude "
        f"{y:.2f}, and they around {lon:.2f}, {lat:.2f}. Give this city's raster, or the right "
        "coordinate system, as in --crs elevation=EPSG:25832."
    )


def _store_heights(study: Study, mesh: Mesh, heights: np.ndarray, is_flat: np.ndarray) -> Study:
    streets, facts = map_streets(study), align_facts(study)
    texts = np.full(len(study.links), "", object)
    is_lopsided = np.zeros(len(texts), bool)
    profiles = np.split(heights[mesh.point], np.flatnonzero(np.diff(mesh.piece)) + 1)
    for (ahead, back), profile in zip(mesh.rows.tolist(), profiles, strict=False):
        if not (is_flat[ahead] or np.isnan(profile).any()):
            texts[ahead] = hills.write_heights(profile)
            turned = " ".join(texts[ahead].split()[::-1])
            is_lopsided[ahead] = turned != texts[ahead]
            if back not in (ahead, -1):
                texts[back] = turned
    facts.links["heights"] = pd.array(texts, "str")
    # No quickest route rides a loop, so one row will do for it.
    rows = np.flatnonzero(is_lopsided & (streets.start != streets.end))
    study = split_directions(store_facts(study, facts), rows)
    flat = study.links["minutes"].to_numpy()
    return rate_study(hills.add_hills(study, flat, find_rider(study)))


def _summarise(study: Study, rows: np.ndarray, report: Report) -> None:
    """`rows` has each piece of street once."""
    streets, profiles = map_streets(study), hills.read_profiles(study)
    # A bridge that joins no street has no ground to take a height from, whatever the raster.
    is_adrift = (align_facts(study).links["off_ground"] == 1).to_numpy() & (profiles.counts == 0)
    rows = rows[((study.links["lts"].to_numpy() > 0) & ~is_adrift)[rows]]
    metres, gradient = streets.metres[rows], profiles.gradient[rows]
    is_missing, total = np.isnan(gradient), max(metres.sum(), 1e-9)
    if not is_missing.all():
        mean = np.average(gradient[~is_missing], weights=metres[~is_missing] + 1e-9)
        steep = metres[gradient >= hills.STEEP_PERCENT].sum()
        report.summary.append(
            f"The streets lie between {profiles.heights.min():,.0f} and "
            f"{profiles.heights.max():,.0f} m high. Their mean gradient is {mean:.1f}%, and "
            f"{_write_km(steep)} are {hills.STEEP_PERCENT}% or steeper."
        )
    if is_missing.any():
        lacking = metres[is_missing].sum()
        said = (
            f"There are no heights for {_write_km(lacking)} of street, "
            f"{_write_share(lacking / total)} of the whole, in "
            f"{write_count(is_missing.sum(), 'link')}. They count as flat. To mend that, add a "
            "raster that covers them."
        )
        (report.warn if lacking > WORRYING_SHARE * total else report.notes.append)(said)
        longest = rows[is_missing][np.argsort(-metres[is_missing], kind="stable")]
        labels = [f"{name or 'A street'} has no heights" for name in streets.names[longest]]
        report.draw("no heights", streets.shapes[longest], labels)


def _write_km(metres: float) -> str:
    return f"{metres / 1000:,.1f} km" if metres >= 1000 else f"{metres:.0f} m"


def _write_share(share: float) -> str:
    return "under 1%" if share < 0.01 else "over 99%" if 0.99 < share < 1 else f"{share:.0%}"
