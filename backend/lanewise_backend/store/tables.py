"""The tables. A change here needs the same change in migrations/; a test compares the two."""

import secrets
from datetime import UTC, datetime
from typing import Any, ClassVar

from sqlalchemy import (
    JSON,
    BigInteger,
    Column,
    Double,
    ForeignKey,
    Index,
    Integer,
    LargeBinary,
    MetaData,
    Table,
    Text,
    UniqueConstraint,
)
from sqlalchemy.orm import DeclarativeBase, Mapped, mapped_column, relationship

from lanewise.study.columns import COLUMNS, FACT_TABLES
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


def _belong_to(table: str, **options: Any) -> Any:
    return mapped_column(ForeignKey(f"{table}.id", ondelete="CASCADE"), index=True, **options)


class User(Record):
    __tablename__ = "users"

    username: Mapped[str] = mapped_column(unique=True)  # in lower case
    name: Mapped[str]
    password_hash: Mapped[str]
    is_admin: Mapped[bool] = mapped_column(default=False)
    is_active: Mapped[bool] = mapped_column(default=True)

    @property
    def has_password(self) -> bool:
        return bool(self.password_hash)


class Credential(Record):
    """A user's session, API token or welcome key, or a study's read-only link."""

    __tablename__ = "credentials"

    kind: Mapped[str]
    digest: Mapped[str] = mapped_column(unique=True)  # of the secret, which is never stored
    name: Mapped[str] = mapped_column(default="")
    user_id: Mapped[str | None] = _belong_to("users")
    study_id: Mapped[str | None] = _belong_to("studies")
    expires_at: Mapped[datetime | None]


class SignInAttempt(Record):
    __tablename__ = "sign_in_attempts"

    username: Mapped[str] = mapped_column(index=True)
    address: Mapped[str] = mapped_column(index=True)


class Member(Base):
    __tablename__ = "members"

    study_id: Mapped[str] = _belong_to("studies", primary_key=True)
    user_id: Mapped[str] = _belong_to("users", primary_key=True)
    role: Mapped[str]


class StudyRecord(Record):
    __tablename__ = "studies"

    name: Mapped[str]
    version: Mapped[int] = mapped_column(default=1)  # keys every cache: raise it on any change
    ids_version: Mapped[int] = mapped_column(server_default="1")  # when ids were last dealt
    names_version: Mapped[int] = mapped_column(server_default="0")  # counts renamings
    names: Mapped[Json | None]  # see work/naming.py
    assumptions: Mapped[Json | None]  # of flows and appraisals: see work/appraising.py
    fingerprint: Mapped[str] = mapped_column(unique=True)
    settings: Mapped[Json]
    columns: Mapped[Json]  # each table's [name, dtype] pairs, in order
    summary: Mapped[Json]
    everyone: Mapped[str | None]  # the role of anyone who is signed in


class Scenario(Record):
    __tablename__ = "scenarios"

    study_id: Mapped[str] = _belong_to("studies")
    study_version: Mapped[int]
    name: Mapped[str]
    notes: Mapped[str] = mapped_column(default="")
    revision: Mapped[int] = mapped_column(default=1)  # counts people's edits, not a job's progress
    settings: Mapped[Json]
    proposal: Mapped[Json | None]  # the drawn plan and its edits to the network
    optimize: Mapped[Json | None]  # the budget, method, seed and so on; null for a drawn plan
    result: Mapped[Json | None]
    analyses: Mapped[Json] = mapped_column(default=dict)  # further results, such as phases
    adopted: Mapped[Json | None]  # the plan as the city adopted it; one scenario of a study at most
    deleted_at: Mapped[datetime | None]
    jobs: Mapped[list["Job"]] = relationship(
        order_by="Job.created_at", lazy="joined", passive_deletes="all"
    )


class Job(Record):
    __tablename__ = "jobs"

    user_id: Mapped[str | None] = _belong_to("users")
    study_id: Mapped[str | None] = _belong_to("studies")
    study_version: Mapped[int | None]
    scenario_id: Mapped[str | None] = _belong_to("scenarios")
    analysis: Mapped[str | None]  # the key in Scenario.analyses to fill, in place of its result
    kind: Mapped[str]
    arguments: Mapped[Json]
    state: Mapped[str] = mapped_column(default="queued", index=True)
    stage: Mapped[str] = mapped_column(default="Waiting for a worker")
    fraction: Mapped[float] = mapped_column(default=0.0)
    best: Mapped[Json | None]  # the best outcome so far, and at the end the outcome
    error: Mapped[str | None]
    attempts: Mapped[int] = mapped_column(default=0)  # in this round
    cancel_requested: Mapped[bool] = mapped_column(default=False)
    claim: Mapped[str | None]  # a token that only the attempt now running has
    sent_to: Mapped[str | None]  # the queue that holds its message
    sent_at: Mapped[float | None]  # by Clock
    heartbeat_at: Mapped[float | None]  # by Clock
    ended_at: Mapped[datetime | None]
    round: Mapped[int] = mapped_column(default=0)  # how often it has fanned out
    fan_out: Mapped[Json | None]  # the terms of the latest one
    parent_id: Mapped[str | None] = _belong_to("jobs")
    parent_round: Mapped[int | None]
    position: Mapped[int] = mapped_column(default=0)  # among the children of that round


class WorkerRecord(Record):
    __tablename__ = "workers"

    queue: Mapped[str]
    kinds: Mapped[list[str]] = mapped_column(JSON)  # of the jobs that prefer its queue
    heartbeat_at: Mapped[float]  # by Clock


class Blob(Record):
    __tablename__ = "blobs"
    __table_args__ = (UniqueConstraint("shelf", "key"),)

    shelf: Mapped[str]
    key: Mapped[str]
    study_id: Mapped[str | None] = _belong_to("studies")
    user_id: Mapped[str | None] = _belong_to("users")
    keep: Mapped[str]
    size: Mapped[int] = mapped_column(BigInteger, default=0)
    about: Mapped[Json]


blob_parts = Table(
    "blob_parts",
    Base.metadata,
    Column("blob_id", Text, ForeignKey("blobs.id", ondelete="CASCADE"), primary_key=True),
    Column("position", Integer, primary_key=True),
    Column("content", LargeBinary, nullable=False),
)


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


def _make_fact_table(name: str) -> Table:
    kinds = {"number": Double, "whole": Integer, "flag": Integer}
    types = {field: kinds.get(column.kind, Text) for field, column in COLUMNS[name].items()}
    return _make_table(name, mapped=False, **types)


STUDY_TABLES = (
    *(nodes, links, projects, zones, trips),
    *map(_make_fact_table, (*FACT_TABLES, "destinations", "collisions")),
)
