"""docker-compose.yml's services as plain processes, with its commands, settings and health checks.

Only addresses differ: each service gets a free loopback port and a folder of its own.
"""

import json
import os
import re
import secrets
import subprocess
import sys
from pathlib import Path

import httpx
import yaml

from tests.server.office import PASSWORD, create, sign_in
from tests.services import LANEWISE, Service, find_free_port, make_env

FILE = Path(__file__).resolve().parents[2] / "docker-compose.yml"


def read_services(**variables):
    """Fill in variables as Compose does: ${NAME:?required}, ${NAME:-default} and $$."""

    def fill(found):
        if found[0] == "$$":
            return "$"
        return variables[found[1]] if found[2] == "?" else variables.get(found[1], found[3])

    text = re.sub(r"\$\$|\${(\w+):([?-])([^}]*)}", fill, FILE.read_text())
    return yaml.safe_load(text)["services"]


class Container(Service):
    def __init__(self, folder, described, swaps, settings):
        folder.mkdir()
        super().__init__(folder)
        self._described, self._swaps = described, swaps
        own = {key: self._swap(value) for key, value in described["environment"].items()}
        self.env = make_env(folder) | settings | own

    def start(self, *more):
        (self.folder / "worker.alive").unlink(missing_ok=True)
        self.launch([*self._read(self._described["command"]), *more], env=self.env, cwd=self.folder)

    def run(self, *command, **options):
        """As `docker compose run` does. With no command, the service's own."""
        command = self._read(command or self._described["command"])
        return subprocess.run(command, env=self.env, capture_output=True, text=True, **options)

    def is_healthy(self):
        return self.run(*self._described["healthcheck"]["test"][1:]).returncode == 0

    def read_log(self):
        return [json.loads(line) for line in self.log().splitlines(keepends=True) if "\n" in line]

    def answers(self):
        ready = ("Ready to accept", "Worker ready", "Lanewise is at")
        return any(words in self.log()[self.log_start :] for words in ready)

    def _read(self, command):
        program = {"lanewise": LANEWISE, "python": [sys.executable]}.get(command[0], command[:1])
        return [*program, *map(self._swap, command[1:])]

    def _swap(self, word):
        pattern = "|".join(map(re.escape, self._swaps))
        whole = rf"(?<![\w.])(?:{pattern})(?![\w.])"
        return re.sub(whole, lambda found: self._swaps[found[0]], os.fspath(word))


class Cluster:
    """`settings` stands for the rest of the .env file."""

    def __init__(self, folder, postgres, **settings):
        self.folder, self.postgres, self.settings = folder, postgres, settings
        self.database = postgres.add_database()
        self.secrets = {f"{name}_PASSWORD": secrets.token_hex() for name in ("POSTGRES", "REDIS")}
        self.services = read_services(**self.secrets)
        self.broker_port, api_port = str(find_free_port()), str(find_free_port())
        self.url = f"http://127.0.0.1:{api_port}"
        self.swaps = {
            "database:5432/lanewise": f"127.0.0.1:{postgres.port}/{self.database}",
            "broker:6379": f"127.0.0.1:{self.broker_port}",
            "6379": self.broker_port,
            "0.0.0.0": "127.0.0.1",
            "8000": api_port,
        }
        self.containers = []
        self.broker, self.api = self.add("broker"), self.add("api")
        self.workers = [self.add("worker") for _ in range(2)]

    def add(self, service):
        folder = self.folder / f"{service}-{len(self.containers)}"
        self.containers.append(Container(folder, self.services[service], self.swaps, self.settings))
        return self.containers[-1]

    def start_broker(self):
        self.broker.start("--bind", "127.0.0.1", "--port", self.broker_port)

    def start(self):
        """Start all but the workers, and return the first administrator's client."""
        self.start_broker()
        self.add("migrate").run(check=True)
        self.api.run("lanewise", "users", "add", "admin", "--admin", input=PASSWORD, check=True)
        self.api.start()
        with self.connect() as browser:
            assert sign_in(browser, "admin").is_success
            return self.connect(create(browser, "/tokens", json={"name": "Tests"})["key"])

    def connect(self, key=None):
        headers = {"Authorization": f"Bearer {key}"} if key else {}
        base = f"{self.url}/api/v1"
        return httpx.Client(base_url=base, headers=headers, timeout=600, trust_env=False)

    def query(self, sql):
        return self.postgres.run(sql, self.database)

    def stop(self):
        for container in reversed(self.containers):
            container.stop()
        self.postgres.run(f"DROP DATABASE {self.database} WITH (FORCE)")
