"""Column types and expressions that differ between SQLite and PostGIS."""

from datetime import UTC, datetime
from typing import Any

import shapely
from geoalchemy2 import Geometry, WKBElement
from sqlalchemy import DateTime, Dialect, Double, LargeBinary, TypeDecorator
from sqlalchemy.ext.compiler import compiles
from sqlalchemy.sql.functions import FunctionElement
from sqlalchemy.types import TypeEngine


def make_shape_type() -> TypeEngine[bytes]:
    """A shape in degrees, written as WKB. Its table declares the spatial index."""
    postgis = Geometry(srid=4326, spatial_index=False, from_text="ST_GeomFromEWKB")
    return LargeBinary().with_variant(postgis, "postgresql")


def read_shape(stored: bytes | WKBElement | None) -> shapely.Geometry | None:
    return shapely.from_wkb(bytes(stored.data) if isinstance(stored, WKBElement) else stored)


class Moment(TypeDecorator[datetime]):
    """A time in UTC. SQLite forgets the zone, and PostgreSQL answers in the session's."""

    impl = DateTime(timezone=True)
    cache_ok = True

    def process_result_value(self, value: datetime | None, dialect: Dialect) -> datetime | None:
        return value and (value.astimezone(UTC) if value.tzinfo else value.replace(tzinfo=UTC))


class Clock(FunctionElement[float]):
    """Seconds since 1970 by the database's clock, the only one that all workers share."""

    type = Double()
    inherit_cache = True


@compiles(Clock, "sqlite")
def _read_sqlite_clock(*_: Any, **__: Any) -> str:
    return "((julianday('now') - 2440587.5) * 86400)"


@compiles(Clock, "postgresql")
def _read_postgresql_clock(*_: Any, **__: Any) -> str:
    return "extract(epoch from clock_timestamp())"
