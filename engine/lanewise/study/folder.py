"""Reading and writing study folders."""

import csv
import json
import os
import re
import shutil
import uuid
from dataclasses import fields
from os import PathLike
from pathlib import Path
from typing import Any

import pandas as pd

from lanewise.errors import StudyError
from lanewise.study.columns import COLUMNS, FACT_TABLES, name_file
from lanewise.study.model import Study, build_study, list_tables, make_empty_table
from lanewise.study.settings import OPTIONAL, Settings, write_settings
from lanewise.study.sheets.cells import PLAIN_NUMBER, loosen_name, spell_number
from lanewise.study.sheets.tables import read_table
from lanewise.study.sheets.text import decode_text
from lanewise.writing import writing

FORMATS = (1, 2)  # 2 adds the tables of facts; a study without them is still saved as 1
TABLE_SUFFIXES = (".csv", ".tsv", ".txt", ".xlsx", ".xls", ".ods")
# The OPTIONAL settings lie under this key, as a study.json may have keys of their names already.
CHOICES = "scoring_choices"
KEYS = [field.name for field in fields(Settings) if field.name not in OPTIONAL]

# A save over an existing folder is complete once its files are in PENDING. They are then moved
# up one by one, and until the last has moved `load` reads from there first.
PENDING = ".pending"
NO_TRIPS = "no-trips"

# Text that a spreadsheet would run is saved behind an apostrophe, which loading takes off.
FORMULA = re.compile(r"['\s]*[=+\-@]")


def load(folder: str | PathLike[str]) -> Study:
    """Read and check a study folder.

    Args:
        folder: The folder that holds study.json.
    """
    path = Path(folder)
    if path.is_file() and path.name.casefold() == "study.json":
        path = path.parent
    if not path.is_dir():
        raise StudyError(f"{path} is not a folder. Give the folder that holds study.json.")
    described = _find_file(path, "study", (".json",))
    if described is None:
        raise StudyError(
            f"{path} has no study.json. Give a study folder, or make one with `lanewise import`."
        )
    version, given = _read_json(described)
    tables = {}
    for name in COLUMNS:
        if name in (*FACT_TABLES, "destinations") and version == 1:
            continue
        found = _find_file(path, name_file(name), TABLE_SUFFIXES)
        if name in ("destinations", "collisions") and found is None:
            continue
        if name == "trips" and (found is None or (path / PENDING / NO_TRIPS).exists()):
            continue
        if found is None:
            raise StudyError(f"The study has no {name}.csv. Add it beside study.json.")
        tables[name] = _read_study_table(found, name)
    return build_study(_make_settings(given, tables["zones"]), **tables)


def save(study: Study, folder: str | PathLike[str]) -> None:
    """Write a study folder that `load` reads back the same: all of it, or none of it.

    Args:
        study: The city.
        folder: Where to write it. It is made if need be, and other files in it are left alone.
    """
    path = Path(folder)
    exists = path.exists()
    if exists and not path.is_dir():
        raise StudyError(f"{path} is a file. Give a folder to save the study in.")
    draft = (path if exists else path.parent) / f".saving-{uuid.uuid4().hex}"
    with writing("The study", path):
        draft.mkdir(parents=True)
        try:
            had_collisions = exists and _find_file(path, name_file("collisions"), TABLE_SUFFIXES)
            _write_files(study, draft, ["collisions"] if had_collisions else [])
            if exists:
                if study.trips is None:
                    (draft / NO_TRIPS).touch()
                _finish_save(path)
            draft.rename(path / PENDING if exists else path)
        finally:
            shutil.rmtree(draft, ignore_errors=True)
        _finish_save(path)


def _write_files(study: Study, folder: Path, stale: list[str]) -> None:
    settings = write_settings(study.settings)
    if chosen := {key: settings.pop(key) for key in OPTIONAL if key in settings}:
        settings[CHOICES] = chosen
    extra = {k: v for k, v in settings.pop("extra").items() if k not in {"format", *settings}}
    version = 1 if study.link_facts is None else 2
    text = json.dumps({"format": version, **settings, **extra}, indent=2, ensure_ascii=False)
    (folder / "study.json").write_text(text + "\n", encoding="utf-8", newline="\n")
    # The file of a table that the study lacks is emptied, so that an earlier save's rows go.
    blank = {name: make_empty_table(name) for name in stale + ["destinations"] * (version == 2)}
    for name, table in (blank | list_tables(study)).items():
        columns = [
            [_guard(str(field)), *map(_guard, cells.astype("str").fillna("").tolist())]
            for field, cells in table.items()
        ]
        with (folder / f"{name_file(name)}.csv").open("w", encoding="utf-8", newline="") as file:
            csv.writer(file).writerows(zip(*columns, strict=True))
    for written in folder.iterdir():
        with written.open("ab") as stored:
            os.fsync(stored.fileno())


