"""`lanewise score`."""

import sys
from dataclasses import replace
from pathlib import Path
from time import monotonic
from typing import Annotated, Any

import typer

import lanewise
from lanewise.analysis.blockers import describe_blocker
from lanewise.proposals.other_riders import score_for_rider
from lanewise.proposals.plan_files import PlanFile, count_own_costs, load_plan
from lanewise.proposals.proposal import Proposal
from lanewise.proposals.scoring import recall_limit, recall_study
from lanewise.study.choices import Choices
from lanewise_backend.cli import output
from lanewise_backend.cli.flags import ProjectIds, SignalIds, add_flags, split_ids

NO_ANCHORS = "has ids but no places. If the study was imported again, they may name other streets."


def load_plan_aloud(study: lanewise.Study, path: Path | None) -> PlanFile:
    """Load a plan, or an empty one, and say what of it could not be found in the study."""
    file = load_plan(study, path) if path else PlanFile()
    if not file.anchored:
        output.say(f"{path} {NO_ANCHORS}", file=sys.stderr)
    if not file.cost_unit and count_own_costs(file.proposal):
        said = (
            f"does not say what its edits' costs are in. They count as {study.settings.cost_unit}."
        )
        output.say(f"{path} {said}", file=sys.stderr)
    for each in file.unmatched:
        output.say(f"{each['name']} ({each['kind']}): {each['sentence']}", file=sys.stderr)
    return file


def add_ids(saved: Proposal, projects: str, signals: str) -> Proposal:
    """Add what --projects and --signals name to a plan."""
    return replace(
        saved,
        projects=(*saved.projects, *split_ids(projects)),
        signals=(*saved.signals, *split_ids(signals)),
    )


@add_flags(Choices)
def score(
    study: Annotated[Path, typer.Argument(help="A study folder.")],
    *,
    projects: ProjectIds = "",
    signals: SignalIds = "",
    plan: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="An exported .json or .geojson plan, with its settings."),
    ] = None,
    blockers: Annotated[
        bool | None,
        typer.Option(help="Say what still blocks the plan. Default: yes, but not with --json."),
    ] = None,
    as_json: output.AsJson = False,
    **choices: Any,
) -> None:
    """Score today's streets, or a plan, on all trips."""
    loaded, started = lanewise.load(study), monotonic()
    file = load_plan_aloud(loaded, plan)
    loaded = recall_study(loaded, file, Choices.read(choices))
    proposal = add_ids(file.proposal, projects, signals)
    scored = score_for_rider(loaded, proposal, recall_limit(file))
    output.print_rider_warning(loaded)
    found, is_own = None, scored.study is loaded
    if (not as_json if blockers is None else blockers) and proposal != Proposal() and is_own:
        found = lanewise.find_blockers(loaded, proposal)
    if as_json:
        more: dict[str, Any] = {"unmatched": file.unmatched} if plan else {}
        if found:
            more["blockers"] = list(map(describe_blocker, found.fixes))
        output.print_json(scored, seconds=monotonic() - started, **more)
    elif not is_own:
        output.print_others_plan(loaded, scored)
    else:
        output.print_plan(loaded, scored)
        if found and (found.matter or blockers):
            output.say(found.sentence)
