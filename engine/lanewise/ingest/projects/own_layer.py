"""A city's own candidates: lines along streets, new paths, and points that are crossings."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
import shapely

from lanewise.errors import StudyError
from lanewise.geometry import split_parts
from lanewise.ingest.files.layers import Layer
from lanewise.ingest.files.money import rank_costs
from lanewise.ingest.options import Options
from lanewise.ingest.projects.costs import list_projects
from lanewise.ingest.projects.crossings import add_crossings, count_crossings, place_crossings
from lanewise.ingest.projects.following import Follower
from lanewise.ingest.projects.matching import SLACK_METRES, claim_links, merge_lines
from lanewise.ingest.projects.new_paths import add_paths, find_new_stretches
from lanewise.ingest.projects.own_costs import (
    check_costs,
    estimate_missing,
    leave_missing,
    name_all,
    read_costs,
)
from lanewise.ingest.projects.unused import explain_no_shape, explain_shapes
from lanewise.ingest.report import Report
from lanewise.ingest.streets.network import Network
from lanewise.ingest.streets.tabulate import ROWS
from lanewise.rating.works.stops import find_stops
from lanewise.study import Study
from lanewise.study.sheets.cells import YES, spell_name

OFF_GROUND = r"(?:bridge|overpass|underpass|tunnel)"


@dataclass(frozen=True)
class Candidates:
    """Those that were kept. The network's links have each one's row in `candidate`, or -1."""

    network: Network
    rows: pd.DataFrame  # project, name, crossings (how many) and perhaps cost
    crossings: dict[int, int]  # node -> candidate
    currency: str | None


def match_candidates(study: Study, streets: Network, layer: Layer, report: Report) -> Candidates:
    """Place each candidate on the study's streets, or report why it has no place there."""
    rows, number, currency = read_candidates(layer, report)
    labels = rows["name"].mask(rows["name"] == "", rows["project"]).tolist()
    parts, row = split_parts(shapely.force_2d(layer.to_degrees()))
    shapes, part_of = shapely.transform(parts, streets.plane.to_metres), number[row]
    kind = shapely.get_dimensions(shapes)
    lines, owner = merge_lines(shapes[kind == 1], part_of[kind == 1])

    network = replace(streets, links=streets.links.assign(candidate=-1))
    stretches, line = find_new_stretches(Follower(network), lines)
    is_raised = np.isin(owner[line], number[_find_raised(layer)])
    network, is_added, crossers = add_paths(network, stretches, owner[line], is_raised)
    network, lost = claim_links(network, lines, owner)
    crossings = place_crossings(network, shapes[kind == 0], part_of[kind == 0], labels)
    network = _cross_along(study, network, crossings.nodes, set(lost["loser"]))
    used = np.setdiff1d([*network.links["candidate"].unique(), *crossings.nodes.values()], [-1])

    tree, reasons = shapely.STRtree(streets.shapes), {}
    for candidate in np.setdiff1d(np.arange(len(rows)), used).tolist():
        own = shapes[part_of == candidate]
        if not len(own):
            reasons[candidate] = explain_no_shape(layer, number == candidate)
        elif rivals := [labels[n] for n in lost["winner"][lost["loser"] == candidate].unique()]:
            reasons[candidate] = f"on a stretch of street that {name_all(rivals, 3)} covers"
        else:
            reasons[candidate] = explain_shapes(streets, tree, own) or crossings.reasons[candidate]
    _report_unused(reasons, labels, parts, part_of, report)
    if not len(used):
        listed = "; ".join(f"{labels[n]}: {why}" for n, why in list(reasons.items())[:5])
        raise StudyError(
            f"No candidate in {layer.file} can be built. {listed}. Check that the file covers the "
            "same place as the streets, and its coordinate system (CRS)."
        )

    for candidate in np.unique(owner[line][is_added]).tolist():
        metres = shapely.length(stretches[is_added & (owner[line] == candidate)]).sum()
        is_whole = metres > shapely.length(lines[owner == candidate]).sum() - 1
        subject = labels[candidate] if is_whole else f"{metres:,.0f} m of {labels[candidate]}"
        report.notes.append(f"{subject} follows no street, and became a new link.")
    shared = lost.groupby("loser")["metres"].sum()
    remarks: dict[str, Iterable[int]] = {
        "New paths taken to include a safe crossing of a high-stress road": crossers,
        "Kept without a part that follows no street and joins none": owner[line][~is_added],
        "Kept without a stretch that another candidate covers": shared.index[shared > SLACK_METRES],
        "Kept without a point that makes no crossing": crossings.reasons,
    }
    for remark, numbers in remarks.items():
        if named := [labels[n] for n in sorted(set(numbers) & set(used))]:
            report.notes.append(f"{remark}: {name_all(named)}.")

    renumbered = np.full(len(rows) + 1, -1)
    renumbered[used] = np.arange(len(used))
    links = network.links.assign(
        **{key: renumbered[network.links[key]] for key in ("candidate", "passed_by")}
    )
    kept = rows.iloc[used].assign(
        crossings=count_crossings(network, crossings.nodes, len(rows))[used]
    )
    nodes = {node: int(renumbered[candidate]) for node, candidate in crossings.nodes.items()}
    return Candidates(replace(network, links=links), kept.reset_index(drop=True), nodes, currency)


