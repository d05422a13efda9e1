"""Real services for tests, on free loopback ports: PostGIS, Redis and `lanewise serve`.

A folder's conftest.py imports the fixtures: deployment, postgres, redis_server and server.
"""

import contextlib
import os
import secrets
import shutil
import signal
import socket
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass
from functools import cache, cached_property
from pathlib import Path

import httpx
import psutil
import psycopg
import pytest
import redis

from lanewise_backend.config import read_config
from lanewise_backend.jobs.broker import QUEUES
from lanewise_backend.store.database import connect, migrate
from lanewise_backend.store.tables import Base
from tests import forking
from tests.conftest import skip_without

LANEWISE = [sys.executable, "-m", "lanewise_backend"]


def wait_for(condition, *, seconds=180):
    """Return the condition's first true value. The limit allows for compiling on a busy machine."""
    deadline = time.monotonic() + seconds
    while not (value := condition()):
        assert time.monotonic() < deadline, f"{condition.__qualname__} stayed false for {seconds} s"
        time.sleep(0.05)
    return value


def find_free_port():
    with socket.create_server(("127.0.0.1", 0)) as listener:
        return listener.getsockname()[1]


class Service:
    """A process that can be stopped, killed and started again on the same port and files."""

    stop_signal = signal.SIGTERM

    def __init__(self, folder):
        self.folder = Path(folder)
        self.port = find_free_port()
        self.process = None
        self._log = self.folder / f"{type(self).__name__}-{self.port}.log"

    def launch(self, command, **options):
        with self._log.open("ab") as log:
            self.log_start = len(self.log())
            command = [str(word) for word in command]
            # Benchmarks use these classes too, and measure real processes.
            if command[:3] == LANEWISE and forking.IS_SAFE and "PYTEST_VERSION" in os.environ:
                self.process = forking.Forked(command[3:], log=self._log, **options)
            else:
                self.process = subprocess.Popen(command, stdout=log, stderr=log, **options)
        wait_for(self._is_up)

    def answers(self):
        return True

    def _is_up(self):
        assert self.process.poll() is None, f"it stopped while starting:\n{self.log()}"
        with contextlib.suppress(httpx.TransportError, psycopg.Error, redis.RedisError):
            return self.answers()

    def log(self):
        return self._log.read_text(errors="replace")

    def stop(self):
        if self.process and self.process.poll() is None:
            self.process.send_signal(self.stop_signal)
            try:
                self.process.wait(60)
            finally:
                self.kill()

    def kill(self):
        self.process.kill()
        self.process.wait()

    def restart(self):
        self.stop()
        self.start()


class Postgres(Service):
    stop_signal = signal.SIGINT  # its fast shutdown, which does not wait for clients

    def __init__(self, folder, programs):
        super().__init__(folder)
        self.programs = programs
        self.options = {"cwd": folder}
        if hasattr(os, "geteuid") and os.geteuid() == 0:  # PostgreSQL refuses to run as root
            shutil.chown(folder, "postgres")
            self.options["user"] = "postgres"
        initdb = [programs / "initdb", "-D", "data", "-U", "lanewise", "-A", "trust", "--no-sync"]
        subprocess.run(
            [*initdb, "-E", "UTF8", "--no-locale"], check=True, capture_output=True, **self.options
        )

    def start(self):
        settings = [
            "listen_addresses=127.0.0.1",
            "unix_socket_directories=",
            "fsync=off",
            "jit=off",
        ]
        command = [self.programs / "postgres", "-D", "data", "-p", self.port]
        self.launch([*command, *(f"--{setting}" for setting in settings)], **self.options)

    def answers(self):
        return self.run("SELECT 1")

    def url(self, database="postgres"):
        return f"postgresql://lanewise@127.0.0.1:{self.port}/{database}"

    def add_database(self):
        name = f"test_{secrets.token_hex(4)}"
        self.run(f"CREATE DATABASE {name}")
        return name

    @cached_property
    def _lent(self):
        name = self.add_database()
        migrate(connect(read_config(env={"LANEWISE_DATABASE_URL": self.url(name)})))
        return name, self.run("SELECT version_num FROM alembic_version", name)[0][0]

    def lend_database(self):
        """Return the one migrated database, emptied, which is far quicker than making another."""
        name, revision = self._lent
        others = "datname = current_database() AND pid <> pg_backend_pid()"
        steps = [f"SELECT pg_terminate_backend(pid, 10000) FROM pg_stat_activity WHERE {others}"]
        steps += [f"DELETE FROM {table.name}" for table in Base.metadata.sorted_tables]
        self.run(";".join([*steps, f"UPDATE alembic_version SET version_num = '{revision}'"]), name)
        return name

    def run(self, sql, database="postgres"):
        with psycopg.connect(self.url(database), autocommit=True) as connection:
            cursor = connection.execute(sql)
            return cursor.fetchall() if cursor.description else None


