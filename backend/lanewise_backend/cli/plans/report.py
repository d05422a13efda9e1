"""`lanewise report`."""

from pathlib import Path
from time import monotonic
from typing import Annotated, Any

import typer

import lanewise
from lanewise.analysis.appraisal import AppraisalOptions
from lanewise.analysis.appraisal.options import read_parameters
from lanewise.analysis.demand import DemandOptions, read_counters
from lanewise.analysis.uncertainty.ranges import RangeOptions
from lanewise.export.dossier import Dossier
from lanewise.export.report.inputs import Inputs
from lanewise.export.report.letterhead import Letterhead, load_logo
from lanewise.export.report.saving import choose_report_kind, read_divisions, save_report_file
from lanewise.proposals.plan_files import PlanFile
from lanewise.proposals.scoring import recall_limit, recall_study
from lanewise.study.choices import Choices
from lanewise_backend.cli import output
from lanewise_backend.cli.flags import PlanPath, ProjectIds, SignalIds, add_flags
from lanewise_backend.cli.plans.score import add_ids
from lanewise_backend.cli.plans.sensitivity import load_plans


@add_flags(DemandOptions, Choices, without=("counters",))
def report(
    study: Annotated[Path, typer.Argument(help="A study's folder.")],
    *,
    plan: PlanPath = None,
    projects: ProjectIds = "",
    signals: SignalIds = "",
    out: Annotated[Path, typer.Option(metavar="FILE", help="A .pdf, .docx or .html file.")],
    compare: Annotated[
        list[Path] | None, typer.Option(metavar="FILE", help="Another proposal. Repeat it.")
    ] = None,
    areas: Annotated[
        list[str] | None,
        typer.Option(metavar="FILE", help="A GIS file of wards, or a column of the zones."),
    ] = None,
    name: Annotated[str, typer.Option(help="The title. Default: the file's name.")] = "",
    city: Annotated[str, typer.Option(help="The name that heads it. Default: the study's.")] = "",
    logo: Annotated[Path | None, typer.Option(metavar="FILE", help="A PNG, JPEG or SVG.")] = None,
    counters: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Cycle counters, as for `appraise`.")
    ] = None,
    values: Annotated[str | None, typer.Option(metavar="uk|us", help="As for `appraise`.")] = None,
    parameters: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Changes to those values, as JSON.")
    ] = None,
    draws: Annotated[
        int, typer.Option(help="How many plausible cities make the range, or 0 to save the time.")
    ] = RangeOptions.draws,
    **given: Any,
) -> None:
    """Write the report on a plan, for a council or a funder."""
    choose_report_kind(out)
    if not (plan or projects or signals):
        raise lanewise.PlanError(
            "There is no plan to report on. Give --plan FILE or --projects IDS."
        )
    demand = DemandOptions(
        cycling_share=given["cycling_share"],
        daily_trips=given["daily_trips"],
        counters=read_counters(counters) if counters else (),
    )
    options = AppraisalOptions(demand=demand, values=values, parameters=read_parameters(parameters))
    letterhead = Letterhead(city, load_logo(logo) if logo else None)
    loaded, started = lanewise.load(study), monotonic()
    rest = list(load_plans(loaded, [each for each in (plan, *(compare or ())) if each]).items())
    first = rest.pop(0)[1] if plan else PlanFile()
    proposal = add_ids(first.proposal, projects, signals)
    loaded = recall_study(loaded, first, Choices.read(given))
    dossier = Dossier(
        loaded, proposal, name or (plan or out).stem, unmatched=first.unmatched, options=options
    )
    inputs = Inputs(dossier, read_divisions(loaded, areas or ()), letterhead=letterhead)
    others = {key: (file.proposal, recall_limit(file)) for key, file in rest if compare}
    with output.show_progress() as draw:

        def show(stage: str, fraction: float) -> None:
            if draw:
                draw(lanewise.Progress(stage, fraction, monotonic() - started, None))

        save_report_file(inputs, others, out, draws=draws, report=show)
    output.say(f"The report is in {out}.")
