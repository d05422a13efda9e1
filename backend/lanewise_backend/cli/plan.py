"""`lanewise plan`."""

import signal
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from threading import Event
from typing import Annotated

import typer

import lanewise
from lanewise_backend.cli import output


def plan(
    study: Annotated[Path, typer.Argument(help="A study folder.")],
    budget: Annotated[float, typer.Option(help="For projects, in the study's cost unit.")],
    signal_budget: Annotated[float, typer.Option(help="For new signals.")] = 0,
    measure: output.Measure = None,
    opportunity: output.Opportunity = None,
    method: Annotated[str, typer.Option(help=", ".join(lanewise.METHODS) + ".")] = "auto",
    keep: Annotated[str, typer.Option(metavar="IDS", help="Projects that must be built.")] = "",
    avoid: Annotated[str, typer.Option(metavar="IDS", help="Projects to rule out.")] = "",
    seconds: Annotated[float | None, typer.Option(help="Time limit for optimizing.")] = None,
    iterations: Annotated[
        int | None, typer.Option(help="Stop the search after so many moves, to repeat exactly.")
    ] = None,
    seed: Annotated[int, typer.Option(help="Seed for random choices.")] = 0,
    as_json: output.AsJson = False,
) -> None:
    """Find the projects that put the most within reach. Ctrl-C keeps the best plan so far."""
    loaded = lanewise.load(study)
    with output.show_progress() as progress, _catch_interrupt() as cancelled:
        result = lanewise.plan(
            loaded,
            budget,
            signal_budget=signal_budget,
            method=method,
            measure=measure,
            opportunity=opportunity,
            keep=output.split_ids(keep),
            avoid=output.split_ids(avoid),
            seconds=seconds,
            iterations=iterations,
            seed=seed,
            progress=progress,
            cancelled=cancelled,
        )
    for note in result.notes:
        print(note, file=sys.stderr)
    if as_json:
        keys = ("seconds", "bound", "method", "stopped", "notes", "details")
        output.print_json(result, **{key: getattr(result, key) for key in keys})
        return
    output.print_plan(loaded, result)
    if result.bound is not None:
        print(f"No plan within this budget can score more than {result.bound:,.2f}")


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