def _finish_save(path: Path) -> None:
    pending = path / PENDING
    if not pending.is_dir():
        return
    if (pending / NO_TRIPS).exists():
        while stale := _find_file(path, "trips", TABLE_SUFFIXES):
            stale.unlink()
        (pending / NO_TRIPS).unlink()
    for file in sorted(pending.iterdir()):
        file.replace(path / file.name)
    pending.rmdir()


def _guard(text: str) -> str:
    return f"'{text}" if FORMULA.match(text) and not PLAIN_NUMBER.fullmatch(text) else text


def _unguard(text: str) -> str:
    return text[1:] if text.startswith("'") and FORMULA.match(text) else text


def _find_file(folder: Path, stem: str, suffixes: tuple[str, ...]) -> Path | None:
    usual = stem + suffixes[0]
    others = {file.name.casefold(): file for file in sorted(folder.iterdir())}
    choices = [folder / PENDING / usual, folder / usual, *(others.get(stem + s) for s in suffixes)]
    return next((file for file in choices if file and file.is_file()), None)


def _read_study_table(path: Path, name: str) -> pd.DataFrame:
    known = COLUMNS[name]
    table = read_table(path, expected=known)
    columns = {}
    for field, cells in table.rows.items():
        field = str(field)
        if field in known:
            is_amount = known[field].kind in ("number", "whole", "flag")
        else:
            is_amount = (name == "zones" or table.decimal == ",") and table.holds_numbers(field)
        if is_amount:
            spelled = table.spell_numbers(field)
            is_flag = field in known and known[field].kind == "flag"
            cells = spelled.mask(cells.isin(["x", "X"]), "1") if is_flag else spelled
        elif "\n'" in "\n" + "\n".join(cells.tolist()):
            cells = cells.map(_unguard)
        columns[_unguard(field)] = cells
    return pd.DataFrame(columns)


def _read_json(path: Path) -> tuple[int, dict[str, Any]]:
    """Return the format's version, and the other keys."""
    text, _ = decode_text(path.read_bytes(), path.name)
    try:
        given = json.loads(text)
    except json.JSONDecodeError as error:
        raise StudyError(
            f"study.json, line {error.lineno}, column {error.colno}: this is not valid JSON "
            f"({error.msg}). Look for a missing quote or a stray comma."
        ) from None
    except (RecursionError, ValueError):
        given = None
    if not isinstance(given, dict):
        raise StudyError('study.json must hold one object, like {"format": 1, "name": "My city"}.')
    usual = {loosen_name(key): key for key in ("format", *KEYS)}
    given = {usual.get(loosen_name(key), key): value for key, value in given.items()}
    version = _read_number(given.pop("format", None))
    if isinstance(version, int | float) and version > FORMATS[-1]:
        raise StudyError(
            f"study.json has format {version:g}, from a newer Lanewise. This one reads up to "
            f"format {FORMATS[-1]}, so upgrade Lanewise to open the study."
        )
    if version not in FORMATS:
        raise StudyError(
            f"study.json: 'format' is {version!r}. Give it \"format\": 1, or 2 if the folder "
            "has link_facts.csv."
        )
    return int(version), given


def _read_number(value: Any) -> Any:
    if isinstance(value, str) and (spelled := spell_number(value.strip(), ".")):
        value = float(spelled)
    return int(value) if isinstance(value, float) and value.is_integer() else value


def _make_settings(given: dict[str, Any], zones: pd.DataFrame) -> Settings:
    keys = {*KEYS} - {"extra"}
    known = {key: given[key] for key in keys if given.get(key) is not None}
    if isinstance(chosen := given.get(CHOICES), dict) and chosen and {*chosen} <= {*OPTIONAL}:
        known |= chosen
        keys.add(CHOICES)
    if "name" not in known:
        raise StudyError('study.json has no \'name\'. Add one, like "name": "My city".')
    if "jobs" not in zones:
        known.setdefault("opportunity", "population")
    if "population" not in zones:
        known.setdefault("origin_weight", "equal")
    for key, value in known.items():
        if key in ("minutes", "max_lts"):
            known[key] = _read_number(value)
        elif key in ("measure", "origin_weight") and isinstance(value, str):
            known[key] = value.strip().casefold()
        elif key == "opportunity" and isinstance(value, str) and value not in zones:
            known[key] = next(
                (c for c in zones if loosen_name(str(c)) == loosen_name(value)), value
            )
    try:
        return Settings(**known, extra={k: v for k, v in given.items() if k not in keys})
    except StudyError as error:
        raise StudyError(f"study.json: {error}") from None
