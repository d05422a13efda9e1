"""The server's settings, from LANEWISE_* environment variables. None has to be set.

Variables:
    LANEWISE_DATA_DIR: Holds SQLite and the embedded broker, so use a local disk. Also
        `--data-dir`. Default: the user's data folder.
    LANEWISE_DATABASE_URL: As in `postgresql://user:password@host/database`. Default: SQLite.
    LANEWISE_BROKER_URL: As in `redis://:password@host:6379/0`. Default: an embedded broker.
    LANEWISE_PUBLIC_URL: Where people reach the server through a proxy. Default: none.
    LANEWISE_TRUSTED_PROXIES: Addresses or networks whose `X-Forwarded-For` is believed, with commas
        between. Default: 127.0.0.1.
    LANEWISE_PUBLISH: For Compose only, where the API's port is published. Default: 127.0.0.1:8000.
    LANEWISE_SESSION_DAYS: How long a sign-in lasts. Default: 14.
    LANEWISE_WORKER_NICENESS: How far workers and long requests give way to other processes, from 1
        to 19. Default: 10.
    LANEWISE_MAX_JOBS_PER_USER: Jobs waiting or running. A curve counts as one. Default: 20.
    LANEWISE_BOUND_SECONDS: The spare time that goes to proving each plan's bound. Default: 60.
    LANEWISE_MAX_UPLOAD_MB: The size of one request. Default: 500.
    LANEWISE_MAX_UNPACKED_MB: The size of one upload, once unzipped. Default: 1000.
    LANEWISE_MAX_CACHE_MB: Room for stored features and samples. The oldest go first. Default: 2000.
    LANEWISE_JOB_LEASE_SECONDS: A worker that is silent for this long is taken as lost. Default: 30.
    LANEWISE_VISIBILITY_SECONDS: Redis's visibility timeout. Jobs may run for longer. Default: 3600.
    LANEWISE_LOG_FORMAT: `json`, or `text` for only warnings and errors. Default: `json` with
        accounts, and otherwise `text`.
    LANEWISE_TILE_URL: The base map, which browsers fetch. Empty for none. Default: OpenStreetMap's.
    LANEWISE_TILE_ATTRIBUTION: The base map's credit. Default: OpenStreetMap's.
    LANEWISE_NOMINATIM_URL: Finds places by name. Empty turns that off. Default: OpenStreetMap's.
    LANEWISE_OVERPASS_URL: Downloads streets. Empty turns that off. Default: overpass-api.de's.
    LANEWISE_CACHE_DIR: Holds compiled code and other things that can be made again. The library
        reads this and the next three too. Default: the user's cache folder.
    LANEWISE_THREADS: The threads of each process. Default: one for every core.
    LANEWISE_MEMORY_GB: The memory to count on. Default: the machine's, or its container's.
    LANEWISE_DEVICE: `gpu` works out the sampled methods' distances on CuPy. Default: `cpu`.
"""

import os
import re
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
    nominatim_url: str  # empty, like the next, to turn place names off
    overpass_url: str
    max_upload_bytes: int
    max_unpacked_bytes: int
    lease_seconds: float  # a running job that is silent for this long is lost
    visibility_seconds: float  # after this, Redis delivers a running job's message again
    worker_niceness: int
    max_jobs: int  # unfinished ones for each user
    bound_seconds: float
    max_cache_bytes: int  # of blobs that can be made again
    accounts: bool
    session_days: float
    origin: str  # where people reach the server, if that is through a proxy
    trusted_proxies: str  # whose X-Forwarded-For is believed
    json_logs: bool


def read_config(
    *, data_dir: Path | None = None, accounts: bool = False, env: Mapping[str, str] = os.environ
) -> Config:
    default_dir = env.get("LANEWISE_DATA_DIR") or platformdirs.user_data_dir("lanewise", False)
    tile_url = env.get("LANEWISE_TILE_URL", "https://tile.openstreetmap.org/{z}/{x}/{y}.png")
    attribution = env.get("LANEWISE_TILE_ATTRIBUTION", "© OpenStreetMap contributors")
    return Config(
        data_dir=Path(data_dir or default_dir).expanduser().resolve(),
        database_url=env.get("LANEWISE_DATABASE_URL", ""),
        broker_url=env.get("LANEWISE_BROKER_URL", ""),
        tile_url=tile_url,
        tile_attribution=attribution if tile_url else "",
        nominatim_url=env.get("LANEWISE_NOMINATIM_URL", "https://nominatim.openstreetmap.org"),
        overpass_url=env.get("LANEWISE_OVERPASS_URL", "https://overpass-api.de/api/interpreter"),
        max_upload_bytes=int(_read_number(env, "LANEWISE_MAX_UPLOAD_MB", 500) * MEGABYTE),
        max_unpacked_bytes=int(_read_number(env, "LANEWISE_MAX_UNPACKED_MB", 1000) * MEGABYTE),
        lease_seconds=_read_number(env, "LANEWISE_JOB_LEASE_SECONDS", 30),
        visibility_seconds=_read_number(env, "LANEWISE_VISIBILITY_SECONDS", 3600),
        worker_niceness=min(int(_read_number(env, "LANEWISE_WORKER_NICENESS", 10)), 19),
        max_jobs=int(_read_number(env, "LANEWISE_MAX_JOBS_PER_USER", 20)),
        bound_seconds=_read_number(env, "LANEWISE_BOUND_SECONDS", 60),
        max_cache_bytes=int(_read_number(env, "LANEWISE_MAX_CACHE_MB", 2000) * MEGABYTE),
        accounts=accounts,
        session_days=min(_read_number(env, "LANEWISE_SESSION_DAYS", 14), 400),  # browsers' limit
        origin=_read_origin(env),
        trusted_proxies=env.get("LANEWISE_TRUSTED_PROXIES") or "127.0.0.1",
        json_logs=_read_log_format(env, "json" if accounts else "text") == "json",
    )


def _read_origin(env: Mapping[str, str]) -> str:
    url = env.get("LANEWISE_PUBLIC_URL", "").lower()
    origin = re.match(r"https?://[^/\s@?#]+(?=/|$)", url)
    if url and not origin:
        raise SetupError("LANEWISE_PUBLIC_URL must look like https://lanewise.example.org.")
    return re.sub(r"^(https:.*):443$|^(http:.*):80$", r"\1\2", origin[0]) if origin else ""


def _read_log_format(env: Mapping[str, str], default: str) -> str:
    chosen = env.get("LANEWISE_LOG_FORMAT") or default
    if chosen not in ("json", "text"):
        raise SetupError(f"LANEWISE_LOG_FORMAT is {chosen!r}. Set it to json or text.")
    return chosen


def _read_number(env: Mapping[str, str], name: str, default: float) -> float:
    try:
        number = float(env.get(name) or default)
    except ValueError:
        number = 0
    if not 0 < number < inf:
        raise SetupError(f"{name} is {env[name]!r}. Set it to a number above 0, or unset it.")
    return number
