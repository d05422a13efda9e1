"""`lanewise serve` and `lanewise worker`."""

import os
import runpy
import sys
from pathlib import Path
from typing import Annotated

import typer

DataDir = Annotated[
    Path | None,
    typer.Option(
        metavar="DIR", help="Where studies and scenarios are kept. Default: your user data folder."
    ),
]


def serve(
    port: Annotated[int, typer.Option(min=0, max=65535, help="0 takes any free port.")] = 8000,
    host: Annotated[str, typer.Option(help="Any but loopback needs --accounts.")] = "127.0.0.1",
    accounts: Annotated[bool, typer.Option("--accounts", help="Make people sign in.")] = False,
    data_dir: DataDir = None,
    load: Annotated[
        list[Path] | None,
        typer.Option(metavar="STUDY", help="Store this study folder or zip. May be repeated."),
    ] = None,
    browser: Annotated[bool, typer.Option(help="Open the page in a browser.")] = True,
    worker: Annotated[bool, typer.Option(help="Run a worker beside the app.")] = True,
) -> None:
    """Serve the app."""
    from lanewise_backend.config import read_config
    from lanewise_backend.server import run_server

    config = read_config(data_dir=data_dir, accounts=accounts)
    run_server(
        config, host=host, port=port, studies=load or [], open_browser=browser, with_worker=worker
    )


def worker(
    data_dir: DataDir = None,
    gpu: Annotated[bool, typer.Option("--gpu", help="Take only the jobs that use a GPU.")] = False,
) -> None:
    """Run jobs for an app that has the same database and broker."""
    if data_dir:
        os.environ["LANEWISE_DATA_DIR"] = str(data_dir)
    if sys.stderr.isatty():
        typer.echo("Starting a worker. Press Ctrl-C to stop it.", err=True)
    # By name, because the worker's package is a layer above this one.
    sys.argv = [sys.argv[0], f"--queue={'gpu' if gpu else 'default'}"]
    runpy.run_module("lanewise_worker", run_name="__main__")
