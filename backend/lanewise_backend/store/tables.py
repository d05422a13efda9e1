"""The tables. A change here needs the same change in migrations/; a test compares the two."""

import secrets
from datetime import UTC, datetime
from typing import Any, ClassVar

from sqlalchemy import (
    JSON,
    Column,
    Double,
    ForeignKey,
    Index,
    Integer,
    MetaData,
    Table,
    Text,
)
from sqlalchemy.orm import DeclarativeBase, Mapped, mapped_column, relationship

from lanewise_backend.store.columns import Moment, make_shape_type

Json = dict[str, Any]


class Base(DeclarativeBase):
    metadata = MetaData(
        naming_convention={
            "pk": "pk_%(table_name)s",
            "fk": "fk_%(table_name)s_%(column_0_name)s",
            "uq": "uq_%(table_name)s_%(column_0_name)s",
            "ix": "ix_%(table_name)s_%(column_0_name)s",
        }
    )
    type_annotation_map: ClassVar = {
        str: Text,
        float: Double,
        datetime: Moment,
        Json: JSON(none_as_null=True),
    }


class Record(Base):
    __abstract__ = True

    id: Mapped[str] = mapped_column(primary_key=True, default=lambda: secrets.token_hex(8))
    created_at: Mapped[datetime] = mapped_column(default=lambda: datetime.now(UTC))


class StudyRecord(Record):
    __tablename__ = "studies"

    name: Mapped[str]
    version: Mapped[int] = mapped_column(default=1)  # keys every cache: raise it on any change
    fingerprint: Mapped[str] = mapped_column(unique=True)
    settings: Mapped[Json]
    columns: Mapped[Json]  # each table's [name, dtype] pairs, in order
    summary: Mapped[Json]


class Scenario(Record):
    __tablename__ = "scenarios"

    study_id: Mapped[str] = mapped_column(ForeignKey("studies.id", ondelete="CASCADE"), index=True)
    study_version: Mapped[int]
    name: Mapped[str]
    revision: Mapped[int] = mapped_column(default=1)  # counts people's edits, not a job's progress
    settings: Mapped[Json]
    optimize: Mapped[Json | None]  # the budget, method, seed and so on; null for a drawn plan
    result: Mapped[Json | None]
    jobs: Mapped[list["Job"]] = relationship(
        order_by="Job.created_at", lazy="joined", passive_deletes="all"
    )


class Job(Record):
    __tablename__ = "jobs"

    study_id: Mapped[str] = mapped_column(ForeignKey("studies.id", ondelete="CASCADE"), index=True)
    scenario_id: Mapped[str | None] = mapped_column(
        ForeignKey("scenarios.id", ondelete="CASCADE"), index=True
    )
    kind: Mapped[str]
    arguments: Mapped[Json]
    state: Mapped[str] = mapped_column(default="queued", index=True)
    stage: Mapped[str] = mapped_column(default="Waiting for a worker")
    fraction: Mapped[float] = mapped_column(default=0.0)
    best: Mapped[Json | None]  # the best outcome so far, and at the end the outcome
    error: Mapped[str | None]
    attempts: Mapped[int] = mapped_column(default=0)
    cancel_requested: Mapped[bool] = mapped_column(default=False)
    claim: Mapped[str | None]  # a token that only the attempt now running has
    sent_at: Mapped[float | None]  # by Clock
    heartbeat_at: Mapped[float | None]  # by Clock
    ended_at: Mapped[datetime | None]


def _make_table(name: str, /, *, mapped: bool = True, **types: Any) -> Table:
    """One of a study's tables. `extra` holds the cells of columns that have none of their own."""
    table = Table(
        name,
        Base.metadata,
        Column("study_id", Text, ForeignKey("studies.id", ondelete="CASCADE"), primary_key=True),
        Column("position", Integer, primary_key=True),
        *(Column(field, kind, info={"in_file": True}) for field, kind in types.items()),
        Column("extra", JSON(none_as_null=True)),
    )
    if mapped:
        table.append_column(Column("shape", make_shape_type()))
        Index(f"ix_{name}_shape", table.c.shape, postgresql_using="gist").ddl_if("postgresql")
    return table


nodes = _make_table("nodes", node=Text, lon=Double, lat=Double, signal=Integer, signal_cost=Double)
links = _make_table(
    "links",
    link=Text,
    from_node=Text,
    to_node=Text,
    oneway=Integer,
    minutes=Double,
    lts=Integer,
    project=Text,
    metres=Double,
    name=Text,
    geometry=Text,  # as it was written, so that the study comes back the same
)
projects = _make_table("projects", project=Text, cost=Double, name=Text)
projects.append_column(Column("extent", Text))
zones = _make_table(
    "zones",
    zone=Text,
    node=Text,
    population=Double,
    jobs=Double,
    access_minutes=Double,
    lon=Double,
    lat=Double,
    geometry=Text,
)
trips = _make_table("trips", mapped=False, origin=Text, destination=Text, weight=Double)

STUDY_TABLES = (nodes, links, projects, zones, trips)
