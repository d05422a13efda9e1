"""A report from a study and some plans, with no server: its range is worked out here."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from os import PathLike
from pathlib import Path

from lanewise.analysis.areas import AreaSet, read_areas
from lanewise.analysis.fairness import list_groupings
from lanewise.analysis.uncertainty.ranges import RangeOptions, Report
from lanewise.analysis.uncertainty.sensitivity import analyse_sensitivity
from lanewise.errors import PlanError
from lanewise.export.exports import check_path, save_file
from lanewise.export.report.composing import REPORT_FORMATS, make_report
from lanewise.export.report.inputs import MOST_RIVALS, Inputs, say_odds, score_rival
from lanewise.export.report.sections.evidence import MOST_CHECKS
from lanewise.proposals.proposal import Proposal
from lanewise.rating.facts import has_facts
from lanewise.study import Study

# A proposal, and the stress limit of the rider that it was made for, if that is known.
Others = Mapping[str, tuple[Proposal, int | None]]


def choose_report_kind(path: Path) -> str:
    """Raise PlanError if no report could be written here, before any time is spent on one."""
    check_path(path, [f".{kind}" for kind in REPORT_FORMATS])
    return path.suffix.lower()[1:]


def read_divisions(study: Study, given: Sequence[str | PathLike[str]]) -> list[str | AreaSet]:
    """Take each as a column of the zones or, failing that, as a file of areas."""
    columns = [grouping.column for grouping in list_groupings(study)]
    for each in given:
        if each not in columns and not Path(each).exists():
            known = f" Its columns of groups are: {', '.join(columns)}." * bool(columns)
            raise PlanError(f"{each} is neither a file nor a column of the zones.{known}")
    return [str(each) if each in columns else read_areas(study, Path(each)) for each in given]


def save_report_file(
    inputs: Inputs, others: Others, path: Path, *, draws: int, report: Report | None = None
) -> None:
    """Score the `others`, draw the range if there are `draws` and facts, and save."""
    kind, dossier = choose_report_kind(path), inputs.dossier
    if len(others) > MOST_RIVALS:
        raise PlanError(f"A report compares at most {MOST_RIVALS} other plans. Give fewer.")
    options = RangeOptions(draws=draws) if draws else None
    rivals = [score_rival(dossier.study, name, *other) for name, other in others.items()]
    inputs = replace(inputs, rivals=rivals)
    if options and has_facts(dossier.study):
        own = "This plan" + " itself" * ("This plan" in others)
        found = analyse_sensitivity(
            dossier.study,
            {own: dossier.proposal} | {name: plan for name, (plan, _) in others.items()},
            options,
            made_for={name: limit for name, (_, limit) in others.items()},
            checks=MOST_CHECKS,
            report=report,
        )
        odds = say_odds(found["comparisons"], own, {name: name for name in others})
        inputs = replace(inputs, dossier=replace(dossier, sensitivity=found), odds=odds)
    if report:
        report("Writing the report", 0)
    save_file(path, make_report(inputs, kind), "The report")
