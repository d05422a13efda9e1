"""The skip-gram that stands in for gensim's."""

import numpy as np
import pytest
from scipy.spatial import KDTree

from lanewise.learn import embedding, skip_gram
from lanewise.learn.followers import report_nothing
from lanewise.learn.learner import Learner
from tests.learn.test_features import open_trips
from tests.reference import make_random_study


def use_gensim(monkeypatch, used):
    monkeypatch.setattr(skip_gram, "has_gensim", lambda: used)


def test_nodes_of_one_ring_get_near_vectors_and_the_same_each_time(monkeypatch):
    use_gensim(monkeypatch, False)
    rng, nodes = np.random.default_rng(0), np.arange(60)
    steps = rng.choice([-1, 1], (10, 60, 20)).cumsum(axis=2)
    batches = (nodes // 6 * 6)[:, None] + (nodes[:, None] + steps) % 6  # ten rings of six
    vectors = skip_gram.train_vectors(batches.astype(np.int32), 10, 60, 16)
    nearest = KDTree(vectors).query(vectors, 6)[1]
    assert (nearest // 6 == nodes[:, None] // 6).all()
    assert (vectors == skip_gram.train_vectors(batches.astype(np.int32), 10, 60, 16)).all()


@pytest.mark.slow
def test_its_features_predict_unseen_plans_as_well_as_gensims(grid, monkeypatch):
    pytest.importorskip("gensim")
    learner = Learner(open_trips(grid), simulations=256)
    rows, profiles = learner.read_profiles()
    truth = learner.probes.read(rows)

    def measure_error():
        """Predict each trip's gains by its nearest in a random twentieth of the trips."""
        vectors = embedding.learn_features(profiles, learner.weights[rows], report_nothing)
        rng, errors = np.random.default_rng(0), []
        for _ in range(20):
            known = rng.choice(len(rows), len(rows) // 20, replace=False)
            errors.append(np.abs(truth - truth[known[KDTree(vectors[known]).query(vectors)[1]]]))
        return np.mean(errors)

    theirs = measure_error()
    use_gensim(monkeypatch, False)
    ours = measure_error()
    monkeypatch.setattr(skip_gram, "_train_on_walks", lambda *args: None)
    untrained = measure_error()
    assert ours < 1.05 * theirs
    assert ours < 0.7 * untrained


def test_a_store_keeps_the_two_trainers_features_and_samples_apart(store, monkeypatch):
    trips = open_trips(make_random_study(3, measure="linear"), store)
    use_gensim(monkeypatch, False)
    for kind in ("learned", "geometric"):
        Learner(trips, kind, cache=trips.cache).draw_sample("uniform", 5, k=1, seed=0)
    assert Learner(trips, cache=trips.cache).has_sample("uniform", 5, k=1, seed=0)

    use_gensim(monkeypatch, True)
    other = Learner(trips, cache=trips.cache)
    assert not other.has_features()
    assert not other.has_sample("uniform", 5, k=1, seed=0)
    assert other.list_missing_batches() == []  # the simulations serve both
    assert Learner(trips, "geometric", cache=trips.cache).has_features()
