"""A new user's first commands, in a fresh clone with empty caches: Newport's raw files to a PDF.

It clones the last commit, and installs from the package index that pip is set to use.
"""

import argparse
import os
import subprocess
import sys
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

from benchmarks.common import (
    BASE_PYTHON,
    ROOT,
    exit_if_missed,
    find_data,
    judge,
    print_table,
    time_once,
)

MOST_SECONDS = 600
CACHES = ("LANEWISE_CACHE_DIR", "PIP_CACHE_DIR", "UV_CACHE_DIR", "npm_config_cache")


def time_steps(scratch: Path, out: Path) -> Iterator[tuple[str, str]]:
    city, clone, study = find_data("cities/newport"), scratch / "lanewise", scratch / "newport"
    files = "--streets", city / "newport.osm.pbf", "--zones", city / "output_areas_2021.gpkg"
    plan = out / "plan.json"
    run = BASE_PYTHON, clone / "run"
    steps = {
        "Clone": ("git", "clone", "--quiet", ROOT, clone),
        "Install and compile": (*run, "--help"),
        "Import, with prices": (*run, "import", *files, "--costs", "uk", "--out", study),
        "Plan for 5 million": (*run, "plan", study, "--budget", "5m", "--out", plan),
        "Range": (*run, "sensitivity", study, "--plan", plan),
        "PDF": (*run, "report", study, "--plan", plan, "--out", out / "report.pdf"),
    }
    env, total = os.environ | {name: str(scratch / name) for name in CACHES}, 0.0
    env.pop("PYTHONPATH", None)
    for name, command in steps.items():
        words = list(map(str, command))
        took = time_once(partial(subprocess.run, words, env=env, stdout=sys.stderr, check=True))
        total += took
        yield name, f"{took:.0f}"
    yield "In all", judge(f"{total:.0f}", total < MOST_SECONDS, "ten minutes from a fresh clone")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--out", type=Path, help="A folder in which to keep the plan and the PDF.")
    out = parser.parse_args().out
    with TemporaryDirectory() as scratch:
        rows = list(time_steps(Path(scratch), (out or Path(scratch)).resolve()))
    print_table("From a fresh clone", ("Step", "Seconds"), rows)
    exit_if_missed()


if __name__ == "__main__":
    main()
