"""How long users wait: for `--help`, for their first plan, and whether memory creeps.

Name any of help, first and memory to run only those. `--study` replaces the studies.
"""

import argparse
import io
import os
import re
import subprocess
import sys
import tarfile
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory

import lanewise
from benchmarks.common import (
    ROOT,
    exit_if_missed,
    find_data,
    judge,
    peak_gigabytes,
    print_table,
    time_once,
)

FIRST_RELEASE = "90cb5e7"
PACKAGES = ("engine", "backend", "worker")
LANEWISE = [sys.executable, "-P", "-m", "lanewise_backend"]
MOST_HELP, MOST_FIRST_PLAN, MOST_CREEP = 0.2, 1.5, 1.1  # the aims for the three ratios


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", default=["help", "first", "memory"])
    parser.add_argument("--study", type=Path, action="append")
    parser.add_argument("--searches", type=int, default=100)
    parser.add_argument("--moves", type=int, default=200, help="in each search")
    given = parser.parse_args()
    with TemporaryDirectory() as name:
        if "help" in given.parts:
            compare_help(Path(name))
        if "first" in given.parts:
            compare_first_plans(Path(name), given.study or make_studies(Path(name)), given.moves)
    if "memory" in given.parts:
        follow_memory((given.study or [find_data("toronto")])[0], given.searches, given.moves)
    exit_if_missed()


def run(*command: object, **env: str) -> tuple[float, float]:
    """Return a command's seconds on the clock, and on the processor."""
    words, before = list(map(str, command)), os.times()
    took = time_once(
        lambda: subprocess.run(words, env=os.environ | env, check=True, stdout=subprocess.DEVNULL)
    )
    after = os.times()
    return took, sum(after[2:4]) - sum(before[2:4])


def compare_help(folder: Path) -> None:
    packed = subprocess.check_output(["git", "archive", FIRST_RELEASE, *PACKAGES], cwd=ROOT)
    with tarfile.open(fileobj=io.BytesIO(packed)) as archive:
        archive.extractall(folder / "old", filter="data")
    times: dict[Path, list[tuple[float, float]]] = {folder / "old": [], ROOT: []}
    for root in times:
        run(sys.executable, "-m", "compileall", "-q", *(root / part for part in PACKAGES))
    for _ in range(5):  # in turns, as the machine's speed drifts
        for root, taken in times.items():
            path = os.pathsep.join(str(root / part) for part in PACKAGES)
            taken.append(run(*LANEWISE, "--help", PYTHONPATH=path))
    rows = []
    for at, label in enumerate(("Clock", "Processor")):
        old, new = (median(each[at] for each in taken) for taken in times.values())
        ratio = judge(f"{new / old:.2f}", new / old <= MOST_HELP, "--help")
        rows.append((label, f"{old:.2f}", f"{new:.2f}", ratio))
    print_table("lanewise --help, in seconds", ("Time", "0.1.0", "This version", "Ratio"), rows)


def make_studies(folder: Path) -> list[Path]:
    """Return two studies of format 1, and an imported one in lane-km and in money."""
    city = find_data("cities/newport")
    study = lanewise.import_study(city / "newport.osm.pbf", city / "output_areas_2021.gpkg")
    lanewise.save(study, folder / "newport")
    lanewise.save(lanewise.update_study(study, costs="uk"), folder / "newport-money")
    return [find_data("grid"), find_data("toronto"), folder / "newport", folder / "newport-money"]


def choose_budget(study: lanewise.Study, projects: int) -> float:
    return projects * float(study.projects["cost"].median())


def compare_first_plans(folder: Path, studies: list[Path], moves: int) -> None:
    """Each study's first plan starts from the cache as set-up left it."""
    cache = folder / "cache"
    took, _ = run(*LANEWISE, "compile", LANEWISE_CACHE_DIR=str(cache))
    ready, rows = set(cache.glob("machine-code/*")), []
    for study in studies:
        budget = choose_budget(lanewise.load(study), 8)
        command = [*LANEWISE, "plan", study, "--budget", budget, "--iterations", moves]
        first, second = (run(*command, LANEWISE_CACHE_DIR=str(cache))[0] for _ in range(2))
        late = set(cache.glob("machine-code/*")) - ready
        for file in late:
            file.unlink()
        ratio = judge(f"{first / second:.2f}", first / second <= MOST_FIRST_PLAN, study.name)
        rows.append((study.name, f"{first:.1f}", f"{second:.1f}", ratio, len(late)))
    header = ("Study", "First, s", "Second, s", "Ratio", "Kernels compiled late")
    print_table(f"lanewise plan, after compiling for {took:.0f} s", header, rows)
    missed = list_kernels() - {file.name.rpartition("-")[0] for file in ready}
    print("\nKernels that set-up leaves to their first use:", ", ".join(sorted(missed)) or "none")


def list_kernels() -> set[str]:
    sources = "".join(path.read_text("utf-8") for path in ROOT.glob("engine/**/*.py"))
    return set(re.findall(r"^@(?:kernel|compiled)\ndef (\w+)", sources, re.M))


def follow_memory(study: Path, searches: int, moves: int) -> None:
    with ProcessPoolExecutor(1, get_context("spawn")) as pool:
        peaks = pool.submit(list_peaks, study, searches, moves).result()
    early, last = peaks[:10][-1], peaks[-1]
    header = ("Study", "First ten, GB", f"All {searches}, GB", "Ratio")
    ratio = judge(f"{last / early:.2f}", last / early <= MOST_CREEP, "memory")
    row = (study.name, f"{early:.3f}", f"{last:.3f}", ratio)
    print_table("The most memory held by one process's searches", header, [row])


def list_peaks(folder: Path, searches: int, moves: int) -> list[float]:
    study, peaks = lanewise.load(folder), []
    for seed in range(searches):
        lanewise.plan(study, choose_budget(study, 4 + 3 * (seed % 10)), iterations=moves, seed=seed)
        peaks.append(peak_gigabytes())
    return peaks


if __name__ == "__main__":
    main()