def list_own_projects(
    own: Candidates, network: Network, options: Options, report: Report, *, has_book: bool
) -> tuple[Network, np.ndarray, pd.DataFrame, str]:
    """Return the network with its crossings, each link's project, the projects and their unit."""
    network, given = add_crossings(network, own.crossings), own.rows
    group = network.links["candidate"].to_numpy()
    has_costs = "cost" in given and given["cost"].notna().any()
    # The city's own costs outrank unit costs, which then need not cover every class of road.
    pricing = replace(options, unit_costs={}) if has_costs else options
    projects, unit = list_projects(network, group, pricing, given["crossings"].tolist())
    projects["project"] = given["project"]
    projects["name"] = given["name"].mask(given["name"] == "", projects["name"])
    if has_costs:
        unit = options.cost_unit or own.currency or "currency units"
        complete = leave_missing if has_book else estimate_missing
        projects = complete(projects, given["cost"], report)
        check_costs(projects[given["cost"].notna()], unit, report)
        projects["is_own_cost"] = given["cost"].notna()
    elif "cost" in given:
        how = "are the cost book's" if has_book else f"go by length, in {unit}"
        report.warn(f"No candidate that was kept has a cost, so costs {how}.")
    return network, group, projects, unit


def _cross_along(
    study: Study, network: Network, nodes: dict[int, int], losers: set[int]
) -> Network:
    """Settle which crossings on candidates' lines are in `nodes`, as those of points are.

    A line with links to build gets its crossings from rating, so a point there would be paid twice.
    One with none has nothing but its crossings.
    """
    builder, passer = (network.links[key].to_numpy() for key in ("candidate", "passed_by"))
    rows = network.links[ROWS].fillna(-1).to_numpy(int)
    calm = set(passer.tolist()) - {-1, *builder.tolist()} - losers
    for candidate in sorted(calm | (set(nodes.values()) & set(builder.tolist()))):
        own = np.setdiff1d(rows[(builder == candidate) | (passer == candidate)], -1)
        for node in find_stops(study, own).tolist():
            if candidate in calm:
                nodes.setdefault(node, candidate)
            elif nodes.get(node) == candidate:
                del nodes[node]
    passer = np.where(np.isin(passer, builder), passer, -1)
    return replace(network, links=network.links.assign(passed_by=passer))


def read_candidates(layer: Layer, report: Report) -> tuple[pd.DataFrame, np.ndarray, str | None]:
    """Return the candidates, each row's candidate, and the currency. Rows with one id are one."""
    if re.search(r"start|from|begin|(?<![a-z])(end|to)_", spell_name(layer.roles.get("lon", ""))):
        raise StudyError(
            f"{layer.file} gives only the ends of its candidates, in '{layer.roles['lon']}', and "
            "not their routes. Draw them as lines, or add a column of WKT."
        )
    ids = layer.read_text("id")
    numbered = pd.Series(np.arange(1, len(ids) + 1), index=ids.index).astype("str")
    ids = ids.mask(ids == "", "row " + numbered if "id" in layer.roles else numbered)
    rows = pd.DataFrame({"project": ids, "name": layer.read_text("name")})
    candidates, currency = rows.drop_duplicates("project").set_index("project"), None
    if "cost" in layer.roles:
        costs = read_costs(layer, report)
        # One figure on every row of a candidate is its whole cost; different ones are its parts.
        by_id, currency = costs.amounts.groupby(ids), costs.currency
        candidates["cost"] = by_id.sum(min_count=1).mask(by_id.nunique() == 1, by_id.first())
    else:
        for column, what in rank_costs(layer.table)[1].items():
            report.warn(f"{layer.file}: '{column}' is {what}, so it does not give the costs.")
    return candidates.reset_index(), pd.factorize(ids)[0], currency


def _find_raised(layer: Layer) -> np.ndarray:
    """Flag the rows whose type is a bridge or a tunnel, or that have a yes in such a column."""
    is_raised = np.zeros(len(layer.table.rows), bool)
    for column, cells in layer.table.rows.items():
        name, words = spell_name(str(column)), cells.str.casefold()
        if re.fullmatch(rf"(is_)?{OFF_GROUND}", name):
            is_raised |= words.isin(YES | {"1"}).to_numpy()
        elif re.search(r"type|facility|kind|treatment|category", name):
            is_raised |= words.str.fullmatch(rf"[\w /-]{{0,25}}{OFF_GROUND}").to_numpy()
    return is_raised


def _report_unused(
    reasons: dict[int, str],
    labels: list[str],
    parts: np.ndarray,
    part_of: np.ndarray,
    report: Report,
) -> None:
    for why in dict.fromkeys(reasons.values()):
        names = [labels[candidate] for candidate, own in reasons.items() if own == why]
        report.drop("candidate", f"{why} ({name_all(names, 10)})", len(names))
    drawn = np.isin(part_of, list(reasons))
    report.draw("candidate", parts[drawn], [f"{labels[n]}: {reasons[n]}" for n in part_of[drawn]])
