"""`compare`: the page's comparison of plans, for Python."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import pandas as pd

from lanewise.access import Score
from lanewise.analysis.compare import compare_scores
from lanewise.analysis.residents import count_residents
from lanewise.errors import PlanError
from lanewise.notebook.maps import plot_comparison
from lanewise.notebook.summaries import write_card, write_table, write_text
from lanewise.proposals.other_riders import score_for_rider
from lanewise.proposals.proposal import Proposal, ProposalScore, list_settings, score_proposal
from lanewise.proposals.scoring import AnyPlan, read_plan, recall_limit, recall_settings
from lanewise.study import Plan, Study
from lanewise.study.left_out import read_left_out
from lanewise.study.riders import Rider, read_rider
from lanewise.words import is_money, write_amount, write_cost, write_rise, write_share

if TYPE_CHECKING:
    from geopandas import GeoDataFrame
    from matplotlib.axes import Axes


@dataclass(frozen=True, eq=False, repr=False)
class Comparison:
    """Plans side by side, as `compare` returns them.

    Attributes:
        study: The city, whose settings scored every plan.
        scores: Each plan's `Score`, by name.
        against: The name of the plan that changes are measured from, or None for today.
        table: A row for each plan. `cost` is in the study's cost unit, `signal_cost` in the
            signals'; `project_count`, `signal_count` and `sites` are counts; `score` and `gain`
            (over today) are in units of the score. `reach`, its `change` and `reach_per_cost` (the
            reach gained over today) are in the headline's unit, and `percent` is that change in
            per cent. `better_off` and `worse_off` count residents, and `only` lists the projects
            that no other plan has. `share` is `reach` over the reach if every street were calm.
            A study with collisions adds `collision_share`, the part of them that is treated.
        notes: Sentences on plans that were made with other settings, and on who was left out.
        by_rider: The reach today and with each plan, with a column for each of the `riders`.
            Default: empty.
    """

    study: Study
    scores: Mapping[str, Score]
    against: str | None
    table: pd.DataFrame
    notes: tuple[str, ...]
    by_rider: pd.DataFrame = field(default_factory=pd.DataFrame)

    def to_geodataframe(self, layer: str = "works") -> "GeoDataFrame":
        """Return every plan's `Score.to_geodataframe`, stacked, with its name in `plan`.

        Args:
            layer: "works" or "zones". A zone's `change` is from today. Default: "works".
        """
        frames = {name: scored.to_geodataframe(layer) for name, scored in self.scores.items()}
        return pd.concat(frames, names=["plan"]).reset_index(level="plan").reset_index(drop=True)

    def plot(self, *, ax: "Axes | None" = None) -> "Axes":
        """Map the works that the plans share, and those that only one has. Returns the axes.

        Args:
            ax: Matplotlib axes to draw on, in longitude and latitude. Default: a new figure.
        """
        return plot_comparison(self.study, self.scores, ax)

    def __repr__(self) -> str:
        figures = self._write_figures()
        return "\n".join([figures.to_string(), *self.notes])

    def _repr_html_(self) -> str:
        figures = self._write_figures()
        return write_card(
            f"{self.study.settings.name}: plans compared",
            write_table(("", *figures.columns), figures.itertuples()),
            *map(write_text, self.notes),
        )

    def _write_figures(self) -> pd.DataFrame:
        """Word the table as the page does, with a column for each plan."""
        table, headline = self.table, next(iter(self.scores.values())).headline
        unit = "% of trips" if headline.what == "trips" else headline.what.capitalize()
        unit = unit.removesuffix(" in reach")
        people, cost = count_residents(self.study).noun.capitalize(), self.study.settings.cost_unit

        def write(column: str, how: Callable[[Any], str] = "{:,.0f}".format) -> pd.Series:
            return table[column].map(lambda value: "–" if pd.isna(value) else how(value))

        def write_versus(figures: pd.Series) -> pd.Series:
            return figures.mask(figures.index == self.against, "–")

        change = write("change", lambda amount: "+" * (amount > 0) + write_amount(amount))
        change = write("percent", write_rise).where(table["percent"].notna(), change)
        lines = {
            f"Change from {self.against or 'today'}": write_versus(change),
            f"{unit} in reach": write("reach", write_amount),
            "Of the reach if all streets were calm": write("share", "{:.0%}".format),
            **_write_costs(write, unit, cost),
            f"{people} better off": write_versus(write("better_off")),
            f"{people} worse off": write_versus(write("worse_off")),
            "Projects": write("project_count"),
            "Projects in no other": table["only"].map(len).map("{:,}".format),
            "Work sites": write("sites"),
            **({"New signals": write("signal_count")} if table["signal_count"].any() else {}),
        }
        if "collision_share" in table:
            lines["Collisions treated"] = write("collision_share", write_share)
        for rider, reach in self.by_rider.items():
            label = f"{unit} in reach, {rider} (today {write_amount(reach.iloc[0])})"
            lines[label] = reach.iloc[1:].map(write_amount)
        return pd.DataFrame(lines).T.rename_axis(columns=None)


def compare(
    study: Study,
    plans: Iterable[AnyPlan] | Mapping[str, AnyPlan],
    *,
    against: str | None = None,
    riders: Iterable[str | Rider] = (),
) -> Comparison:
    """Score several plans alike, on all trips, and set them side by side.

    Args:
        study: The city. Its settings score every plan, whichever it was made with.
        plans: A list of plans, which are named "Plan 1", "Plan 2" and so on, or a dict of them by
            name. Each is a `Result`, a `Score`, a `Plan` or a list of project ids.
        against: The name of the plan to measure changes from. Default: today's streets.
        riders: Riders to score every plan for as well, such as `["child", "adult"]`. A plan keeps
            the works of the rider that it was made for. Default: none.

    Raises:
        PlanError: If a plan has a project or a crossing that the study lacks.
    """
    if isinstance(plans, Mapping):
        named = {str(name): plan for name, plan in plans.items()}
        against = None if against is None else str(against)
    else:
        listed = [plans] if isinstance(plans, Score | Plan | str) else plans
        named = {f"Plan {number}": plan for number, plan in enumerate(listed, start=1)}
    named = {name: list(p) if isinstance(p, Iterator) else p for name, p in named.items()}
    if not named:
        raise PlanError("There is nothing to compare. Give at least one plan.")
    if against is not None and against not in named:
        raise PlanError(f"`against` must name one of the plans: {', '.join(named)}.")
    scores = {name: _rescore(study, name, plan) for name, plan in named.items()}
    reference = score_proposal(study, Proposal()) if against is None else scores[against]
    rows = compare_scores(list(scores.values()), reference, count_residents(study))
    table = pd.DataFrame(map(vars, rows), index=pd.Index(scores, name="plan"))
    table = table.drop(columns="by_zone").astype(
        {"percent": float, "share": float, "reach_per_cost": float}
    )
    if study.collisions is None:
        table = table.drop(columns="collision_share")
    notes = tuple(
        f"'{name}' was made with other settings, and is rescored here."
        for name, plan in named.items()
        if recall_settings(plan) not in ({}, list_settings(study))
    )
    if (left_out := read_left_out(study.settings.extra)) and left_out.sentence:
        notes += (left_out.sentence,)
    chosen = map(read_rider, [riders] if isinstance(riders, str | Rider) else riders)
    reach = {rider.name: _list_reach(study.with_settings(rider=rider), named) for rider in chosen}
    by_rider = pd.DataFrame(reach, index=["Today", *named] if reach else [])
    return Comparison(study, scores, against, table, notes, by_rider)


def _list_reach(study: Study, plans: Mapping[str, AnyPlan]) -> list[float]:
    headlines = [_rescore(study, name, plan).headline for name, plan in plans.items()]
    return [headlines[0].today, *(headline.planned for headline in headlines)]


def _rescore(study: Study, name: str, plan: AnyPlan) -> ProposalScore:
    proposal = read_plan(name, plan)
    try:
        return score_for_rider(study, proposal, recall_limit(plan))
    except PlanError as error:
        raise PlanError(f"'{name}' cannot be compared. {error}") from None


def _write_costs(write: Callable[..., pd.Series], reach: str, unit: str) -> dict[str, pd.Series]:
    if not is_money(unit):
        return {
            f"Cost, {unit}": write("cost", write_amount),
            f"{reach} gained per {unit}": write("reach_per_cost", write_amount),
        }
    return {
        "Cost": write("cost", lambda cost: write_cost(cost, unit)),
        f"{reach} gained per {write_cost(1e6, unit)}": write(
            "reach_per_cost", lambda rate: write_amount(1e6 * rate)
        ),
    }
