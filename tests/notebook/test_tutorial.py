"""The tutorial, and what only a real Jupyter kernel shows."""

import sys
from pathlib import Path

import nbformat
from nbclient import NotebookClient

from lanewise.optimize import warm_up

TUTORIAL = Path(__file__).parents[2] / "docs" / "tutorial.ipynb"
CHECKS = """
import itertools, signal, threading

assert 0 < result.cost <= 4 and len(mine) and len(works)
assert comparison.table["gain"].idxmax() == "Lanewise's plan"
assert not study.settings.extra["import_report"]["warnings"]

before = set(threading.enumerate())
main, asked = threading.main_thread().ident, itertools.count()

def interrupt():  # once the search's threads are well under way, however fast the machine
    if threading.get_ident() != main and next(asked) == 300:
        signal.pthread_kill(main, signal.SIGINT)
    return False

try:
    lanewise.plan(study, budget=4, iterations=10**9, cancelled=interrupt)
    raise AssertionError("the search was not interrupted")
except KeyboardInterrupt:
    pass
assert set(threading.enumerate()) <= before
"""


class Client(NotebookClient):
    """Also keeps what a display showed before it was updated."""

    def process_message(self, msg, cell, cell_index):
        if msg["msg_type"] == "update_display_data":
            cell.metadata.setdefault("shown", []).append(msg["content"]["data"]["text/html"])
        return super().process_message(msg, cell, cell_index)


def test_the_tutorial_runs_with_progress_bars_and_can_be_interrupted(monkeypatch, tmp_path):
    notebook = nbformat.read(TUTORIAL, as_version=4)
    nbformat.validate(notebook)
    code = [cell for cell in notebook.cells if cell.cell_type == "code"]
    assert not any(cell.outputs for cell in code), "Store the tutorial without its outputs."
    if sys.platform != "win32":  # which has no pthread_kill
        notebook.cells.append(nbformat.v4.new_code_cell(CHECKS))
    monkeypatch.setenv("IPYTHONDIR", str(tmp_path))
    monkeypatch.delenv("MPLBACKEND", raising=False)
    warm_up()
    Client(notebook, timeout=120, resources={"metadata": {"path": TUTORIAL.parent}}).execute()

    outputs = [output for cell in code for output in cell.outputs]
    assert not [output.text for output in outputs if output.get("name") == "stderr"]
    assert sum("image/png" in output.get("data", ()) for output in outputs) == 3
    assert "Residents better off" in code[-2].outputs[0].data["text/html"]
    for call, stage in (("import_study(", "Rating the streets"), ("lanewise.plan(", "Getting")):
        [shown] = [cell.metadata["shown"] for cell in code if call in cell.source]
        assert any("<progress" in bar and stage in bar for bar in shown)
        assert shown[-1] == ""
