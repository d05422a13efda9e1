"""Set-up leaves a plan nothing to compile, and a search leaves no memory behind."""

import platform
import subprocess
import sys
from pathlib import Path

import pytest

import lanewise
from lanewise.access.memory import count_own_memory

AFTER_REHEARSALS = """
import pathlib, sys
import lanewise
from lanewise import precompile
from lanewise.analysis.demand import route_flows
from lanewise.kernel_cache import KernelCache
from tests.ingest.maps import write_town

# Numba asks the cache whenever it meets a kernel with new types of argument.
asked, load = [], KernelCache.load_overload
KernelCache.load_overload = lambda self, *given: asked.append(self._name) or load(self, *given)
for rehearse in precompile.REHEARSALS:
    rehearse()
assert "make_moves" in asked, asked
asked.clear()

files = write_town(pathlib.Path(sys.argv[1]))
imported = [lanewise.import_study(*files, costs=costs) for costs in ("lane-km", "uk")]
for study in (*imported, lanewise.load(sys.argv[2])):
    result = lanewise.plan(study, 3 * study.projects["cost"].median(), iterations=50)
    route_flows(study)
assert result.gain > 0 and not asked, asked
"""


@pytest.mark.slow
def test_rehearsals_compile_all_that_a_first_plan_needs(data, tmp_path):
    command = [sys.executable, "-c", AFTER_REHEARSALS, tmp_path, data / "grid"]
    subprocess.run(command, cwd=Path(__file__).parents[1], check=True)


@pytest.mark.skipif(platform.libc_ver()[0] != "glibc", reason="needs glibc's allocator")
def test_a_search_gives_freed_memory_back():
    town = lanewise.make_demo_town(blocks=6)
    lanewise.plan(town, 1, iterations=2)
    blocks = [b"x" * (50_000 + number) for number in range(3000)]
    del blocks[::2]  # gaps between blocks in use, which glibc keeps: 75 MB
    before = count_own_memory()
    lanewise.plan(town, 1, iterations=2)
    assert count_own_memory() < before - 30e6
