"""A worker and its GPU. NumPy stands in for CuPy, and fails while a file says so."""

import os
import sys
from types import SimpleNamespace

import numpy as np
import pytest

from lanewise import LanewiseError
from lanewise.learn import device
from lanewise_backend.store.tables import Job
from lanewise_worker.app import _choose_device
from tests.services import Worker, wait_for

CUPY = """
from pathlib import Path
from numpy import float32, sum
import numpy

def asarray(*given, **options):
    if Path(__file__).with_name("broken").exists():
        raise RuntimeError("cudaErrorInsufficientDriver")
    return numpy.asarray(*given, **options)
"""


def lack_driver(*_, **__):
    raise RuntimeError("cudaErrorInsufficientDriver")


STAND_INS = {
    "works": (np, None),
    "not installed": (None, "'gpu' extra"),
    "no driver": (SimpleNamespace(asarray=lack_driver, float32=0), "InsufficientDriver"),
    "no compiler": (SimpleNamespace(**{**vars(np), "sum": lack_driver}), "cannot compute"),
    "wrong answers": (SimpleNamespace(**{**vars(np), "sum": np.max}), "wrong answers"),
}


@pytest.mark.parametrize("name", STAND_INS)
@pytest.mark.parametrize(("queue", "asked"), [("gpu", ""), ("default", "gpu")])
def test_only_a_gpu_that_computes_is_used(monkeypatch, request, caplog, name, queue, asked):
    cupy, words = STAND_INS[name]
    request.addfinalizer(device._open_gpu.cache_clear)
    monkeypatch.setitem(sys.modules, "cupy", cupy)
    monkeypatch.setenv("LANEWISE_DEVICE", asked)
    assert _choose_device(queue) == ("default" if words else queue)
    assert device.find_device().threaded == bool(words)
    if words:
        assert words in caplog.text
        monkeypatch.setenv("LANEWISE_DEVICE", "gpu")
        with pytest.raises(LanewiseError, match=words):
            device.find_device()


@pytest.mark.parametrize("deployment", ["embedded"], indirect=True)
@pytest.mark.slow
def test_a_worker_that_loses_its_gpu_leaves_and_comes_back_without(
    deployment, client, sessions, tmp_path
):
    def count_workers():
        health = client.get("/health").json()
        return health["workers"], health["gpu_workers"]

    (tmp_path / "cupy.py").write_text(CUPY)
    worker, command = Worker(deployment), [sys.executable, "-m", "lanewise_worker", "--queue=gpu"]
    env = {**worker.env, "PYTHONPATH": f"{tmp_path}{os.pathsep}{os.environ.get('PYTHONPATH', '')}"}
    try:
        worker.launch(command, env=env)
        wait_for(lambda: count_workers() == (0, 1))
        (tmp_path / "broken").touch()
        with sessions.begin() as session:
            session.add(Job(id="waiting", kind="embed", arguments={}))
        wait_for(lambda: worker.process.poll() is not None)
        with sessions() as session:
            assert (session.get(Job, "waiting").state, count_workers()) == ("queued", (0, 0))
        worker.env["CUDA_VISIBLE_DEVICES"] = ""
        worker.start("--gpu")
        wait_for(lambda: count_workers() == (1, 0))
        assert "will compute on the processor" in worker.log()
        wait_for(lambda: client.get("/jobs/waiting").json()["attempts"] == 1, seconds=60)
    finally:
        worker.stop()
