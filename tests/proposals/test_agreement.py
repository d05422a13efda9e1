"""A line builds, costs and gains the same: drawn, proposed, as a candidate or as projects."""

import random

import numpy as np
import pandas as pd
import pytest
import shapely

import lanewise
from lanewise.proposals.corridors import draw_corridor
from lanewise.proposals.matching import match_lines
from lanewise.proposals.proposal import Proposal, score_proposal
from lanewise.rating import price_study
from lanewise.rating.works.cost_books import load_cost_book
from lanewise.study.spatial.street_map import flag_high_stress
from tests.ingest import maps
from tests.ingest.projects.test_candidates import write_plan
from tests.proposals.random_towns import SIZE, draw, import_town, make_town, place, propose

SEEDS = [1, *(pytest.param(seed, marks=pytest.mark.slow) for seed in range(2, 10))]


def list_built(study, proposal):
    """Return the shapes of the links that are built, which mean the same in every import."""
    links = study.links[flag_high_stress(study) & (study.links["road_class"] != "crossing")]
    edited = [link for edit in proposal.edits for link in edit.links]
    return set(
        links["geometry"][links["project"].isin(proposal.projects) | links["link"].isin(edited)]
    )


def check_alike(forms):
    """`forms` are each a study, a proposal and the cost that was quoted for it."""
    (study, first, _), *_ = forms
    expected = score_proposal(study, first)
    for other, proposal, quoted in forms:
        scored = score_proposal(other, proposal)
        assert list_built(other, proposal) == list_built(study, first)
        assert [scored.cost, quoted] == pytest.approx([expected.cost] * 2, rel=1e-4, abs=0.005)
        assert scored.gain == pytest.approx(expected.gain, rel=1e-6, abs=1e-6)
    return expected


def choose_corners(chance):
    """A start, a turn and an end."""
    (x, other_x), (y, other_y) = (chance.sample(range(SIZE), 2) for _ in "xy")
    return [(x, y), chance.choice([(x, other_y), (other_x, y)]), (other_x, other_y)]


@pytest.mark.parametrize("seed", SEEDS)
def test_every_form_of_a_line_agrees_and_more_building_never_lowers_the_score(tmp_path, seed):
    town, chance = make_town(seed), random.Random(seed)
    options = {"crossings": chance.choice(["strict", "by-size"])}
    study, drawn = import_town(tmp_path, town, **options), Proposal()
    while not (drawn.projects or drawn.edits):
        line = town.trace(*choose_corners(chance))
        drawn = draw(study, line)[0]
    own = import_town(tmp_path, town, projects=write_plan(tmp_path, {"mine": line}), **options)
    if seed % 2:
        study, own = (price_study(each, load_cost_book("uk")) for each in (study, own))
    rough = [(x + chance.uniform(-4, 4), y + chance.uniform(-4, 4)) for x, y in line]
    check_alike(
        [
            (own, Proposal(("mine",)), own.projects["cost"][0]),
            (study, *draw(study, line)),
            (study, *propose(study, line)),
            (study, *propose(study, rough[::-1])),
            (own, *propose(own, line)),
        ]
    )

    # What the search chooses from, where a project is a plain stretch of one street.
    plain = 0
    for project, links in study.links[study.links["project"] != ""].groupby("project"):
        if links["name"].nunique() == 1 and plain < 2:
            tips = shapely.get_coordinates(shapely.from_wkt(links["geometry"]))
            corners = np.column_stack(maps.PLANE(*tips.T)) / place((1, 1))
            ends = (
                tuple(end.round().astype(int).tolist()) for end in (corners.min(0), corners.max(0))
            )
            if town.divided in (ends := list(ends))[0][1:] + ends[1][1:]:
                continue  # two projects meet at the median, and only one has the link across it
            cost = study.projects["cost"][study.projects["project"] == project].item()
            stretch = town.trace(*ends)
            check_alike([(study, Proposal((project,)), cost), (study, *propose(study, stretch))])
            plain += 1
    assert plain

    plan, scores = Proposal(), [score_proposal(study, Proposal()).planned]
    projects = chance.sample(study.projects["project"].tolist(), 3)
    for project in projects:
        more = draw(study, town.trace(*choose_corners(chance)), plan.edits)[0]
        signal = chance.choice(study.nodes["node"].tolist())
        for step in (Proposal((project,), (signal,)), more):
            plan = Proposal(
                *(a + b for a, b in zip(vars(plan).values(), vars(step).values(), strict=True))
            )
            scores.append(score_proposal(study, plan).planned)
    assert (np.diff(scores, axis=0) >= -1e-6).all() and scores[-1].sum() > scores[0].sum()


@pytest.mark.slow
def test_sixteenth_street_in_washington(data):
    folder, ends = data / "cities/washington_dc", [(-77.0365, 38.9005), (-77.0365, 38.95)]
    files = folder / "dc.osm.pbf", folder / "blockgroups_pop_jobs.gpkg"
    file = pd.DataFrame({"name": ["16th"], "geometry": [shapely.LineString(ends)]})
    study = lanewise.import_study(*files, crossings="strict")
    own = lanewise.import_study(
        *files, crossings="strict", projects=file.assign(geometry=file["geometry"][0].wkt)
    )
    drawn, found = draw_corridor(study, ends), match_lines(study, file)
    candidate = lanewise.score(own, own.projects["project"])
    assert candidate.headline.percent > 200
    for proposal in (
        Proposal(tuple(drawn.projects), edits=(drawn.works,)),
        Proposal(tuple(found.projects), edits=tuple(found.edits)),
    ):  # both of its ends are mid-block, where only the candidate can cut a link
        scored = score_proposal(study, proposal)
        assert scored.cost == pytest.approx(candidate.cost, rel=0.02)
        assert scored.gain == pytest.approx(candidate.gain, rel=0.02)
