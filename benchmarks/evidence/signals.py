"""What missing signals do to today's score and to a ten lane-km plan, under each crossing rule.

Washington's map is compared with its agency's list. Elsewhere a third of the mapped signals are
hidden, and the whole map stands for the list. Nothing here is timed.
"""

import argparse
from collections.abc import Iterator
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np
import osmium
import pandas as pd
from scipy.spatial import KDTree

import lanewise
from benchmarks.common import CITIES, find_data, print_table
from lanewise.geometry import Plane, label_groups
from lanewise.ingest.assuming.intersections import find_intersections
from lanewise.ingest.osm.tags import is_signal
from lanewise.rating.facts import align_facts
from lanewise.study.spatial.street_map import map_streets

BUDGET = 10
JUNCTION_METRES = 45  # signals this near each other are hidden together
RULES: dict[str, dict[str, Any]] = {
    "strict": {"crossings": "strict"},
    "by-size, none assumed": {"criteria": {"assume_signal_above": 1}},
    "by-size": {},
}
HEADER = (
    *("City", "Rule", "Score with the list / without", "Plan's gain without / with"),
    *("Assumed signals that are real", "Score / all built"),
)


def hide_signals(streets: Path, target: Path, seed: int) -> Path:
    """Write the map without the signals of a third of its junctions."""
    nodes: Any = osmium.FileProcessor(streets, osmium.osm.NODE).with_filter(
        osmium.filter.EmptyTagFilter()
    )
    signals = pd.DataFrame(
        [(node.id, node.lon, node.lat) for node in nodes if is_signal(dict(node.tags))],
        columns=["id", "lon", "lat"],
    )
    lonlat = signals[["lon", "lat"]].to_numpy()
    tree = KDTree(Plane(lonlat).to_metres(lonlat))
    junction = label_groups(
        len(lonlat), *tree.query_pairs(JUNCTION_METRES, output_type="ndarray").T
    )
    order = np.random.default_rng(seed).permutation(junction.max() + 1)
    hidden = set(signals["id"][order[junction] < len(order) / 3])
    with osmium.SimpleWriter(target) as writer:
        for item in osmium.FileProcessor(streets):
            if isinstance(item, osmium.osm.Node) and item.id in hidden:
                kept = {k: v for k, v in item.tags if "signal" not in k + v}
                writer.add_node(item.replace(tags={} if is_signal(kept) else kept))
            else:
                writer.add(item)
    return target


def count_real(study: lanewise.Study, truth: lanewise.Study) -> str:
    """Count junctions, each once however many nodes it has."""
    facts, real = align_facts(study), align_facts(truth).nodes
    table, of_node, *_ = find_intersections(map_streets(study), facts)
    is_assumed = facts.nodes["control"].eq("signal") & facts.nodes["control_source"].eq("assumed")
    is_real = facts.nodes["node"].isin(real["node"][real["control"] == "signal"])
    assumed = table.index[table.index.isin(of_node[is_assumed])]
    right = assumed.isin(of_node[is_real]).sum()
    return f"{right} of {len(assumed)}, {right / len(assumed):.0%}" if len(assumed) else ""


def compare(city: str, scratch: Path, seed: int, iterations: int) -> Iterator[tuple[str, ...]]:
    folder, *files = CITIES[city]
    streets, zones = (find_data(f"cities/{folder}/{file}") for file in files)
    known: dict[str, Any]
    if city == "Washington":
        lacking, known = streets, {"signals": streets.parent / "agency_signals_2016.geojson"}
    else:
        lacking = hide_signals(streets, scratch / streets.name, seed)
        known = RULES["by-size, none assumed"]

    def choose(study: lanewise.Study) -> list[str]:
        return list(lanewise.plan(study, budget=BUDGET, iterations=iterations).projects)

    truths = {}
    for rule, options in RULES.items():
        crossings = options.get("crossings", "by-size")
        if crossings not in truths:
            truth = lanewise.import_study(streets, zones, crossings=crossings, **known)
            truths[crossings] = truth, lanewise.score(truth, choose(truth))
        truth, best = truths[crossings]
        study = lanewise.import_study(lacking, zones, **options)
        same = ["project", "name"]
        assert study.projects[same].equals(truth.projects[same]), "The projects' ids differ."
        whole = lanewise.score(study, study.projects["project"].tolist())
        yield (
            *(city, rule, f"{best.baseline / whole.baseline:.2f}"),
            f"{lanewise.score(truth, choose(study)).gain / best.gain:.0%}",
            *(count_real(study, truth), f"{whole.baseline / whole.score:.1%}"),
        )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--city", action="append", choices=CITIES)
    parser.add_argument("--seed", type=int, default=0, help="Of the signals that are hidden.")
    parser.add_argument("--iterations", type=int, default=300)
    given = parser.parse_args()
    with TemporaryDirectory() as scratch:
        rows = (
            row
            for city in given.city or CITIES
            for row in compare(city, Path(scratch), given.seed, given.iterations)
        )
        print_table("Planning with signals missing", HEADER, rows)


if __name__ == "__main__":
    main()