class Redis(Service):
    def start(self):
        command = ["redis-server", "--bind", "127.0.0.1", "--port", self.port, "--save", ""]
        self.launch(command, cwd=self.folder)

    @property
    def url(self):
        return f"redis://127.0.0.1:{self.port}/0"

    def answers(self):
        with socket.socket() as probe:
            return probe.connect_ex(("127.0.0.1", self.port)) == 0

    def empty(self):
        with redis.Redis.from_url(self.url) as client:
            client.flushall()

    def count_messages(self):
        with redis.Redis.from_url(self.url) as client:
            return client.llen(QUEUES["default"])


@dataclass
class Deployment:
    name: str
    data_dir: Path
    env: dict


class Server(Service):
    """`lanewise serve` as a user runs it."""

    def __init__(self, deployment):
        super().__init__(deployment.data_dir.parent)
        self.env = dict(deployment.env)
        self.url = f"http://127.0.0.1:{self.port}"

    def start(self, *arguments):
        command = [*LANEWISE, "serve", "--port", self.port, "--no-browser", *arguments]
        self.launch(command, env=self.env)

    def answers(self):
        # Loading certificates, which plain HTTP does not use, would take most of each try.
        return httpx.get(f"{self.url}/api/v1/health", trust_env=False, verify=False).is_success

    def find_worker(self):
        """Return the process of the server's own worker."""
        return wait_for(psutil.Process(self.process.pid).children)[0]


class Worker(Service):
    """`lanewise worker`, apart from any server."""

    def __init__(self, deployment):
        super().__init__(deployment.data_dir.parent)
        self.env = dict(deployment.env)

    def start(self, *arguments):
        self.launch([*LANEWISE, "worker", *arguments], env=self.env)


def find_postgres_programs():
    folders = sorted(Path("/usr/lib/postgresql").glob("*/bin"), reverse=True)
    if shutil.which("pg_config"):
        answer = subprocess.run(["pg_config", "--bindir"], capture_output=True, text=True)
        folders.insert(0, Path(answer.stdout.strip()))
    return next((folder for folder in folders if shutil.which("initdb", path=folder)), None)


@pytest.fixture(scope="session")
def postgres():
    programs = find_postgres_programs()
    skip_without("PostgreSQL", found=programs)
    # Not pytest's temporary folder, which the postgres user cannot enter.
    with tempfile.TemporaryDirectory(prefix="lanewise-postgres-") as folder:
        service = Postgres(folder, programs)
        try:
            service.start()
            extension = service.run("SELECT 1 FROM pg_available_extensions WHERE name = 'postgis'")
            skip_without("PostGIS", found=extension)
            service.run("CREATE EXTENSION postgis", "template1")  # once, not for every test
            yield service
        finally:
            service.stop()


@pytest.fixture(scope="session")
def redis_server(tmp_path_factory):
    skip_without("Redis", found=shutil.which("redis-server"))
    service = Redis(tmp_path_factory.mktemp("redis"))
    service.start()
    yield service
    service.stop()


def make_env(data_dir):
    """Settings that reach no other host, whatever the developer's own are."""
    kept = ("LANEWISE_CACHE_DIR", "LANEWISE_THREADS")
    env = {k: v for k, v in os.environ.items() if k in kept or not k.startswith("LANEWISE_")}
    env |= {f"LANEWISE_{service}_URL": "" for service in ("TILE", "NOMINATIM", "OVERPASS")}
    env["LANEWISE_BOUND_SECONDS"] = "0.5"  # the page asks for a bound on every plan
    # At its usual priority, a worker would hardly run beside other tests.
    return env | {"LANEWISE_DATA_DIR": str(data_dir), "LANEWISE_WORKER_NICENESS": "1"}


@cache
def make_migrated_sqlite():
    with tempfile.TemporaryDirectory() as folder:
        migrate(connect(read_config(data_dir=folder, env={})))
        return Path(folder, "lanewise.sqlite").read_bytes()


def deploy(name, folder, request, *, migrated=False):
    """Empty storage: the laptop's default, or a PostGIS database and an emptied Redis."""
    env = make_env(folder / "data")
    if name == "server":
        database, broker = map(request.getfixturevalue, ("postgres", "redis_server"))
        own = database.lend_database() if migrated else database.add_database()
        broker.empty()
        env |= {"LANEWISE_DATABASE_URL": database.url(own), "LANEWISE_BROKER_URL": broker.url}
    elif migrated:
        (folder / "data").mkdir()
        (folder / "data" / "lanewise.sqlite").write_bytes(make_migrated_sqlite())
    return Deployment(name, folder / "data", env)


@pytest.fixture(params=["embedded", "server"])
def deployment(request, tmp_path):
    return deploy(request.param, tmp_path, request, migrated=True)


@pytest.fixture
def server(deployment):
    """`lanewise serve`, not yet started."""
    service = Server(deployment)
    yield service
    service.stop()
