"""Starting the app: take the port, migrate, store the studies given, then serve."""

import contextlib
import errno
import logging
import os
import socket
import sys
import webbrowser
from collections.abc import Sequence
from pathlib import Path
from threading import Thread

import uvicorn
from sqlalchemy import select

import lanewise
from lanewise import Study
from lanewise_backend.api.app import create_app
from lanewise_backend.api.archives import read_upload
from lanewise_backend.config import Config
from lanewise_backend.errors import SetupError
from lanewise_backend.jobs.broker import make_celery
from lanewise_backend.store.database import connect, make_sessions, migrate
from lanewise_backend.store.studies import store_study
from lanewise_backend.store.tables import StudyRecord


def run_server(
    config: Config, *, port: int, studies: Sequence[Path], open_browser: bool, with_worker: bool
) -> None:
    logging.basicConfig(format="%(asctime)s server %(levelname)s: %(message)s")
    with _take_port(port) as listener:
        make_celery(config).close()  # a wrong broker URL is refused here, in a sentence
        _prepare_store(config, studies)
        app = create_app(config, with_worker=with_worker)
        url = f"http://127.0.0.1:{listener.getsockname()[1]}"
        print(f"Lanewise is at {url}. Press Ctrl-C to stop it.", file=sys.stderr, flush=True)
        if open_browser:  # its request waits in the socket's queue until the app answers
            Thread(target=webbrowser.open, args=(url,), daemon=True).start()
        settings = uvicorn.Config(app, log_config=None, lifespan="on", timeout_graceful_shutdown=5)
        with contextlib.suppress(KeyboardInterrupt):
            uvicorn.Server(settings).run([listener])


def _take_port(port: int) -> socket.socket:
    try:
        listener = socket.create_server(("127.0.0.1", port))
    except OSError as error:
        if error.errno == errno.EADDRINUSE:
            problem = "is in use, perhaps by another Lanewise. Stop that, or"
        else:
            problem = f"cannot be opened ({os.strerror(error.errno or 0)}), so"
        raise SetupError(f"Port {port} {problem} choose another with --port.") from error
    # asyncio sets this only on sockets that it made. Without it small replies wait 40 ms.
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    return listener


def _prepare_store(config: Config, studies: Sequence[Path]) -> None:
    engine = connect(config)
    migrate(engine)
    with make_sessions(engine)() as session:
        for path in studies:
            record, is_new = store_study(session, _read_study(path, config))
            print(f"{record.name} is {'now' if is_new else 'already'} stored.", file=sys.stderr)
        if not session.scalar(select(StudyRecord.id).limit(1)):
            store_study(session, lanewise.make_demo_town())
    engine.dispose()


def _read_study(path: Path, config: Config) -> Study:
    if path.suffix.lower() != ".zip" or not path.is_file():
        return lanewise.load(path)
    with path.open("rb") as file:
        return read_upload([(path.name, file)], max_bytes=config.max_unpacked_bytes)
