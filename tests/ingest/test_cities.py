"""Real files, against the figures that their publishers give."""

import networkx as nx
import pandas as pd
import pytest
import shapely
from pyogrio import raw

import lanewise
from benchmarks.evidence.whole_streets import RIDEABLE, judge_streets
from lanewise.ingest import import_study
from lanewise.ingest.files.opening import open_table
from lanewise.ingest.options import Options
from lanewise.ingest.report import Report
from lanewise.ingest.zones.tables import drop_totals, read_values
from tests.scipy_scorer import score_folder

LODES = ["tl_2021_11_tabblock20.zip", "DC_2021_wac.csv.gz", "DC_2021_rac.csv.gz"]


@pytest.mark.parametrize(
    ("city", "streets", "zones", "totals", "arterial"),
    [
        ("porto_alegre", "poa", ["poa_hexgrid.csv"], (812_935, 337_921), "Avenida Ipiranga"),
        ("washington_dc", "dc", ["blockgroups_pop_jobs.gpkg"], (689_545, 624_377), "Connecticut"),
        ("washington_dc", "dc", LODES, (285_077, 624_377), "Connecticut"),
        ("newport", "newport", ["output_areas_2021.gpkg"], (159_579, None), "Chepstow Road"),
        ("columbus", "columbus", ["blockgroups_2020.csv"], (1_129_484, None), "Cleveland Avenue"),
    ],
)
@pytest.mark.slow
def test_raw_files_to_a_plan(data, city, streets, zones, totals, arterial, tmp_path):
    folder = data / "cities" / city
    study = import_study(folder / f"{streets}.osm.pbf", [folder / name for name in zones])
    left_out = study.settings.extra["import_report"]["figures"]["left_out"]
    for column, total in zip(("population", "jobs"), totals, strict=True):
        assert total is None or study.zones[column].sum() + left_out[column] == total
    links = study.links[study.links["lts"] > 0]
    high = (links["lts"] > 2).groupby(links["road_class"]).mean()
    assert high["primary"] > 0.85 and high["residential"] < 0.1
    assert study.projects["name"].str.fullmatch(f"{arterial}.*, .+ to .+").sum() >= 3
    assert study.projects["metres"].min() >= 50 and study.projects["name"].is_unique
    streets_built_whole = judge_streets(study)
    assert streets_built_whole[RIDEABLE] >= 0.98 * streets_built_whole.total() > 40
    result = lanewise.plan(study, budget=1, method="greedy")
    assert result.gain > 0
    lanewise.save(lanewise.flatten(study), tmp_path)
    checked = [score_folder(tmp_path), score_folder(tmp_path, result.projects)]
    assert checked == pytest.approx([result.baseline, result.score], rel=1e-9)


def measure_largest_part(edges):
    parts, edges = nx.utils.UnionFind(), pd.DataFrame(edges)
    for start, end in zip(edges[0], edges[1], strict=True):
        parts.union(start, end)
    lengths = edges[2].groupby([str(parts[start]) for start in edges[0]]).sum()
    return lengths.max() / lengths.sum()


def check_connected(study, own_edges):
    """At least as much hangs together as by the file's own node ids."""
    edges = study.links[["from_node", "to_node", "metres"]].to_numpy().tolist()
    assert measure_largest_part(edges) >= measure_largest_part(own_edges) - 0.005


def test_bolzano_keeps_its_connections(data):
    path = data / "cities" / "bolzano" / "Bolzano_all_lts.csv"
    rows = pd.read_csv(path)
    check_connected(import_study(path, crs=32632), rows[["u", "v", "length"]].to_numpy().tolist())


def test_torontos_arterials_keep_their_connections(data):
    path = data / "cities" / "toronto_layers" / "trt_arterial.zip"
    start, end, metres = raw.read(path, columns=["FNODE", "TNODE", "length_in_"])[3]
    study = import_study(path)
    check_connected(study, zip(start, end, metres, strict=True))
    assert study.links["metres"].sum() == pytest.approx(metres.sum(), rel=0.005)
    assert "Bloor St W, Keele St to Dundas St W" in set(study.projects["name"])


@pytest.mark.slow
def test_darmstadt_is_joined_at_its_shared_points(data):
    path = data / "cities" / "darmstadt" / "streets.gpkg"
    xy, line = shapely.get_coordinates(shapely.from_wkb(raw.read(path)[2]), return_index=True)
    points = (xy[:, 0] * 0.645 + 1j * xy[:, 1]).tolist()
    pairs = [points[i : i + 2] for i in (line[:-1] == line[1:]).nonzero()[0].tolist()]
    check_connected(import_study(path), [(a, b, abs(a - b)) for a, b in pairs])


@pytest.mark.parametrize(
    ("name", "rows", "population"),
    [
        # Hamburg-Mitte's total has 6,777 people more than its quarters do.
        ("tables/Daten_fuer_die_Stadtteilprofile_2014.csv", 99, 1_788_994 - 6777),
        ("tables/Daten_fuer_die_Stadtteilprofile_2014.xlsx", 99, 1_788_994 - 6777),
        ("tables/DECENNIALDHC2020.P1-Data.csv", 64, 5_773_714),
        ("cities/toronto_layers/pop_job_census.xls", 3702, 2_731_571),
    ],
)
def test_statistics_tables(data, tmp_path, name, rows, population):
    layer = drop_totals(open_table(data / name, "zones", Options(), tmp_path), Report())
    values = read_values(layer, Report())
    assert (len(values), values["population"].sum()) == (rows, population)
    if "Stadtteil" in name:
        assert values.iloc[0, 1:4].tolist() == pytest.approx([1675, 162, 9.7], abs=0.05)
