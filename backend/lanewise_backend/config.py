"""The server's settings, from LANEWISE_* environment variables. None has to be set."""

import os
from collections.abc import Mapping
from dataclasses import dataclass
from math import inf
from pathlib import Path

import platformdirs

from lanewise_backend.errors import SetupError

MEGABYTE = 2**20


@dataclass(frozen=True)
class Config:
    data_dir: Path
    database_url: str  # empty for SQLite in data_dir
    broker_url: str  # empty for the embedded broker in data_dir
    tile_url: str
    tile_attribution: str
    max_upload_bytes: int
    max_unpacked_bytes: int
    lease_seconds: float  # a running job that is silent for this long is lost
    visibility_seconds: float  # after this, Redis delivers a running job's message again
    max_jobs: int  # unfinished ones for each user
    max_cache_bytes: int  # of blobs that can be made again
    accounts: bool


def read_config(*, data_dir: Path | None = None, env: Mapping[str, str] = os.environ) -> Config:
    default_dir = env.get("LANEWISE_DATA_DIR") or platformdirs.user_data_dir("lanewise", False)
    tile_url = env.get("LANEWISE_TILE_URL", "https://tile.openstreetmap.org/{z}/{x}/{y}.png")
    attribution = env.get("LANEWISE_TILE_ATTRIBUTION", "© OpenStreetMap contributors")
    return Config(
        data_dir=Path(data_dir or default_dir).expanduser().resolve(),
        database_url=env.get("LANEWISE_DATABASE_URL", ""),
        broker_url=env.get("LANEWISE_BROKER_URL", ""),
        tile_url=tile_url,
        tile_attribution=attribution if tile_url else "",
        max_upload_bytes=int(_read_number(env, "LANEWISE_MAX_UPLOAD_MB", 500) * MEGABYTE),
        max_unpacked_bytes=int(_read_number(env, "LANEWISE_MAX_UNPACKED_MB", 1000) * MEGABYTE),
        lease_seconds=_read_number(env, "LANEWISE_JOB_LEASE_SECONDS", 30),
        visibility_seconds=_read_number(env, "LANEWISE_VISIBILITY_SECONDS", 3600),
        max_jobs=int(_read_number(env, "LANEWISE_MAX_JOBS_PER_USER", 20)),
        max_cache_bytes=int(_read_number(env, "LANEWISE_MAX_CACHE_MB", 2000) * MEGABYTE),
        accounts=False,
    )


def _read_number(env: Mapping[str, str], name: str, default: float) -> float:
    try:
        number = float(env.get(name) or default)
    except ValueError:
        number = 0
    if not 0 < number < inf:
        raise SetupError(f"{name} is {env[name]!r}. Set it to a number above 0, or unset it.")
    return number
