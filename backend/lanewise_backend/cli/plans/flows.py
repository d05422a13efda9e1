"""`lanewise flows`."""

import json
from pathlib import Path
from typing import Annotated, Any

import typer

import lanewise
from lanewise.analysis.corridors import list_corridors
from lanewise.analysis.demand import DemandOptions, Flows, find_users, route_flows
from lanewise.export.exports import check_path
from lanewise.export.flows import WRITERS, export_flows, write_geojson
from lanewise.proposals.proposal import Proposal
from lanewise.proposals.scoring import recall_study
from lanewise.study.choices import Choices
from lanewise_backend.cli import output
from lanewise_backend.cli.flags import PlanPath, ProjectIds, SignalIds, add_flags
from lanewise_backend.cli.output import say, say_table, say_wrapped
from lanewise_backend.cli.plans.score import add_ids, load_plan_aloud

LISTED = 10


@add_flags(DemandOptions, Choices)
def flows(
    study: Annotated[Path, typer.Argument(help="A study's folder.")],
    *,
    plan: PlanPath = None,
    projects: ProjectIds = "",
    signals: SignalIds = "",
    out: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help=f"Save every street's trips: {', '.join(WRITERS)}."),
    ] = None,
    as_json: output.AsJson = False,
    **given: Any,
) -> None:
    """Estimate the cycle trips on each street, today and with a plan, and who would use it."""
    options = DemandOptions(**{key: given[key] for key in vars(DemandOptions())})
    if out:
        check_path(out, WRITERS)
    loaded = lanewise.load(study)
    file = load_plan_aloud(loaded, plan)
    proposal = add_ids(file.proposal, projects, signals)
    loaded = recall_study(loaded, file, Choices.read(given))
    found = route_flows(loaded, proposal, options)
    if out:
        export_flows(found, out)
    if as_json:
        print(json.dumps(json.loads(write_geojson(found))))  # in ASCII, for any terminal
        return
    say_wrapped(" ".join([found.sentence, *found.basis.sentences]))
    _print_busiest(found)
    corridors = list_corridors(loaded, proposal)[:LISTED] if proposal != Proposal() else []
    for corridor, users in zip(
        corridors, find_users(loaded, proposal, corridors, options), strict=True
    ):
        say()
        say(corridor.name)
        say_wrapped(users.sentence, indent=2)


def _print_busiest(found: Flows) -> None:
    table = found.tabulate()
    named = table[table["name"] != ""].drop_duplicates("name")
    listed = (named if len(named) else table)[:LISTED].to_dict("records")
    rows = [
        (
            str(row["name"] or f"Link {row['link']}"),
            f"{row['today']:,.0f}",
            f"{row['planned']:,.0f}",
        )
        for row in listed
    ]
    if rows:
        width = 3 if table["change"].any() else 2
        say()
        header = ("Trips a day, where busiest", "Today", "With the plan")
        say_table([row[:width] for row in (header, *rows)])
