import sys

import array_api_strict
import numpy as np
import pytest
from scipy.spatial.distance import cdist

from lanewise import SAMPLERS, LanewiseError
from lanewise.learn import device, nearest, samplers
from lanewise.learn.device import Device
from lanewise.learn.followers import report_nothing


def use(monkeypatch, chosen):
    for module in (nearest, samplers):
        monkeypatch.setattr(module, "find_device", lambda: chosen)


@pytest.mark.parametrize("xp", [np, array_api_strict])
@pytest.mark.parametrize("count", [1, 3, 50])
def test_neighbours_match_scipy_in_any_namespace_and_small_chunks(monkeypatch, xp, count):
    use(monkeypatch, Device(xp, chunk=500, threaded=xp is np))
    rng = np.random.default_rng(count)
    points, among = rng.normal(size=(90, 5)), rng.normal(size=(20, 5))
    found, apart = nearest.find_nearest(points, among, count), cdist(points, among)
    assert (found.rows == np.argsort(apart)[:, :count]).all()
    assert found.distances == pytest.approx(np.sort(apart)[:, :count], abs=1e-4)


@pytest.mark.parametrize("sampler", SAMPLERS)
def test_samplers_use_only_the_array_standard(monkeypatch, sampler):
    points = np.random.default_rng(0).normal(size=(60, 3)).astype(np.float32)
    chosen = []
    for xp in (np, array_api_strict):
        use(monkeypatch, Device(xp, threaded=False))
        options = {"k": 1, "rng": np.random.default_rng(1), "report": report_nothing}
        chosen.append(samplers.choose_followers(sampler, points, np.ones(60), 5, **options))
    assert chosen[0].tolist() == chosen[1].tolist()


def test_searching_by_cells_finds_nearly_every_neighbour(monkeypatch):
    use(monkeypatch, Device(np, exact_pairs=0))
    monkeypatch.setattr(nearest, "POINTS_AT_ONCE", 700)
    rng = np.random.default_rng(0)
    points, among = rng.random((1500, 4)), rng.random((1500, 4))
    found, apart = nearest.find_nearest(points, among, 2), cdist(points, among)
    assert (found.rows == np.argsort(apart)[:, :2]).mean() > 0.98
    assert found.distances == pytest.approx(np.take_along_axis(apart, found.rows, 1), abs=1e-3)


@pytest.mark.parametrize(("asked", "words"), [("gpu", "'gpu' extra"), ("tpu", "cpu or gpu")])
def test_a_device_that_is_not_there_is_named(monkeypatch, asked, words):
    monkeypatch.setenv("LANEWISE_DEVICE", asked)
    monkeypatch.setitem(sys.modules, "cupy", None)
    with pytest.raises(LanewiseError, match=words):
        device.find_device()
