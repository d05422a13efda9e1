"""The suite's instances. Never tune on `held-out`: move an instance to `once-held-out` first."""

import os
import subprocess
import sys
import tarfile
from functools import lru_cache
from io import BytesIO
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import NamedTuple

import lanewise
from benchmarks.common import CITIES, ROOT, find_data, load_study
from lanewise.cache import cache_dir
from lanewise.rating import price_study
from lanewise.rating.works.cost_books import load_cost_book
from lanewise.study.sheets.money import read_cost

FIRST_RELEASE = "90cb5e7"
OLD_IMPORT = "Porto Alegre 0.1.0"  # as the first release imports it, which leaves many islands
IMPORT_AND_SAVE = "import sys, lanewise as l; l.save(l.import_study(*sys.argv[1:3]), sys.argv[3])"


class Instance(NamedTuple):
    city: str
    budget: float | str  # lane-km, or money such as "3m"
    rider: str = "adult"

    @property
    def is_priced(self) -> bool:
        return isinstance(self.budget, str)

    @property
    def name(self) -> str:
        budget = self.budget if self.is_priced else f"{self.budget}km"
        return f"{self.city} {budget} {self.rider}".lower().replace(" ", "-")

    def load(self) -> lanewise.Study:
        return _load_city(self.city, self.is_priced)

    def read_budget(self) -> float:
        return read_cost(self.budget, self.load().settings.cost_unit)


PARTS = {
    "tuning": (
        Instance("Washington", 10),
        Instance("Washington", 50, "child"),
        Instance("Washington", "20m"),
        Instance("Porto Alegre", 40),
        Instance("Porto Alegre", "3m", "child"),
        Instance("Newport", 10, "child"),
        Instance("Newport", 40),
        Instance("Newport", "15m"),
        Instance("Columbus", 10),
        Instance("Columbus", "5m", "child"),
        Instance("Toronto", 15),
        Instance("Toronto", 40, "child"),
    ),
    "held-out": (
        Instance("Washington", 40),
        Instance("Washington", "8m", "child"),
        Instance("Porto Alegre", 10, "child"),
        Instance("Porto Alegre", "4m"),
        Instance("Porto Alegre", "25m", "child"),
        Instance("Newport", 8),
        Instance("Newport", "3m", "child"),
        Instance("Columbus", 40),
        Instance("Columbus", 50, "child"),
        Instance("Columbus", "20m"),
        Instance("Toronto", 20, "child"),
        Instance("Toronto", 60),
    ),
    "once-held-out": (Instance("Washington", "3m", "child"), Instance("Porto Alegre", "20m")),
    "old-import": (Instance(OLD_IMPORT, 15),),
}


@lru_cache(1)
def _load_city(city: str, is_priced: bool) -> lanewise.Study:
    """Import a city once, into the user's cache. Delete that folder when importing changes."""
    if city == "Toronto":
        return load_study("toronto")
    folder = cache_dir() / "suite" / f"{city}{' priced' * is_priced}".lower().replace(" ", "-")
    if not (folder / "study.json").exists():
        folder.parent.mkdir(parents=True, exist_ok=True)
        if city == OLD_IMPORT:
            _import_as_first_release(_find_files("Porto Alegre"), folder)
        elif is_priced:
            book = load_cost_book("uk" if city == "Newport" else "us")
            lanewise.save(price_study(_load_city(city, False), book), folder)
        else:
            lanewise.save(lanewise.import_study(*_find_files(city)), folder)
    return lanewise.load(folder)


def _find_files(city: str) -> list[Path]:
    folder, *files = CITIES[city]
    return [find_data(f"cities/{folder}/{file}") for file in files]


def _import_as_first_release(files: list[Path], folder: Path) -> None:
    archive = subprocess.run(
        ["git", "archive", FIRST_RELEASE, "engine"], cwd=ROOT, capture_output=True, check=False
    )
    if archive.returncode:
        sys.exit(f"This instance needs commit {FIRST_RELEASE}. Run it in a full git clone.")
    with TemporaryDirectory() as code, tarfile.open(fileobj=BytesIO(archive.stdout)) as tar:
        tar.extractall(code, filter="data")
        subprocess.run(
            [sys.executable, "-c", IMPORT_AND_SAVE, *files, folder],
            env={**os.environ, "PYTHONPATH": str(Path(code) / "engine")},
            check=True,
        )
