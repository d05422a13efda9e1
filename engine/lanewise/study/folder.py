"""Reading and writing study folders."""

import json
from dataclasses import asdict, fields
from os import PathLike
from pathlib import Path

import pandas as pd

from lanewise.errors import StudyError
from lanewise.study.checks import COLUMNS
from lanewise.study.model import Study, build_study
from lanewise.study.settings import Settings

FORMAT = 1


def load(folder: str | PathLike[str]) -> Study:
    """Read and check a study folder."""
    path = Path(folder)
    if not path.is_dir():
        raise StudyError(f"{path} is not a folder. Give the folder that holds study.json.")
    tables = {
        name: _read_table(path / f"{name}.csv")
        for name in COLUMNS
        if name != "trips" or (path / "trips.csv").exists()
    }
    return build_study(_read_settings(path / "study.json", tables["zones"]), **tables)


def save(study: Study, folder: str | PathLike[str]) -> None:
    """Write a study folder that `load` reads back the same."""
    path = Path(folder)
    path.mkdir(parents=True, exist_ok=True)
    settings = asdict(study.settings)
    extra = settings.pop("extra")
    text = json.dumps({"format": FORMAT, **settings, **extra}, indent=2, ensure_ascii=False)
    (path / "study.json").write_text(text + "\n", encoding="utf-8")
    for name in COLUMNS:
        table = getattr(study, name)
        if table is None:
            (path / f"{name}.csv").unlink(missing_ok=True)
        else:
            table.to_csv(path / f"{name}.csv", index=False)


def _read_table(path: Path) -> pd.DataFrame:
    if not path.is_file():
        raise StudyError(f"The study has no {path.name}. Add it beside study.json.")
    table = pd.read_csv(path, dtype=str, keep_default_na=False)
    table.index += 2
    return table


def _read_settings(path: Path, zones: pd.DataFrame) -> Settings:
    given = json.loads(path.read_bytes())
    if given.pop("format", None) != FORMAT:
        raise StudyError(f"study.json: 'format' must be {FORMAT}.")
    if "jobs" not in zones:
        given.setdefault("opportunity", "population")
    if "population" not in zones:
        given.setdefault("origin_weight", "equal")
    keys = {field.name for field in fields(Settings)} - {"extra"}
    known = {key: given.pop(key) for key in keys if key in given}
    return Settings(**known, extra=given)
