import numpy as np
import pytest

import lanewise
from lanewise.access import prepare_scorer
from lanewise.access.shortcuts import take_shortcuts
from lanewise.study import build_study
from tests.reference import make_random_study, score_plainly


def make_calm_study(seed, share):
    """Most crossings of a random study touch a project, so calm most of its streets."""
    study = make_random_study(seed, side=12, projects=9, zones=14, measure="linear", minutes=30)
    links = study.links.copy()
    links.loc[np.random.default_rng(seed).random(len(links)) < share, "lts"] = 1
    return build_study(study.settings, study.nodes, links, study.projects, study.zones)


@pytest.mark.parametrize("seed", range(12))
def test_most_crossings_are_bypassed_and_no_score_changes(seed):
    study, rng = make_calm_study(seed, (0.85, 1)[seed % 4 == 0]), np.random.default_rng(seed)
    network = prepare_scorer(study).network
    assert len(np.unique(take_shortcuts(network).head)) < 0.7 * len(np.unique(network.head))
    for _ in range(3):
        projects = rng.choice(study.projects["project"], 4).tolist()
        signals = rng.choice(study.nodes["node"], 30).tolist()
        expected = score_plainly(study, projects, signals)
        assert lanewise.score(study, projects, signals).score == pytest.approx(expected)


def test_a_study_with_no_calm_street_has_nothing_to_bypass():
    study = make_random_study(1)
    links = study.links.assign(lts=4)
    harsh = build_study(study.settings, study.nodes, links, study.projects, study.zones)
    projects = list(study.projects["project"])
    assert lanewise.score(harsh, projects).score == pytest.approx(score_plainly(harsh, projects))
