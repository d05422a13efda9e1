"""docker-compose.yml's services as processes on loopback, holding Toronto or another study."""

import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from shutil import which
from tempfile import TemporaryDirectory

import httpx

from benchmarks.common import find_data
from lanewise_backend.api.transfer.archives import STUDY_FILES
from tests.server.compose import Cluster
from tests.server.office import create
from tests.services import Postgres, find_postgres_programs


@contextmanager
def open_city_server(
    study: Path | None, **settings: str
) -> Iterator[tuple[Cluster, httpx.Client, str]]:
    """Yield the cluster, with no worker started, an administrator's client and the study's path."""
    programs, folder = find_postgres_programs(), study or find_data("toronto")
    if not (programs and which("redis-server")):
        sys.exit("This benchmark needs PostGIS and Redis.")
    with ExitStack() as stack:
        database_dir, scratch = (stack.enter_context(TemporaryDirectory()) for _ in range(2))
        postgres = Postgres(database_dir, programs)
        stack.callback(postgres.stop)
        postgres.start()
        cluster = Cluster(Path(scratch), postgres, **settings)
        stack.callback(cluster.stop)
        admin = stack.enter_context(cluster.start())
        paths = sorted(folder.iterdir())
        files = [
            ("files", (path.name, path.read_bytes())) for path in paths if path.name in STUDY_FILES
        ]
        yield cluster, admin, f"/studies/{create(admin, '/studies', files=files)['id']}"
