"""Connecting to the database and bringing its tables up to date."""

import json
from functools import partial
from pathlib import Path
from typing import Any

from sqlalchemy import URL, Engine, create_engine, event, make_url
from sqlalchemy.exc import ArgumentError, DBAPIError
from sqlalchemy.orm import Session, sessionmaker

from lanewise_backend.config import Config
from lanewise_backend.errors import SetupError

Sessions = sessionmaker[Session]

_PACKAGE = Path(__file__).resolve().parents[1]
# A wheel carries the migrations inside the package; a checkout has them at its root.
MIGRATIONS = (
    _PACKAGE if (_PACKAGE / "migrations").is_dir() else _PACKAGE.parents[1]
) / "migrations"
_MIGRATION_LOCK = 0x6C616E65


def connect(config: Config) -> Engine:
    url = _choose_url(config)
    on_sqlite = url.get_backend_name() == "sqlite"
    engine = create_engine(
        url,
        pool_pre_ping=not on_sqlite,
        max_overflow=45,  # a connection for each of the API's 40 threads, and some to spare
        connect_args={"timeout": 60} if on_sqlite else {"connect_timeout": 5},
        json_serializer=partial(json.dumps, default=str),
        hide_parameters=True,
    )
    if on_sqlite:
        event.listen(engine, "connect", _prepare_sqlite)
    return engine


def make_sessions(engine: Engine) -> Sessions:
    return sessionmaker(engine, expire_on_commit=False)


def migrate(engine: Engine) -> None:
    """Apply the missing migrations, all or none, one process at a time."""
    from alembic import command, config, util  # slow to import, and workers never migrate

    settings = config.Config()
    settings.set_main_option("script_location", str(MIGRATIONS).replace("%", "%%"))
    try:
        with engine.connect() as connection:
            if engine.name == "sqlite":
                # SQLite alters a table by replacing it, which must not cascade to its children.
                connection.exec_driver_sql("PRAGMA foreign_keys = OFF")
                connection.exec_driver_sql("BEGIN IMMEDIATE")
            else:
                connection.exec_driver_sql(f"SELECT pg_advisory_xact_lock({_MIGRATION_LOCK})")
            settings.attributes["connection"] = connection
            command.upgrade(settings, "head")
            connection.commit()
    except DBAPIError as error:
        reason = str(error.orig).splitlines()[0]
        raise SetupError(
            f"The database at {engine.url} cannot be used ({reason}). "
            "Check LANEWISE_DATABASE_URL, or the data folder if that is not set."
        ) from error
    except util.CommandError as error:
        raise SetupError(
            f"The database at {engine.url} is from a newer Lanewise ({error}). Upgrade Lanewise."
        ) from error
    finally:
        engine.dispose()


def _choose_url(config: Config) -> URL:
    if not config.database_url:
        config.data_dir.mkdir(parents=True, exist_ok=True)
        return URL.create("sqlite", database=str(config.data_dir / "lanewise.sqlite"))
    try:
        url = make_url(config.database_url)
        if url.get_backend_name() in ("postgres", "postgresql"):
            return url.set(drivername="postgresql+psycopg")
    except (ArgumentError, ValueError):
        pass
    raise SetupError(
        "LANEWISE_DATABASE_URL must look like postgresql://user:password@host/database. "
        "Unset it to use SQLite in the data folder."
    )


def _prepare_sqlite(connection: Any, _: object) -> None:
    connection.execute("PRAGMA journal_mode = WAL")  # readers and the writer never wait on another
    connection.execute("PRAGMA synchronous = FULL")
    connection.execute("PRAGMA foreign_keys = ON")
