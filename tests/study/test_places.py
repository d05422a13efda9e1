import numpy as np
import pytest
import shapely

from lanewise.study.spatial.places import find_nearest_nodes, measure_overlaps

LINKS = {
    "west": ("Mill Ave", [(0, 0), (100, 0)]),
    "west back": ("Mill Ave", [(100, 0), (0, 0)]),
    "stub": ("Mill Ave", [(100, 0), (103, 0)]),
    "east": ("Mill Ave", [(103, 0), (300, 0)]),
    "track": ("", [(0, 6), (300, 6)]),
    "service road": ("Back Lane", [(0, -8), (300, -8)]),
    "side": ("Elm St", [(100, 0), (100, 80)]),
}


def overlap(points, name=""):
    names = np.array([name for name, _ in LINKS.values()], dtype=object)
    tree = shapely.STRtree([shapely.LineString(line) for _, line in LINKS.values()])
    shapes = np.array([shapely.LineString(points)])
    found = measure_overlaps(tree, names, shapes, np.array([name], dtype=object))
    return {list(LINKS)[row.link]: (round(row.share, 1), row.along) for row in found.itertuples()}


def test_a_line_finds_its_own_links_and_not_those_beside_across_or_beyond():
    whole = {"west": (1, True), "west back": (1, False), "stub": (1, True)}
    assert overlap([(0, 0), (103, 0)]) == whole
    assert overlap([(0, 1), (200, -1)]) == {**whole, "east": (0.5, True)}
    assert overlap([(0, 6), (300, 6)]) == {"track": (1, True)}


@pytest.mark.parametrize(("name", "found"), [("MILL  ave", "west"), ("Back Lane", "service road")])
def test_a_name_decides_between_streets_side_by_side(name, found):
    assert found in overlap([(0, -4), (100, -4)], name)
    assert len({LINKS[link][0] for link in overlap([(0, -4), (100, -4)], name)}) == 1


def test_nothing_is_found_far_away():
    assert overlap([(0, 500), (100, 500)]) == {}
    places = np.array([[0.0, 0], [100, 0]])
    assert find_nearest_nodes(places, np.array([[95.0, 3], [50, 0]])).tolist() == [1, -1]
