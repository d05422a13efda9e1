"""The report's headline: what the imported study holds, and how far to trust it."""

import numpy as np
import pandas as pd
import shapely

from lanewise.ingest.costs.pricing import list_own_costs
from lanewise.ingest.report import Report
from lanewise.ingest.streets.islands import find_main_links, label_parts
from lanewise.ingest.streets.network import Network
from lanewise.ingest.zones.tables import describe_counts
from lanewise.rating.criteria import LOW_STRESS
from lanewise.rating.facts import read_rules
from lanewise.study import Study
from lanewise.study.spatial.islands import describe_islands, number_islands
from lanewise.study.spatial.street_map import map_streets
from lanewise.words import write_cost, write_count

UNSIGNALLED = ("assumed signal", "small road")


def summarise_streets(network: Network, report: Report) -> None:
    """A street counts once, at the stress of its worse direction."""
    km = np.bincount(network.levels.max(axis=1), network.metres / 1000, 5)
    rideable = km[1:].sum()
    report.figures["km_by_stress"] = {str(lts): round(float(km[lts]), 2) for lts in range(5)}
    levels = ", ".join(f"{km[lts]:,.1f} km at LTS {lts}" for lts in range(1, 5))
    closed = f" Another {km[0]:,.1f} km cannot be ridden." if km[0] else ""
    report.summary.append(f"{rideable:,.1f} km of streets and paths: {levels}.{closed}")
    _summarise_assumed(network, rideable, report)

    crossing, is_junction = network.nodes["crossing"], network.count_arms(network.is_low) > 1
    signals, blocked = (crossing == "signal").sum(), (network.is_blocked & is_junction).sum()
    report.figures |= {"signals": int(signals), "blocked_crossings": int(blocked)}
    is_busy = network.count_arms(network.is_high) > 0
    stops = ((crossing == "all-way stop") & is_busy).sum()
    also = f", and all-way stops {stops:,} more of a high-stress street" if stops else ""
    assumed, small = (int((is_busy & (crossing == why)).sum()) for why in UNSIGNALLED)
    report.figures |= {"assumed_signals": assumed, "small_road_crossings": small}
    said = [f"Signals protect {write_count(signals, 'crossing')}{also}."]
    if assumed:
        said.append(f"A signal is assumed at {write_count(assumed, 'crossing')} with none mapped.")
    if small:
        said.append(f"At {write_count(small, 'crossing')} the road is small enough to need none.")
    said.append(
        f"Low-stress routes are cut at {write_count(blocked, 'crossing')} of a high-stress street "
        "with no signal."
    )
    report.summary.append(" ".join(said))
    if not signals and not (crossing == "rated low stress").any():
        report.notes.append(
            "No signals were given, so riders are stopped at more junctions than they really are. "
            "Add a point layer of signals."
        )
    _summarise_parts(network, report)


def _summarise_islands(study: Study, report: Report) -> None:
    """Count them on the study's own tables, so that the figures are the map's."""
    nodes, links, streets = study.nodes, study.links, map_streets(study)
    ends = np.column_stack([streets.start, streets.end])
    lts = links["lts"].to_numpy()
    is_crossable = np.bincount(ends[lts > LOW_STRESS].ravel(), minlength=len(nodes)) == 0
    is_crossable |= nodes["signal"].to_numpy() == 1
    is_calm = (lts > 0) & (lts <= LOW_STRESS)
    *_, km = number_islands(ends, streets.metres, is_calm, is_crossable)
    largest = float(km[:1].sum() / (km.sum() or 1))
    report.figures |= {"islands": len(km), "largest_island_share": round(largest, 4)}
    report.summary.append(describe_islands(km))


def summarise_study(study: Study, report: Report) -> None:
    projects, zones = study.projects, study.zones
    _summarise_islands(study, report)
    report.figures |= {"projects": len(projects), "zones": len(zones)}
    sizes = projects["lane_km" if "lane_km" in projects else "cost"]
    lane_km = pd.to_numeric(sizes, errors="coerce").sum()  # text, in a study that was loaded
    report.summary.append(
        f"{write_count(len(projects), 'candidate project')}, {lane_km:,.1f} lane-km."
    )
    if book := read_rules(study).load_book():
        total, own = write_cost(projects["cost"].sum(), book.currency), len(list_own_costs(study))
        but = f" The city's own cost wins for {write_count(own, 'project')}." if own else ""
        report.summary.append(f"They cost {total} by the cost book {book.describe()}.{but}")
    held = describe_counts(zones)
    sentence = write_count(len(zones), "zone") + (f", with {held}." if held else ".")
    lost = {role: round(float(amount), 1) for role, amount in report.left_out.items() if amount}
    if lost:
        sentence += f" Left out: {describe_counts(pd.DataFrame([lost]))}."
    report.figures["left_out"] = lost
    report.summary.append(sentence)


def _summarise_assumed(network: Network, rideable_km: float, report: Report) -> None:
    ways = network.links[["forward", "backward"]].to_numpy()
    assumed = [(forward or backward).assumed for forward, backward in ways]
    shares: dict[str, float] = {}
    for inputs, km in pd.Series(network.metres / 1000).groupby(assumed).sum().items():
        for name in filter(None, str(inputs).split(", ")):
            shares[name] = shares.get(name, 0) + km / rideable_km
    # Rounded first, so that the council's report, which reads these, words them alike.
    shares = {name: round(float(share), 4) for name, share in shares.items()}
    report.figures["share_assumed"] = shares
    listed = [
        f"{name} on {share:.0%}"
        for name, share in sorted(shares.items(), key=lambda item: -item[1])
        if share >= 0.005
    ]
    if listed:
        report.summary.append(f"Assumed from the road class, by length: {', '.join(listed)}.")


def _summarise_parts(network: Network, report: Report) -> None:
    part, metres = label_parts(network, both_ways=False)
    report.figures["connected_share"] = round(float(metres.max() / metres.sum()), 4)
    is_apart = (part > 0) & ~np.isin(part, part[find_main_links(network)])
    if not is_apart.any():
        return
    parts, number = np.unique(part[is_apart], return_inverse=True)
    report.summary.append(
        f"{metres[parts].sum() / 1000:,.1f} km, in {write_count(len(parts), 'piece')}, do not join "
        "the rest at any stress. They are kept, but no zone starts there."
    )
    order = np.argsort(number, kind="stable")
    lines = shapely.simplify(network.shapes[is_apart][order], 5)
    pieces = np.asarray(shapely.multilinestrings(lines, indices=number[order]))
    largest = np.argsort(-metres[parts], kind="stable")
    labels = [f"{length:,.0f} m that do not join the rest" for length in metres[parts][largest]]
    report.draw("cut off", network.to_degrees(pieces[largest]), labels)
