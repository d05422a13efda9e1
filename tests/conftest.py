import gc
import os
from pathlib import Path

import pytest

import lanewise

DATA = Path(__file__).resolve().parents[2] / "shared" / "data"

# Or each process's idle BLAS threads spin on the cores that the others need.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
gc.set_threshold(50_000)  # as in the server: most objects die before they are first looked at


@pytest.hookimpl(trylast=True)  # once `-m` has made its choice
def pytest_collection_modifyitems(config, items):
    """Keep each file in one process, to make its fixtures once. Long groups go first."""
    if not hasattr(config, "workerinput"):
        return
    groups, long = {}, set()
    for item in items:
        is_slow = bool(item.get_closest_marker("slow"))
        if not (named := item.get_closest_marker("xdist_group")):
            item.add_marker(pytest.mark.xdist_group(item.nodeid.partition(".py")[0]))
        elif named.args == ("browser",) and is_slow:  # as one group they would outlast the rest
            item.add_marker(pytest.mark.xdist_group("slow"))
        groups[item] = frozenset(mark.args for mark in item.iter_markers("xdist_group"))
        if named or is_slow:
            long.add(groups[item])
    items.sort(key=lambda item: (("browser",) not in groups[item], groups[item] not in long))


def pytest_collection_finish(session):
    gc.freeze()  # or every full collection walks all that the test modules imported


def skip_without(what, *, found):
    """Skip when a service or browser is absent, unless the run allows no skips."""
    if found:
        return
    if os.environ.get("LANEWISE_TEST_NO_SKIPS"):
        pytest.fail(f"{what} is required in this run")
    pytest.skip(f"needs {what}")


@pytest.fixture(scope="session")
def data():
    if not DATA.is_dir():
        pytest.skip("needs the reference data in ../shared/data")
    return DATA


@pytest.fixture(scope="session")
def grid(data):
    return lanewise.load(data / "grid")


@pytest.fixture(scope="session")
def toronto(data):
    return lanewise.load(data / "toronto")
