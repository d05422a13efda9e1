from itertools import combinations
from xml.etree import ElementTree

import numpy as np
import pytest
import shapely

from lanewise.export.dossier import Dossier
from lanewise.export.report.maps.labels import Lettering
from lanewise.export.report.maps.views import Atlas
from lanewise.proposals.proposal import Proposal
from tests.proposals.towns import GEOD, at, make_grid_town


@pytest.fixture(scope="module")
def drawn():
    extra = {"place_names": [["Eastside", *at(3.5, 3.5)], ["Far away", 9, 9]], "credits": ["© Us"]}
    return Atlas(Dossier(make_grid_town(extra=extra), Proposal(("S", "N")))).map_plan(700)


def test_a_map_names_streets_along_their_lines_and_works_beside_them(drawn):
    labels = {label.lines[0]: label for label in drawn.place_labels()}
    main, cross = labels["Main St"], labels["Cross Rd"]
    assert (abs(main.degrees), cross.degrees) == pytest.approx((90, 0), abs=0.2)
    line = labels["1"].anchor[0]
    assert 10 < abs(main.x - line) < 30 < abs(cross.x - line)
    assert labels["Eastside"].x > line and "Far away" not in labels
    assert [key.label for key in drawn.keys] == ["Calm today", "Busy today", "To build"]
    assert drawn.credit == "© Us"


def test_the_scale_bar_is_true(drawn):
    svg = ElementTree.fromstring(drawn.draw())
    works = svg.find(".//{*}path[@stroke='#0b5cad']").get("d").removeprefix("M").split()
    bar = svg.find(".//{*}path[@stroke-width='1.6']").get("d")
    bar_units = float(bar.partition("H")[2].partition("v")[0]) - float(bar[1:].split()[0])
    metres_a_unit = GEOD.inv(*at(2, 0), *at(2, 4))[2] / abs(float(works[-1]) - float(works[1]))
    assert "200 m" in svg.itertext()
    assert bar_units * metres_a_unit == pytest.approx(200, rel=0.01)


@pytest.mark.parametrize("size", [17, 36])
def test_crowded_labels_keep_clear_of_each_other_the_works_and_the_edge(size):
    random = np.random.default_rng(size)
    lines = shapely.linestrings(random.uniform(-50, 850, (40, 2, 2)))
    lettering = Lettering(800, 800, size, lines[:2])
    for number, point in enumerate(random.uniform(0, 800, (40, 2))):
        lettering.add_street(f"Street {number}", lines[[number]], lines[:2][number : number + 1])
        lettering.add_place(f"The school of {number} saints", point, ("place", "area")[number % 2])
        lettering.add_number(str(number), point[::-1])
    labels = lettering.labels
    assert len(labels) > 30 and len({label.kind for label in labels}) == 4
    assert not any(one.box.intersects(other.box) for one, other in combinations(labels, 2))
    assert all(shapely.box(0, 0, 800, 800).contains(label.box) for label in labels)
    names = [label.box for label in labels if label.kind != "number"]
    assert not shapely.intersects(shapely.multilinestrings(lines[:2]), names).any()
