"""A plan's benefits against its costs, from Python."""

from collections.abc import Mapping
from dataclasses import dataclass
from os import PathLike
from pathlib import Path
from typing import Any

import pandas as pd

from lanewise.analysis.appraisal import AppraisalOptions, appraise_plan
from lanewise.analysis.appraisal.options import read_parameters
from lanewise.analysis.appraisal.wording import tabulate
from lanewise.analysis.demand import DemandOptions
from lanewise.export.exports import export_plan
from lanewise.notebook.sensitivity import Range
from lanewise.notebook.summaries import write_card, write_table, write_text
from lanewise.options import document_options
from lanewise.proposals.proposal import Proposal
from lanewise.proposals.scoring import AnyPlan, read_plan, recall_study
from lanewise.study import Rider, Study
from lanewise.study.choices import Choices


@dataclass(frozen=True, eq=False, repr=False)
class Appraisal:
    """A plan's benefits against its costs, as `appraise` returns them.

    Attributes:
        new_trips: New cycle trips a day, as `low`, `middle` and `high`.
        benefit_cost_ratio: Discounted benefits over discounted costs, likewise.
        table: Every input, step and present value, with its `unit` and a column for each case.
        parameters: Every parameter's `value`, `unit` and `source`, and its `uk` and `us` values.
        details: All that `lanewise appraise --json` prints, with the sentences.
    """

    new_trips: Range
    benefit_cost_ratio: Range
    table: pd.DataFrame
    parameters: pd.DataFrame
    details: dict[str, Any]
    _asked: tuple[Study, Proposal, AppraisalOptions]

    def save(self, path: str | PathLike[str]) -> None:
        """Export the plan with these assumptions. An .xlsx file has the sums as live formulas.

        Args:
            path: A file, whose suffix names the format.
        """
        study, proposal, options = self._asked
        export_plan(study, proposal, path, options)

    def __repr__(self) -> str:
        return f"<Appraisal: {self.details['trips_sentence']} {self.details['sentence']}>"

    def _repr_html_(self) -> str:
        found, (header, *rows) = self.details, tabulate(self.details)
        return write_card(
            f"{found['trips_sentence']} {found['sentence']}",
            *map(write_text, found["warnings"]),
            write_table(header, rows),
            *map(write_text, (*found["demand"]["sentences"], found["disclaimer"])),
        )


def appraise(
    study: Study,
    plan: AnyPlan = (),
    *,
    parameters: Mapping[str, float] | str | PathLike[str] | None = None,
    values: str | None = None,
    cycling_share: float | None = None,
    counters: Any = None,
    daily_trips: float | None = None,
    measure: str | None = None,
    opportunity: str | None = None,
    rider: str | Rider | None = None,
    minutes: float | None = None,
    detour: float | None = None,
    at_least_one: bool | None = None,
) -> Appraisal:
    """Estimate a plan's new trips, and weigh its benefits against its costs. This is not official.

    With another `rider` than the plan's own, its streets get the works that this rider needs.

    Args:
        study: A city.
        plan: A `Result`, a `Score`, a `Plan` or project ids. It is scored as it was made.
            Default: none, which brings nothing but shows the parameters.
        parameters: Changes to the table, such as `{"discount_rate": 3}`, or a JSON file of them.
            Money is in the study's currency. Default: none.
        values: "uk" or "us". Default: by the study's currency, or else by where it is.
        {options}
        {options}

    Raises:
        PlanError: If a parameter is unknown or out of range, or the study lacks a project.
    """
    study = recall_study(study, plan, Choices.read(locals()))
    demand = DemandOptions(
        cycling_share=cycling_share,
        counters=Path(counters) if isinstance(counters, str) else counters,  # type: ignore[arg-type]
        daily_trips=daily_trips,
    )
    options = AppraisalOptions(demand=demand, values=values, parameters=read_parameters(parameters))
    asked = study, read_plan("plan", plan), options
    found = appraise_plan(*asked)
    table = pd.DataFrame.from_dict(found["lines"], orient="index")
    columns = ["label", "value", "unit", "uk", "us", "changed", "source"]
    listed = pd.DataFrame(found["parameters"]).set_index("name")[columns]
    trips, ratio = (Range(**found[key]) for key in ("new_trips", "benefit_cost_ratio"))
    return Appraisal(trips, ratio, table, listed, found, asked)


document_options(DemandOptions, appraise)
document_options(Choices, appraise)
