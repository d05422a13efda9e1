import pytest

from lanewise_backend.accounts import passwords
from tests.server.office import open_office
from tests.services import deployment, postgres, redis_server, server  # noqa: F401


@pytest.fixture
def office(deployment, monkeypatch):  # noqa: F811
    """The API in this process, with accounts and no worker. Hashing is made cheap."""
    monkeypatch.setattr(passwords, "_hasher", passwords.PasswordHasher(1, 8, 1))
    with open_office(deployment.env) as office:
        yield office
