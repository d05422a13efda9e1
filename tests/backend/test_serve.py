"""What `lanewise serve` refuses to start with."""

import socket
import subprocess

import pytest

from lanewise_backend.accounts.people import add_user
from lanewise_backend.config import read_config
from lanewise_backend.errors import SetupError
from lanewise_backend.server import run_server
from tests.services import LANEWISE, find_free_port


@pytest.mark.parametrize("deployment", ["embedded"], indirect=True)
def test_a_busy_port_is_a_sentence(deployment):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        command = [*LANEWISE, "serve", "--no-browser", "--port", str(port)]
        ended = subprocess.run(command, env=deployment.env, capture_output=True, text=True)
    assert ended.returncode == 1
    assert ended.stderr.startswith(f"Error: Port {port} is in use")


@pytest.mark.parametrize(
    ("variable", "url", "named"),
    [
        ("LANEWISE_DATABASE_URL", "nonsense:hunter2", "must look like postgresql://"),
        ("LANEWISE_DATABASE_URL", "postgres://me:hunter2@127.0.0.1:{}/db", "cannot be used"),
        ("LANEWISE_BROKER_URL", "nonsense:hunter2", "must look like redis://"),
    ],
)
def test_a_wrong_url_is_named_without_its_password(variable, url, named, tmp_path):
    config = read_config(data_dir=tmp_path, env={variable: url.format(find_free_port())})
    with pytest.raises(SetupError, match=named) as caught:
        run_server(config, port=0, studies=[], open_browser=False, with_worker=False)
    assert variable in str(caught.value)
    assert "hunter2" not in str(caught.value)


@pytest.mark.parametrize("host", ["0.0.0.0", "::", "", "lanewise.example"])
def test_only_loopback_is_served_without_accounts(host, tmp_path, monkeypatch):
    monkeypatch.delattr(socket, "create_server")  # so that a fault here could open nothing
    config = read_config(data_dir=tmp_path, env={})
    with pytest.raises(SetupError, match="Add --accounts"):
        run_server(config, host=host, port=0, studies=[], open_browser=False, with_worker=False)


@pytest.mark.parametrize("deployment", ["embedded"], indirect=True)
def test_a_database_with_people_is_not_served_without_accounts(config, sessions):
    with sessions.begin() as session:
        add_user(session, "admin", name=None, is_admin=True)
    with pytest.raises(SetupError, match="would be open to all"):
        run_server(config, port=0, studies=[], open_browser=False, with_worker=False)


def test_an_old_sqlite_is_named(tmp_path, monkeypatch):
    monkeypatch.setattr("sqlite3.sqlite_version_info", (3, 34, 1))
    config = read_config(data_dir=tmp_path, env={})
    with pytest.raises(SetupError, match=r"needs 3\.35 or later"):
        run_server(config, port=0, studies=[], open_browser=False, with_worker=False)
