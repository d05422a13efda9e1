"""`lanewise plan`."""

import signal
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from threading import Event
from typing import Annotated, Any

import typer

import lanewise
from lanewise.access.scoring import apply_choices
from lanewise.analysis.bounds import describe_bound
from lanewise.analysis.corridors import describe_corridor
from lanewise.export.exports import check_export_path, export_plan
from lanewise.optimize import Request, solve
from lanewise.proposals.plan_files import write_proposal
from lanewise.proposals.scoring import read_plan
from lanewise_backend.cli import output
from lanewise_backend.cli.flags import add_flags


@add_flags(Request, without=("areas", "group_weights"))
def plan(
    study: Annotated[Path, typer.Argument(help="A study folder.")],
    *,
    out: Annotated[
        Path | None,
        typer.Option(
            metavar="FILE", help="Save as .gpkg, .geojson, .zip, .csv, .xlsx, .json, .html."
        ),
    ] = None,
    as_json: output.AsJson = False,
    **options: Any,
) -> None:
    """Find the projects that put the most within reach. Ctrl-C keeps the best plan so far."""
    if out:
        check_export_path(out)
    loaded = lanewise.load(study)
    request = Request.read(options, loaded.settings.cost_unit)
    loaded = apply_choices(loaded, request)
    with output.show_progress() as progress, _catch_interrupt() as cancelled:
        result = solve(loaded, request, progress=progress, cancelled=cancelled)
    output.print_rider_warning(loaded)
    for note in result.notes:
        print(note, file=sys.stderr)
    if as_json:
        keys = ("seconds", "bound", "method", "stopped", "notes", "details")
        corridors = list(map(describe_corridor, output.find_corridors(loaded, result)))
        figures = {key: getattr(result, key) for key in keys}
        # With its places and settings, the output serves as a plan file too.
        saved = write_proposal(loaded, read_plan("plan", result))
        output.print_json(result, corridors=corridors, **figures, **saved)
    else:
        output.print_plan(loaded, result)
        if result.bound is not None:
            unit = loaded.settings.cost_unit
            print(describe_bound(result.bound, result, unit, vars(request))["sentence"])
            print(f"No plan within this budget can score more than {result.bound:,.2f}")
    if out:  # last, so that a full disk does not lose the plan
        export_plan(loaded, result, out)


@contextmanager
def _catch_interrupt() -> Iterator[Callable[[], bool]]:
    """Turn the first Ctrl-C into a request to stop. A second one ends the command."""
    asked = Event()

    def ask(*_: object) -> None:
        asked.set()
        signal.signal(signal.SIGINT, before)

    before = signal.signal(signal.SIGINT, ask)
    try:
        yield asked.is_set
    finally:
        signal.signal(signal.SIGINT, before)
