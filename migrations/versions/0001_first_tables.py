"""Studies with their tables, scenarios, accounts, jobs and blobs."""

from typing import Any

import sqlalchemy as sa
from alembic import op
from geoalchemy2 import Geometry

revision = "0001"
down_revision = None

TEXT, NUMBER, WHOLE, TIME = sa.Text, sa.Double, sa.Integer, sa.DateTime(timezone=True)


def upgrade() -> None:
    if _on_postgis():
        op.execute("CREATE EXTENSION IF NOT EXISTS postgis")
    _create_record_table(
        "studies",
        *_required(name=TEXT, version=WHOLE, fingerprint=TEXT),
        *_required(settings=sa.JSON, columns=sa.JSON, summary=sa.JSON),
        *_optional(everyone=TEXT),
        _be_unique("studies", "fingerprint"),
    )
    _create_study_tables()
    _create_record_table(
        "scenarios",
        *_required(study_id=TEXT, study_version=WHOLE, name=TEXT, notes=TEXT, revision=WHOLE),
        *_required(settings=sa.JSON, analyses=sa.JSON),
        *_optional(proposal=sa.JSON, optimize=sa.JSON, result=sa.JSON, deleted_at=TIME),
        _belong_to("scenarios", "study_id", "studies"),
        indexed=("study_id",),
    )
    _create_account_tables()
    _create_job_tables()
    _create_blob_tables()


def _create_account_tables() -> None:
    _create_record_table(
        "users",
        *_required(username=TEXT, name=TEXT, password_hash=TEXT),
        *_required(is_admin=sa.Boolean, is_active=sa.Boolean),
        _be_unique("users", "username"),
    )
    _create_record_table(
        "credentials",
        *_required(kind=TEXT, digest=TEXT, name=TEXT),
        *_optional(user_id=TEXT, study_id=TEXT, expires_at=TIME),
        _be_unique("credentials", "digest"),
        _belong_to("credentials", "user_id", "users"),
        _belong_to("credentials", "study_id", "studies"),
        indexed=("user_id", "study_id"),
    )
    _create_record_table(
        "sign_in_attempts", *_required(username=TEXT, address=TEXT), indexed=("username", "address")
    )
    op.create_table(
        "members",
        *_required(study_id=TEXT, user_id=TEXT, role=TEXT),
        sa.PrimaryKeyConstraint("study_id", "user_id", name="pk_members"),
        _belong_to("members", "study_id", "studies"),
        _belong_to("members", "user_id", "users"),
    )
    _create_indexes("members", ("study_id", "user_id"))


def _create_job_tables() -> None:
    _create_record_table(
        "jobs",
        *_required(kind=TEXT, arguments=sa.JSON, state=TEXT, stage=TEXT, fraction=NUMBER),
        *_required(attempts=WHOLE, cancel_requested=sa.Boolean, round=WHOLE, position=WHOLE),
        *_optional(user_id=TEXT, study_id=TEXT, study_version=WHOLE, scenario_id=TEXT),
        *_optional(analysis=TEXT, best=sa.JSON, error=TEXT, claim=TEXT),
        *_optional(sent_to=TEXT, sent_at=NUMBER, heartbeat_at=NUMBER, ended_at=TIME),
        *_optional(fan_out=sa.JSON, parent_id=TEXT, parent_round=WHOLE),
        _belong_to("jobs", "user_id", "users"),
        _belong_to("jobs", "study_id", "studies"),
        _belong_to("jobs", "scenario_id", "scenarios"),
        _belong_to("jobs", "parent_id", "jobs"),
        indexed=("user_id", "study_id", "scenario_id", "parent_id", "state"),
    )
    _create_record_table("workers", *_required(queue=TEXT, kinds=sa.JSON, heartbeat_at=NUMBER))


def _create_blob_tables() -> None:
    _create_record_table(
        "blobs",
        *_required(shelf=TEXT, key=TEXT, keep=TEXT, size=sa.BigInteger, about=sa.JSON),
        *_optional(study_id=TEXT, user_id=TEXT),
        _be_unique("blobs", "shelf", "key"),
        _belong_to("blobs", "study_id", "studies"),
        _belong_to("blobs", "user_id", "users"),
        indexed=("study_id", "user_id"),
    )
    op.create_table(
        "blob_parts",
        *_required(blob_id=TEXT, position=WHOLE, content=sa.LargeBinary),
        sa.PrimaryKeyConstraint("blob_id", "position", name="pk_blob_parts"),
        _belong_to("blob_parts", "blob_id", "blobs"),
    )


def _create_study_tables() -> None:
    _create_study_table(
        "nodes", *_optional(node=TEXT, lon=NUMBER, lat=NUMBER, signal=WHOLE, signal_cost=NUMBER)
    )
    _create_study_table(
        "links",
        *_optional(link=TEXT, from_node=TEXT, to_node=TEXT, oneway=WHOLE, minutes=NUMBER),
        *_optional(lts=WHOLE, project=TEXT, metres=NUMBER, name=TEXT, geometry=TEXT),
    )
    _create_study_table("projects", *_optional(project=TEXT, cost=NUMBER, name=TEXT, extent=TEXT))
    _create_study_table(
        "zones",
        *_optional(zone=TEXT, node=TEXT, population=NUMBER, jobs=NUMBER, access_minutes=NUMBER),
        *_optional(lon=NUMBER, lat=NUMBER, geometry=TEXT),
    )
    _create_study_table(
        "trips", *_optional(origin=TEXT, destination=TEXT, weight=NUMBER), mapped=False
    )


def _create_record_table(table: str, *parts: Any, indexed: tuple[str, ...] = ()) -> None:
    key = sa.PrimaryKeyConstraint("id", name=f"pk_{table}")
    op.create_table(table, *_required(id=TEXT, created_at=TIME), *parts, key)
    _create_indexes(table, indexed)


def _create_indexes(table: str, columns: tuple[str, ...]) -> None:
    for column in columns:
        op.create_index(f"ix_{table}_{column}", table, [column])


def _create_study_table(table: str, *columns: Any, mapped: bool = True) -> None:
    # The spatial index is made below, so GeoAlchemy2 must not make its own.
    shape = Geometry(srid=4326, spatial_index=False) if _on_postgis() else sa.LargeBinary
    op.create_table(
        table,
        *_required(study_id=TEXT, position=WHOLE),
        *columns,
        *_optional(extra=sa.JSON),
        *(_optional(shape=shape) if mapped else ()),
        sa.PrimaryKeyConstraint("study_id", "position", name=f"pk_{table}"),
        _belong_to(table, "study_id", "studies"),
    )
    if mapped and _on_postgis():
        op.create_index(f"ix_{table}_shape", table, ["shape"], postgresql_using="gist")


def _required(**types: Any) -> list[sa.Column[Any]]:
    return [sa.Column(name, kind, nullable=False) for name, kind in types.items()]


def _optional(**types: Any) -> list[sa.Column[Any]]:
    return [sa.Column(name, kind) for name, kind in types.items()]


def _be_unique(table: str, *columns: str) -> sa.UniqueConstraint:
    return sa.UniqueConstraint(*columns, name=f"uq_{table}_{columns[0]}")


def _belong_to(table: str, column: str, owner: str) -> sa.ForeignKeyConstraint:
    return sa.ForeignKeyConstraint(
        [column], [f"{owner}.id"], name=f"fk_{table}_{column}", ondelete="CASCADE"
    )


def _on_postgis() -> bool:
    return op.get_context().dialect.name == "postgresql"
