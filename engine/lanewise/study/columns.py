"""The columns of a study's tables. docs/formats.md says what each means."""

from dataclasses import dataclass
from math import inf, nan

SOURCES = ("assumed", "mapped", "agency", "corrected")  # each is trusted over those before it
ROAD_CLASSES = (
    *("living_street", "service", "track", "residential", "unclassified", "busway"),
    *("tertiary", "secondary", "primary", "trunk"),
)
FACILITIES = ("none", "shoulder", "advisory", "lane", "light", "protected")
CONTROLS = ("none", "signal", "all-way stop")
STREET_TREATMENTS = ("calming", "filter", "lane", "light", "track", "separated")
CROSSING_TREATMENTS = ("refuge", "signal")
PRIORITIES = ("", "from", "to", "both")  # the ends of a link at which its road has priority
# A link's contraflow opens once the link is low stress, or else once its project is built.
INCLUDED, PLANNED = "included", "planned"
LINK_FACTS = ("road_class", "speed", "lanes", "volume", "facility", "parking", "lts")
GRADIENT = "gradient"  # corrected like those facts, though what is stored is the heights
STEEPEST_PERCENT = 35  # no street is steeper, so more is an error in the heights
NODE_FACTS = ("control", "crossing_lts")
# What is to be built is corrected like a fact. A junction's choice is its `treatment` column.
STREET_CHOICES, CROSSING_CHOICE = ("treatment", "ruled_out"), "crossing_treatment"
NODE_CORRECTIONS = (*NODE_FACTS, CROSSING_CHOICE)
SEVERITIES = ("fatal", "serious", "minor", "unknown", "none")  # of a collision, the worst first
FACT_TABLES = ("link_facts", "node_facts", "corrections", "observations")  # format 2 has all four


def name_file(table: str) -> str:
    """Return the stem of a table's file. A planner's own collisions.csv must be left alone."""
    return "rider_collisions" if table == "collisions" else table


@dataclass(frozen=True)
class Column:
    """One known column. A blank cell becomes `blank`, or is an error when that is None."""

    kind: str  # id, text, shape, number, numbers (with spaces between), whole or flag
    required: bool = True
    blank: float | str | None = None
    low: float = 0
    high: float = inf
    refers_to: str | None = None
    choices: tuple[str, ...] = ()


TEXT = Column("text", required=False, blank="")
SHAPE = Column("shape", required=False, blank="")
AMOUNT = Column("number", required=False, blank=0)
FLAG = Column("flag", blank=0, high=1)
NODE = Column("text", refers_to="nodes")
ZONE = Column("text", refers_to="zones")
SOURCE = Column("text", blank="", choices=SOURCES)
YES_OR_NO = Column("number", blank=nan, high=1)  # blank where it is not known
WORDS = Column("text", blank="")

COLUMNS: dict[str, dict[str, Column]] = {
    "nodes": {
        "node": Column("id"),
        "lon": Column("number", low=-180, high=180),
        "lat": Column("number", low=-90, high=90),
        "signal": FLAG,
        "signal_cost": Column("number", required=False, blank=1),
    },
    "projects": {"project": Column("id"), "cost": Column("number"), "name": TEXT},
    "links": {
        "link": Column("id"),
        "from_node": NODE,
        "to_node": NODE,
        "oneway": FLAG,
        "minutes": Column("number"),
        "lts": Column("whole", high=4),
        "project": Column("text", blank="", refers_to="projects"),
        "metres": Column("number", required=False, blank=nan),
        "name": TEXT,
        "geometry": SHAPE,
    },
    "zones": {
        "zone": Column("id"),
        "node": NODE,
        "population": AMOUNT,
        "jobs": AMOUNT,
        "access_minutes": AMOUNT,
        "lon": Column("number", required=False, blank=nan, low=-180, high=180),
        "lat": Column("number", required=False, blank=nan, low=-90, high=90),
        "geometry": SHAPE,
    },
    "trips": {"origin": ZONE, "destination": ZONE, "weight": Column("number")},
    "destinations": {
        "destination": Column("text"),  # a place has a row for each of its entrances
        "kind": Column("text"),
        "node": Column("text", blank="", refers_to="nodes"),  # blank if no street is near
        "access_minutes": AMOUNT,
        "name": TEXT,
        "source": TEXT,
        "geometry": SHAPE,
    },
    "collisions": {
        "severity": Column("text", choices=SEVERITIES),
        "year": Column("number", blank=nan, low=1900, high=2200),
        "lon": Column("number", low=-180, high=180),
        "lat": Column("number", low=-90, high=90),
        "cyclist": FLAG,  # 0 if the police file did not say who was involved
    },
    "link_facts": {
        "link": Column("id"),
        "road_class": Column("text", blank="", choices=ROAD_CLASSES),
        "road_class_source": SOURCE,
        "speed": Column("number", blank=nan, low=1, high=200),
        "speed_source": SOURCE,
        "lanes": Column("number", blank=nan, low=1, high=20),
        "lanes_source": SOURCE,
        "volume": Column("number", blank=nan),
        "volume_source": SOURCE,
        "facility": Column("text", blank="", choices=FACILITIES),
        "facility_source": SOURCE,
        "parking": YES_OR_NO,
        "parking_source": SOURCE,
        "lts": Column("number", blank=nan, high=4),
        "lts_source": SOURCE,
        "reason": WORDS,
        "one_way_traffic": FLAG,
        "contraflow": FLAG,
        "centre_line": YES_OR_NO,
        "centre_turn_lane": FLAG,
        "street_width": Column("number", blank=nan),
        "parked_sides": Column("number", blank=nan, high=2),
        "lane_width": Column("number", blank=nan),
        "form": WORDS,
        "divided": FLAG,
        "off_ground": FLAG,
        "spans": SHAPE,
        "heights": Column("numbers", required=False, blank=""),
        "flat_minutes": Column("number", required=False, blank=nan),
        "closed": FLAG,
        "buildable": FLAG,
        "project": WORDS,
        "cost": Column("number", blank=nan),
        "cost_source": SOURCE,
        "treatment": Column("text", blank="", choices=STREET_TREATMENTS),
        "ruled_out": WORDS,
        "overruled": WORDS,
    },
    "node_facts": {
        "node": Column("id"),
        "control": Column("text", blank="", choices=CONTROLS),
        "control_source": SOURCE,
        "crossing_lts": Column("number", blank=nan, low=1, high=4),
        "crossing_lts_source": SOURCE,
        "signal_chance": Column("number", required=False, blank=nan, high=1),
        "junction": TEXT,
        "treatment": Column("text", blank="", choices=CROSSING_TREATMENTS),
        "reason": WORDS,
        "overruled": WORDS,
    },
    "corrections": {
        "correction": Column("id"),
        "fact": Column(
            "text", choices=(*LINK_FACTS, GRADIENT, *STREET_CHOICES, *NODE_CORRECTIONS, "built")
        ),
        "value": Column("text"),
        "place": WORDS,
        "street": WORDS,
        "one_direction": FLAG,
        "project": WORDS,
        "author": WORDS,
        "date": WORDS,
        "note": WORDS,
        "geometry": Column("shape"),
    },
    "observations": {
        "fact": Column("text"),
        "value": Column("text"),
        "street": WORDS,
        "direction": WORDS,
        "date": WORDS,
        "file": WORDS,
        "geometry": Column("shape"),
    },
}
