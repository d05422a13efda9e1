"""`lanewise appraise`."""

import json
from pathlib import Path
from typing import Annotated, Any

import typer

import lanewise
from lanewise.analysis.appraisal import AppraisalOptions, appraise_plan
from lanewise.analysis.appraisal.options import read_parameters
from lanewise.analysis.appraisal.sums import CASES
from lanewise.analysis.appraisal.wording import tabulate
from lanewise.analysis.demand import DemandOptions, read_counters
from lanewise.export.exports import check_export_path, export_plan
from lanewise.proposals.scoring import recall_study
from lanewise.study.choices import Choices
from lanewise_backend.cli import output
from lanewise_backend.cli.flags import PlanPath, ProjectIds, SignalIds, add_flags
from lanewise_backend.cli.output import say, say_table, say_wrapped
from lanewise_backend.cli.plans.score import add_ids, load_plan_aloud


@add_flags(DemandOptions, Choices, without=("counters",))
def appraise(
    study: Annotated[Path, typer.Argument(help="A study's folder.")],
    *,
    plan: PlanPath = None,
    projects: ProjectIds = "",
    signals: SignalIds = "",
    counters: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="Cycle counters, with their places and riders a day."),
    ] = None,
    values: Annotated[
        str | None,
        typer.Option(metavar="uk|us", help="Whose values. Default: by the currency, or the place."),
    ] = None,
    parameters: Annotated[
        Path | None, typer.Option(metavar="FILE", help='Changes, as JSON: {"discount_rate": 3}.')
    ] = None,
    changes: Annotated[
        list[str] | None,
        typer.Option("--set", metavar="NAME=NUMBER", help="Change a parameter. May be repeated."),
    ] = None,
    list_parameters: Annotated[
        bool, typer.Option("--list-parameters", help="Print every parameter, with its source.")
    ] = False,
    out: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="Export the plan. An .xlsx has the sums as formulas."),
    ] = None,
    as_json: output.AsJson = False,
    **given: Any,
) -> None:
    """Estimate a plan's new trips, and its benefits against its costs. This is not official."""
    options = AppraisalOptions(
        demand=DemandOptions(
            cycling_share=given["cycling_share"],
            daily_trips=given["daily_trips"],
            counters=read_counters(counters) if counters else (),
        ),
        values=values,
        parameters=read_parameters(parameters) | dict(map(_read_change, changes or ())),
    )
    if out:
        check_export_path(out)
    loaded = lanewise.load(study)
    file = load_plan_aloud(loaded, plan)
    proposal = add_ids(file.proposal, projects, signals)
    loaded = recall_study(loaded, file, Choices.read(given))
    found = appraise_plan(loaded, proposal, options)
    if out:
        export_plan(loaded, proposal, out, options)
    if as_json:
        print(json.dumps(found))
    elif list_parameters:
        _print_parameters(found["parameters"])
    else:
        _print_appraisal(found)


def _read_change(text: str) -> tuple[str, float]:
    name, _, number = text.partition("=")
    try:
        return name.strip().replace("-", "_"), float(number)
    except ValueError:
        raise lanewise.PlanError(
            f"--set is {text[:80]!r}. Give a name and a plain number, such as discount_rate=3.5."
        ) from None


def _print_appraisal(found: dict[str, Any]) -> None:
    say_wrapped(f"{found['trips_sentence']} {found['sentence']} {found['effects']}")
    for warning in found["warnings"]:
        say_wrapped(f"Warning: {warning}")
    say()
    say_table(tabulate(found))
    say()
    for case in CASES:
        say_wrapped(f"{case.title()}: {found['cases'][case]['assumes']}")
    for sentences in (found["demand"]["sentences"], found["notes"], [found["disclaimer"]]):
        say()
        say_wrapped(" ".join(sentences))
    say(f"It uses the {found['values']} values. See them with --list-parameters.")


def _print_parameters(rows: list[dict[str, Any]]) -> None:
    for row in rows:
        value = "unknown" if row["value"] is None else f"{row['value']:.10g}"
        say(f"{row['name']}={value} {row['unit']}".rstrip() + " (changed)" * row["changed"])
        usual = f"uk {row['uk']:.10g}, us {row['us']:.10g}"
        say_wrapped(f"{row['label']}: {usual}. {row['source']}.", indent=4)
