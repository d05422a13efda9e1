"""The API in the test's own process."""

from functools import cache

from fastapi.testclient import TestClient

from lanewise_backend.api.app import create_app
from lanewise_backend.config import read_config


@cache
def get_app():
    """One for all tests, because working out its routes takes a second."""
    return create_app(read_config(env={}))


def open_client(config, base_url="http://127.0.0.1/api/v1"):
    get_app().state.config = config
    return TestClient(get_app(), base_url=base_url)
