"""How sure a plan is, from Python."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

import pandas as pd

from lanewise.access import Score
from lanewise.analysis.uncertainty.checks import COUNT, Check, read_check
from lanewise.analysis.uncertainty.ranges import RangeOptions
from lanewise.analysis.uncertainty.sensitivity import analyse_sensitivity
from lanewise.errors import PlanError
from lanewise.notebook.summaries import write_card, write_table, write_text
from lanewise.options import document_options
from lanewise.progress_bar import show_progress
from lanewise.proposals.scoring import AnyPlan, read_plan, recall_limit, recall_study
from lanewise.study import Plan, Rider, Study
from lanewise.study.choices import Choices


class Range(NamedTuple):
    """The 10th, 50th and 90th percentiles of a figure."""

    low: float
    middle: float
    high: float


@dataclass(frozen=True, eq=False, repr=False)
class Sensitivity:
    """How sure a plan is, as `sensitivity` returns it. Of several plans, this is the first.

    Attributes:
        baseline: Today's score, as `low`, `middle` and `high`.
        gain: The plan's gain, likewise.
        cost: Its cost, likewise.
        corridors: A row for each corridor or crossing, with how often it is `worth` building.
        checks: What to check first, the most pressing first. See `answer_checks`.
        details: All that `lanewise sensitivity --json` prints, with the sentences, the figures in
            the headline's unit, and every plan's ranges and `comparisons`.
    """

    baseline: Range
    gain: Range
    cost: Range
    corridors: pd.DataFrame
    checks: list[Check]
    details: dict[str, Any]

    def __repr__(self) -> str:
        return f"<Sensitivity: {' '.join(self._list_sentences())}>"

    def _repr_html_(self) -> str:
        first, *rest = self._list_sentences()
        rows = [(row["name"], row["sentence"]) for row in self.details["corridors"]]
        table = write_table(("Corridor", "How sure"), rows) if rows else ""
        rows = [(check.name, check.sentence) for check in self.checks]
        checks = write_table(("Check first", "Why"), rows) if rows else ""
        return write_card(
            first, *map(write_text, rest), table, checks, write_text(self.details["left_out"])
        )

    def _list_sentences(self) -> list[str]:
        return [each["sentence"] for each in (self.details, *self.details["comparisons"])]


@show_progress
def sensitivity(
    study: Study,
    plan: AnyPlan | Iterable[AnyPlan] | Mapping[str, AnyPlan] = (),
    *,
    draws: int = 100,
    seed: int = 0,
    corridors: bool = True,
    checks: int = COUNT,
    measure: str | None = None,
    opportunity: str | None = None,
    rider: str | Rider | None = None,
    minutes: float | None = None,
    detour: float | None = None,
    at_least_one: bool | None = None,
    progress: Callable[[str, float], None] | None = None,
    cancelled: Callable[[], bool] | None = None,
) -> Sensitivity:
    """Score a plan in many plausible cities, with what the import only assumed drawn afresh.

    Args:
        study: An imported city.
        plan: A `Result`, a `Score`, a `Plan` or project ids; or a list of plans, or a dict by name,
            to compare. The first is scored as it was made. Default: none, for today's range.
        {options}
        corridors: Judge each corridor too, which takes longer than the range. Default: True.
        checks: How many streets and junctions to list, or 0 to save the time. Default: 20.
        {options}
        progress: Called with each step's name and the fraction done. Default: a bar in Jupyter.
        cancelled: Stops the work once it returns true, with the draws done so far. Default: none.

    Raises:
        StudyError: If the study has ratings but no facts.
        PlanError: If a plan has a project or a crossing that the study lacks.
    """
    choices, named = Choices.read(locals()), _name_plans(plan)
    found = analyse_sensitivity(
        recall_study(study, next(iter(named.values())), choices),
        {name: read_plan(name, each) for name, each in named.items()},
        RangeOptions(draws=draws, seed=seed),
        made_for={name: recall_limit(each) for name, each in named.items()},
        corridors=corridors,
        checks=checks,
        report=progress,
        cancelled=cancelled,
    )
    table = pd.DataFrame(
        found["corridors"], columns=["name", "kind", "projects", "signals", "worth"]
    )
    baseline, gain, cost = (Range(**found[key]) for key in ("baseline", "gain", "cost"))
    listed = [read_check(check) for check in found["checks"]]
    return Sensitivity(baseline, gain, cost, table, listed, found)


def _name_plans(given: Any) -> dict[str, Any]:
    if isinstance(given, Mapping):
        if not given:
            raise PlanError("There is nothing to compare. Give at least one plan.")
        return {str(name): plan for name, plan in given.items()}
    if isinstance(given, Iterable) and not isinstance(given, str | pd.DataFrame):
        given = list(given)
        if any(isinstance(each, Score | Plan | list | tuple | set) for each in given):
            return {f"Plan {number}": plan for number, plan in enumerate(given, start=1)}
    return {"Plan": given}


document_options(RangeOptions, sensitivity)
document_options(Choices, sensitivity)
