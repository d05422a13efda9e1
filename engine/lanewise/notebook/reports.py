"""The council report, from Python."""

from collections.abc import Callable, Mapping, Sequence
from os import PathLike
from pathlib import Path

from lanewise.analysis.appraisal import AppraisalOptions
from lanewise.errors import PlanError
from lanewise.export.dossier import Dossier
from lanewise.export.report.inputs import Inputs
from lanewise.export.report.letterhead import Letterhead, load_logo
from lanewise.export.report.saving import read_divisions, save_report_file
from lanewise.notebook.appraisal import Appraisal
from lanewise.progress_bar import show_progress
from lanewise.proposals.scoring import AnyPlan, read_plan, recall_limit, recall_study
from lanewise.study import Study

File = str | PathLike[str]


@show_progress
def save_report(
    study: Study,
    plan: AnyPlan,
    path: File,
    *,
    name: str = "",
    compare: Mapping[str, AnyPlan] | None = None,
    areas: File | Sequence[File] = (),
    appraisal: Appraisal | None = None,
    city: str = "",
    logo: File | None = None,
    draws: int = 100,
    progress: Callable[[str, float], None] | None = None,
) -> None:
    """Write the report on a plan, for a council or a funder.

    Args:
        study: The city.
        plan: A `Result`, a `Score`, a `Plan` or project ids. It is scored as it was made.
        path: A .pdf, .docx or .html file. It is replaced whole or not at all.
        name: The report's title. Default: the file's name.
        compare: Other proposals, by name. Default: none.
        areas: A GIS file of wards, a column of the zones, or several. Default: a column that fits.
        appraisal: What `appraise` returned, to use its parameters. Default: the usual ones.
        city: The name that heads it. Default: the study's.
        logo: A PNG, JPEG or SVG file. Default: none.
        draws: How many plausible cities make the range, or 0 to save the time. Default: 100.
        progress: Called with each step's name and the fraction done. Default: a bar in Jupyter.

    Raises:
        PlanError: If the path names no format, or a plan has a project that the study lacks.
        StudyError: If the logo or the areas cannot be used.
    """
    if not isinstance(compare or {}, Mapping):
        raise PlanError("Give `compare` as a dict by name, such as {'Ours': projects}.")
    study = recall_study(study, plan)
    result = {key: getattr(plan, key, None) for key in ("method", "bound")}
    options = appraisal._asked[2] if appraisal else AppraisalOptions()
    inputs = Inputs(
        Dossier(
            study, read_plan("plan", plan), name or Path(path).stem, result=result, options=options
        ),
        read_divisions(study, [areas] if isinstance(areas, str | PathLike) else areas),
        letterhead=Letterhead(city, load_logo(logo) if logo else None),
    )
    others = {
        str(key): (read_plan(key, other), recall_limit(other))
        for key, other in (compare or {}).items()
    }
    save_report_file(inputs, others, Path(path), draws=draws, report=progress)
