"""Lanewise loads what is used, when it is used. Each script runs in a new interpreter."""

import subprocess
import sys

import pytest
from typer.testing import CliRunner

import lanewise
from lanewise_backend.cli import app
from lanewise_backend.cli.commands import load_commands

STEPS = """
import contextlib, io, sys

def check(step, *unneeded):
    assert not (loaded := [name for name in unneeded if name in sys.modules]), (step, loaded)

def show_help(*words):
    with contextlib.redirect_stdout(io.StringIO()) as shown:
        app([*words, "--help"], standalone_mode=False)
    assert "Usage:" in shown.getvalue()

import lanewise
lanewise.StudyError
check("import", "numpy", "typer")
from lanewise_backend.cli import app
show_help()
check("--help", "numpy", "rich", "pydantic", "lanewise_backend.cli.serve")
show_help("serve")
show_help("users", "add")
check("serve --help", "numpy", "sqlalchemy", "fastapi")
lanewise.load
check("load", "numba", "scipy")
show_help("score")
check("score", "lanewise.optimize.planning", "lanewise.ingest.pipeline", "scipy.optimize")
show_help("plan")
check("plan", "sqlalchemy", "fastapi", "celery", "matplotlib", "osmium", "rasterio", "networkx")

assert lanewise.optimize.augmented.Sampling is lanewise.Sampling
assert lanewise.study.demo.make_demo_town is lanewise.make_demo_town
"""


def test_each_step_loads_only_what_it_needs():
    subprocess.run([sys.executable, "-c", STEPS], check=True)


def test_public_names_behave_as_if_imported():
    names = {}
    exec("from lanewise import *", names)
    assert set(lanewise.__all__) <= set(names) & set(dir(lanewise))
    assert not [name for name in lanewise.__all__ if isinstance(names[name], type(sys))]
    with pytest.raises(AttributeError, match="'lanewise' has no attribute 'scores'"):
        _ = lanewise.scores


def test_help_lists_each_command_as_it_describes_itself():
    listed = " ".join(CliRunner().invoke(app, ["--help"], terminal_width=500).output.split())
    for name, command in load_commands().commands.items():
        assert f"{name} {command.get_short_help_str(400)}" in listed
