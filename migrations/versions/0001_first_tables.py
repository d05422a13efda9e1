"""Studies with their tables, scenarios and jobs."""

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
        sa.UniqueConstraint("fingerprint", name="uq_studies_fingerprint"),
    )
    _create_study_tables()
    _create_record_table(
        "scenarios",
        *_required(study_id=TEXT, study_version=WHOLE, name=TEXT, revision=WHOLE, settings=sa.JSON),
        *_optional(optimize=sa.JSON, result=sa.JSON),
        _belong_to("scenarios", "study_id", "studies"),
        indexed=("study_id",),
    )
    _create_record_table(
        "jobs",
        *_required(study_id=TEXT, kind=TEXT, arguments=sa.JSON, state=TEXT, stage=TEXT),
        *_required(fraction=NUMBER, attempts=WHOLE, cancel_requested=sa.Boolean),
        *_optional(scenario_id=TEXT, best=sa.JSON, error=TEXT, claim=TEXT),
        *_optional(sent_at=NUMBER, heartbeat_at=NUMBER, ended_at=TIME),
        _belong_to("jobs", "study_id", "studies"),
        _belong_to("jobs", "scenario_id", "scenarios"),
        indexed=("study_id", "scenario_id", "state"),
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
    for column in indexed:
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


def _belong_to(table: str, column: str, owner: str) -> sa.ForeignKeyConstraint:
    return sa.ForeignKeyConstraint(
        [column], [f"{owner}.id"], name=f"fk_{table}_{column}", ondelete="CASCADE"
    )


def _on_postgis() -> bool:
    return op.get_context().dialect.name == "postgresql"
