"""`lanewise sensitivity`."""

import json
from pathlib import Path
from textwrap import wrap
from time import monotonic
from typing import Annotated, Any

import typer

import lanewise
from lanewise.analysis.uncertainty.checks import COUNT, read_check
from lanewise.analysis.uncertainty.ranges import PERCENTILES, RangeOptions
from lanewise.analysis.uncertainty.sensitivity import analyse_sensitivity
from lanewise.analysis.uncertainty.wording import WORTH
from lanewise.export.field_sheets import choose_sheet_kind
from lanewise.proposals.plan_files import PlanFile
from lanewise.proposals.proposal import Proposal
from lanewise.proposals.scoring import recall_limit, recall_study
from lanewise.study.choices import Choices
from lanewise.words import write_amount, write_cost, write_count
from lanewise_backend.cli import output
from lanewise_backend.cli.flags import ProjectIds, SignalIds, add_flags
from lanewise_backend.cli.output import say, say_table, say_wrapped
from lanewise_backend.cli.plans.score import add_ids, load_plan_aloud


@add_flags(RangeOptions, Choices)
def sensitivity(
    study: Annotated[Path, typer.Argument(help="An imported study's folder.")],
    *,
    plan: Annotated[
        list[Path] | None,
        typer.Option(metavar="FILE", help="An exported plan. Repeat it to compare with the first."),
    ] = None,
    projects: ProjectIds = "",
    signals: SignalIds = "",
    corridors: Annotated[
        bool, typer.Option(help="Say how often each corridor is worth building. It takes longer.")
    ] = True,
    checks: Annotated[
        int, typer.Option(help="How many streets and junctions to list, or 0 to save the time.")
    ] = COUNT,
    out: Annotated[
        Path | None,
        typer.Option(
            metavar="FILE", help="Save those as a sheet for a field visit: .xlsx or .csv."
        ),
    ] = None,
    as_json: output.AsJson = False,
    **given: Any,
) -> None:
    """Say how sure a plan is: low, middle and high figures, given what the import assumed."""
    options = RangeOptions(draws=given["draws"], seed=given["seed"])
    if out:
        choose_sheet_kind(out)  # to refuse it before the wait
    loaded, started = lanewise.load(study), monotonic()
    files = load_plans(loaded, plan or [])
    (name, first), *_ = files.items()
    plans = {key: file.proposal for key, file in files.items()}
    plans[name] = add_ids(first.proposal, projects, signals)
    loaded = recall_study(loaded, first, Choices.read(given))
    made_for = {key: recall_limit(file) for key, file in files.items()}
    with output.show_progress() as draw:

        def report(stage: str, fraction: float) -> None:
            if draw:
                draw(lanewise.Progress(stage, fraction, monotonic() - started, None))

        found = analyse_sensitivity(
            loaded,
            plans,
            options,
            made_for=made_for,
            corridors=corridors,
            checks=checks,
            report=report,
        )
    if out:
        lanewise.save_checks(loaded, [read_check(each) for each in found["checks"]], out)
    if as_json:
        print(json.dumps({**found, "seconds": monotonic() - started}))
    else:
        _print_ranges(found, has_plan=any(each != Proposal() for each in plans.values()))
        if out:
            say(f"\nFill in {out}, then run: lanewise update STUDY --checks FILE --out STUDY")


def load_plans(study: lanewise.Study, paths: list[Path]) -> dict[str, PlanFile]:
    stems = [path.stem for path in paths]
    files = {
        path.stem if stems.count(path.stem) == 1 else str(path): load_plan_aloud(study, path)
        for path in paths
    }
    return files or {"Plan": load_plan_aloud(study, None)}


def _print_ranges(found: dict[str, Any], *, has_plan: bool) -> None:
    def write_row(label: str, figures: dict[str, Any], key: str) -> tuple[str, ...]:
        amounts = (*figures[key].values(), figures["assumed"][key])
        if key == "cost":
            return (label, *(write_cost(amount, found["cost_unit"]) for amount in amounts))
        return (label, *("-" * (amount < 0) + write_amount(abs(amount)) for amount in amounts))

    what = "% of trips" if found["what"] == "trips" else found["what"].replace("_", " ")
    rows = [("", *map(str.capitalize, PERCENTILES), "As assumed")]
    rows += [write_row(f"Today, {what}", found, "reach_today")]
    rows += [write_row("Today's score", found, "baseline")]
    labels = {"reach_gained": f"gain, {what}", "gain": "gain in score", "cost": "cost"}
    for plan in found["plans"] if has_plan else ():
        rows += [write_row(f"{plan['name']}: {label}", plan, key) for key, label in labels.items()]
    if has_plan:
        say_wrapped(found["sentence"])
        say()
    say_table(rows)
    for at, comparison in enumerate(found["comparisons"]):
        print(end="" if at else "\n")
        say(comparison["sentence"])
    if found["corridors"]:
        say()
        for number, corridor in enumerate(found["corridors"], 1):
            say(f"{number:>3}. {corridor['name']}: {corridor['sentence']}")
        say_wrapped(WORTH)
    if found["checks"]:
        say("\nCheck these first:")
    for number, check in enumerate(found["checks"], 1):
        say(f"{number:>3}. {check['name']} ({check['lat']:.5f}, {check['lon']:.5f})")
        for line in wrap(check["sentence"], 94):
            say(f"     {line}")
    say()
    say_wrapped(f"From {write_count(found['draws'], 'draw')}. {found['left_out']}")
