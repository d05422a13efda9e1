"""Studies into the database, and whole again out of it."""

import hashlib
import json
from collections.abc import Iterator
from dataclasses import asdict
from math import isfinite
from typing import Any

import pandas as pd
from sqlalchemy import Table, insert, select
from sqlalchemy.exc import IntegrityError
from sqlalchemy.orm import Session

from lanewise import Study, StudyError
from lanewise.study import Settings
from lanewise_backend.errors import NotFoundError
from lanewise_backend.store.derived import derive_columns, summarize
from lanewise_backend.store.tables import STUDY_TABLES, Member, StudyRecord

ROWS_AT_ONCE = 20_000
NO_SUCH_STUDY = "There is no such study. It may have been deleted; choose another."


def store_study(
    session: Session, study: Study, *, owner_id: str | None = None
) -> tuple[StudyRecord, bool]:
    """Commit a study in one transaction. Return its record, and False if this owner had it."""
    contents = study.digest.encode() + _encode_settings(study) + (owner_id or "").encode()
    fingerprint = hashlib.sha256(contents).hexdigest()
    same = select(StudyRecord).where(StudyRecord.fingerprint == fingerprint)
    if stored := session.scalar(same):
        return stored, False
    frames = {
        table: frame for table in STUDY_TABLES if (frame := getattr(study, table.name)) is not None
    }
    derived = derive_columns(study)
    record = StudyRecord(
        name=study.settings.name.replace("\0", ""),
        fingerprint=fingerprint,
        settings=asdict(study.settings),
        columns={
            table.name: [[field, str(dtype)] for field, dtype in frame.dtypes.items()]
            for table, frame in frames.items()
        },
        summary=summarize(study),
    )
    session.add(record)
    try:
        session.flush()
    except IntegrityError:  # someone is storing the same study at this moment
        session.rollback()
        return session.scalars(same).one(), False
    if owner_id:
        session.add(Member(study_id=record.id, user_id=owner_id, role="owner"))
    for table, frame in frames.items():
        for rows in _make_rows(table, frame, derived.get(table.name, {})):
            session.execute(insert(table).values(study_id=record.id), rows)
    session.commit()
    return record, True


def read_study(session: Session, record: StudyRecord) -> Study:
    """Return the study as it was stored: the same rows, columns, order and types."""
    frames = {
        table.name: _read_frame(session, table, record)
        for table in STUDY_TABLES
        if table.name in record.columns
    }
    if not session.scalar(select(StudyRecord.id).where(StudyRecord.id == record.id)):
        raise NotFoundError(NO_SUCH_STUDY)  # deleted between two of the reads above
    return Study(Settings(**record.settings), **frames)


def _encode_settings(study: Study) -> bytes:
    try:
        settings = asdict(study.settings)
        return json.dumps(settings, sort_keys=True, allow_nan=False, ensure_ascii=False).encode()
    except ValueError as error:
        raise StudyError(
            "study.json holds NaN, Infinity or a broken character. Remove it."
        ) from error


def _has_column(table: Table, field: str) -> bool:
    return field in table.c and "in_file" in table.c[field].info


def _make_rows(
    table: Table, frame: pd.DataFrame, derived: dict[str, Any]
) -> Iterator[list[dict[str, Any]]]:
    for start in range(0, len(frame), ROWS_AT_ONCE):
        part = frame.iloc[start : start + ROWS_AT_ONCE]
        columns = {field: cells[start : start + len(part)] for field, cells in derived.items()}
        columns["position"] = range(start, start + len(part))
        extra = {}
        for field in part:
            cells = part[field].astype(object).where(part[field].notna(), None).tolist()
            if not _has_column(table, str(field)):
                # JSON has no infinity, but its text reads back as one.
                extra[field] = [
                    str(c) if isinstance(c, float) and not isfinite(c) else c for c in cells
                ]
            elif any(isinstance(cell, str) and "\0" in cell for cell in cells):
                raise StudyError(
                    f"{table.name}.csv, field '{field}': a cell holds a NUL character. "
                    "Save the file again as CSV UTF-8."
                )
            else:
                columns[str(field)] = cells
        if extra:
            columns["extra"] = _list_rows(extra)
        yield _list_rows(columns)


def _list_rows(columns: dict[Any, Any]) -> list[dict[str, Any]]:
    return [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]


def _read_frame(session: Session, table: Table, record: StudyRecord) -> pd.DataFrame:
    dtypes = dict(record.columns[table.name])
    own = [field for field in dtypes if _has_column(table, field)]
    query = select(*(table.c[field] for field in own), table.c.extra)
    rows = session.execute(query.where(table.c.study_id == record.id).order_by("position")).all()
    columns = {}
    for field, dtype in dtypes.items():
        if field in own:
            place = own.index(field)
            cells = [row[place] for row in rows]
        else:
            cells = [row[-1][field] for row in rows]
        columns[field] = pd.Series(cells, dtype=object).astype(dtype)
    return pd.DataFrame(columns)
