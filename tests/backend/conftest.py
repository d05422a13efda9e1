import pytest

from lanewise_backend.config import read_config
from lanewise_backend.store.database import connect, make_sessions
from tests.backend.clients import open_client
from tests.backend.towns import list_files, make_village
from tests.services import deployment, postgres, redis_server, server  # noqa: F401


@pytest.fixture
def config(deployment):  # noqa: F811
    return read_config(env=deployment.env)


@pytest.fixture
def engine(config):
    engine = connect(config)
    yield engine
    engine.dispose()


@pytest.fixture
def sessions(engine):
    return make_sessions(engine)


@pytest.fixture
def client(config, engine):
    """The API in this process, with no worker."""
    with open_client(config) as client:
        yield client


@pytest.fixture
def village(client):
    """The path of the village, uploaded."""
    reply = client.post("/studies", files=list_files(make_village()))
    assert reply.status_code == 201, reply.text
    return f"/studies/{reply.json()['id']}"
