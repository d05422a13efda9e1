"""`lanewise score`."""

from pathlib import Path
from time import monotonic
from typing import Annotated

import typer

import lanewise
from lanewise_backend.cli import output


def score(
    study: Annotated[Path, typer.Argument(help="A study folder.")],
    projects: Annotated[str, typer.Option(metavar="IDS", help="Projects to build: 13,60.")] = "",
    signals: Annotated[str, typer.Option(metavar="IDS", help="Crossings to signal.")] = "",
    measure: output.Measure = None,
    opportunity: output.Opportunity = None,
    as_json: output.AsJson = False,
) -> None:
    """Score today's streets, or a plan, on all trips."""
    loaded, started = lanewise.load(study), monotonic()
    ids = output.split_ids(projects), output.split_ids(signals)
    scored = lanewise.score(loaded, *ids, measure=measure, opportunity=opportunity)
    if as_json:
        output.print_json(scored, seconds=monotonic() - started)
    else:
        output.print_plan(loaded, scored)
