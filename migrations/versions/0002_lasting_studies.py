"""What a study needs to be corrected and updated over the years."""

from typing import Any

import sqlalchemy as sa
from alembic import op

revision = "0002"
down_revision = "0001"

# The tables of format 2, with the names of their columns by type.
FACT_TABLES: dict[str, dict[Any, str]] = {
    "link_facts": {
        sa.Text: (
            "spans heights "
            "link road_class road_class_source speed_source lanes_source volume_source facility "
            "facility_source parking_source lts_source reason form project overruled "
            "cost_source treatment ruled_out"
        ),
        sa.Double: (
            "flat_minutes "
            "speed lanes volume parking lts centre_line street_width parked_sides lane_width cost"
        ),
        sa.Integer: (
            "one_way_traffic contraflow centre_turn_lane divided off_ground closed buildable"
        ),
    },
    "node_facts": {
        sa.Text: "node control control_source crossing_lts_source treatment junction reason "
        "overruled",
        sa.Double: "crossing_lts signal_chance",
    },
    "corrections": {
        sa.Text: "correction fact value place street project author date note geometry",
        sa.Integer: "one_direction",
    },
    "observations": {
        sa.Text: "fact value street direction date file geometry",
    },
    "destinations": {
        sa.Text: "destination kind node name source geometry",
        sa.Double: "access_minutes",
    },
    "collisions": {sa.Text: "severity", sa.Double: "year lon lat", sa.Integer: "cyclist"},
}


def upgrade() -> None:
    for table, columns in FACT_TABLES.items():
        op.create_table(
            table,
            sa.Column("study_id", sa.Text, nullable=False),
            sa.Column("position", sa.Integer, nullable=False),
            *(sa.Column(name, kind) for kind, names in columns.items() for name in names.split()),
            sa.Column("extra", sa.JSON),
            sa.PrimaryKeyConstraint("study_id", "position", name=f"pk_{table}"),
            sa.ForeignKeyConstraint(
                ["study_id"], ["studies.id"], name=f"fk_{table}_study_id", ondelete="CASCADE"
            ),
        )
    op.add_column(
        "studies", sa.Column("ids_version", sa.Integer, nullable=False, server_default="1")
    )
    op.add_column(
        "studies", sa.Column("names_version", sa.Integer, nullable=False, server_default="0")
    )
    op.add_column("studies", sa.Column("names", sa.JSON))
    op.add_column("studies", sa.Column("assumptions", sa.JSON))
    op.add_column("scenarios", sa.Column("adopted", sa.JSON))
    # Nothing says what earlier versions held, so any of them may have had other ids.
    op.execute("UPDATE studies SET ids_version = version")
