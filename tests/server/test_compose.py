"""What docker-compose.yml and the Dockerfile promise. test_cluster.py runs their commands."""

import json
import re
from importlib.resources import files

import jsonschema
import pytest
import yaml

from tests.server.compose import FILE, read_services

SERVICES = read_services(POSTGRES_PASSWORD="one", REDIS_PASSWORD="two")


def test_it_follows_the_compose_specification():
    schema = files("check_jsonschema") / "builtin_schemas" / "vendor" / "compose-spec.json"
    whole = yaml.safe_load(FILE.read_text()) | {"services": SERVICES}
    jsonschema.validate(whole, json.loads(schema.read_bytes()))


@pytest.mark.parametrize("given", ["POSTGRES_PASSWORD", "REDIS_PASSWORD"])
def test_no_secret_has_a_default(given):
    with pytest.raises(KeyError, match="PASSWORD"):
        read_services(**{given: "set"})


def test_only_the_api_is_published_and_only_with_accounts():
    assert [name for name, service in SERVICES.items() if "ports" in service] == ["api"]
    assert "--accounts" in SERVICES["api"]["command"]


def test_every_lasting_service_has_a_health_check():
    assert [name for name, own in SERVICES.items() if "healthcheck" not in own] == ["migrate"]


def test_nothing_runs_as_root():
    stages = re.split(r"^FROM .* AS (\w+)$", FILE.with_name("Dockerfile").read_text(), flags=re.M)
    steps = dict(zip(stages[1::2], stages[2::2], strict=True))
    for service in SERVICES.values():
        built = steps[service["build"]["target"]] if "build" in service else ""
        user = service.get("user") or re.findall(r"^USER (\S+)", built, flags=re.M)[-1]
        assert user not in ("root", "0")
