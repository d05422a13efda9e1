"""The collisions that a plan treats, and the places with the worst record."""

import json
from dataclasses import replace

import numpy as np
import pytest

import lanewise
from lanewise.analysis.safety import assess_safety
from lanewise.export.dossier import Dossier
from lanewise.proposals.edits import NewPath, NewStress, NewWorks
from lanewise.proposals.proposal import Proposal
from tests.collisions import add_collisions, add_random_collisions, flag_treated, list_treaters
from tests.ingest.mocks import mock_service  # noqa: F401
from tests.ingest.test_command import run  # noqa: F401
from tests.proposals.towns import at, make_grid_town
from tests.reference import make_random_study

ROWS = [
    (*at(2, 0.5), "fatal"),  # on S
    (*at(2, 2), "serious"),  # where S, N and W meet
    (*at(2.02, 2), "serious"),
    (*at(2, 3), "minor"),  # on N, at a junction with no signal
    (*at(3.5, 2), "serious"),  # on the half of Cross Rd that has no project
    (*at(0, 3.5), "serious"),  # on a calm lane
    (*at(3.5, 3.5), "serious"),  # in the middle of a block
]
TOWN = add_collisions(make_grid_town(), ROWS)


@pytest.mark.parametrize(
    ("plan", "treated"),
    [
        (Proposal(), []),
        (Proposal(("S",)), [0, 1, 2]),
        (Proposal(("S", "N", "W"), ("23",)), [0, 1, 2, 3]),
        (Proposal((), ("23", "22")), [3]),
        (Proposal(("W",), edits=(NewStress(("32-42",), 2),)), [1, 2, 4]),
        (Proposal(edits=(NewWorks(("20-21",), ("23",)),)), [0, 3]),
        (Proposal(edits=(NewStress(("03-04",), 4), NewStress(("32-42",), 0))), []),
        (Proposal(edits=(NewPath((at(3, 3), at(4, 4))),)), []),
    ],
)
def test_each_kind_of_work_treats_its_collisions_once(plan, treated):
    found = assess_safety(TOWN, plan)
    assert np.flatnonzero(found.table["treated"]).tolist() == treated
    assert found.share == len({*treated} - {3}) / 6
    assert sum(counts.total for counts in found.by_corridor.values()) == len(treated)
    assert "not thereby safe" in " ".join(found.sentences)


@pytest.mark.parametrize("seed", range(3))
def test_random_plans_treat_what_a_plain_reading_of_the_rule_says(seed):
    study = add_random_collisions(make_random_study(seed), seed)
    plan = Proposal(("0", "3", "4"), ("n3", "n7", "n12", "n13"))
    expected = flag_treated(list_treaters(study), plan)
    assert assess_safety(study, plan).table["treated"].tolist() == expected.tolist()


def test_hot_spots_are_named_and_only_places_with_a_record_are_ranked():
    found = assess_safety(TOWN, Proposal(("S",)))
    [junction] = found.worst_junctions
    assert sorted(junction.name.split(" at ")) == ["Cross Rd", "Main St"]
    assert (junction.weight, junction.treated.total) == (6, 2)
    corridors = [(spot.name.split(",")[0], spot.weight) for spot in found.worst_corridors]
    assert corridors == [("Main St", 10), ("Cross Rd", 9)]
    assert found.possible_share == 0.5
    assert "3 of the 6 collisions that killed or seriously hurt a rider (50%)" in found.sentence

    far_apart = add_collisions(TOWN, [(*at(2, 0), "fatal"), (*at(2, 4), "fatal")])  # by 885 m
    assert assess_safety(far_apart, Proposal()).worst_corridors == []
    assert assess_safety(replace(TOWN, collisions=None), Proposal()) is None


def test_with_no_severities_all_collisions_count():
    study = add_collisions(TOWN, [(lon, lat, "unknown") for lon, lat, _ in ROWS])
    found = lanewise.assess_safety(study, ["S"])
    assert (found.counts, found.share) == ("all", 3 / 7)
    assert "seriously" not in found.sentence


def test_comparisons_and_exports_have_the_share():
    table = lanewise.compare(TOWN, {"south": ["S"], "west": ["W"]}).table
    assert table["collision_share"].tolist() == [3 / 6, 2 / 6]
    dossier = Dossier(TOWN, Proposal(("S",)))
    assert dossier.collisions["treated"].tolist() == [1, 1, 1, 0, 0, 0, 0]
    assert dossier.collisions["street"][4] == "Cross Rd"
    assert dossier.hot_spots[["collisions", "treated"]].to_numpy().tolist() == [
        [4, 3],
        [3, 2],
        [2, 2],
    ]


def test_the_command_line_plans_for_collisions_and_says_the_share(run):  # noqa: F811
    lanewise.save(TOWN, "town")
    planned = json.loads(
        run("town --budget 2 --collision-share 0.5 --method greedy --json", "plan")
    )
    assert (planned["projects"], planned["safety"]["share"]) == (["S"], 0.5)
    said = " ".join(run("town --projects S --no-blockers", "score").split())
    assert "treats the sites of 3 of the 6" in said
    assert "not thereby safe" in said
