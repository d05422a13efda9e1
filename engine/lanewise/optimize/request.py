"""What to plan, as one value that goes from the flag or the route to the solver."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Annotated, Any, Self

from lanewise.errors import PlanError
from lanewise.optimize.augmented import SAMPLED_METHODS, Sampling
from lanewise.optimize.exact import FORMULATIONS, SOLVERS
from lanewise.optimize.posing import Limits
from lanewise.optimize.search import SearchOptions
from lanewise.options import Option, list_options
from lanewise.study.choices import Choices
from lanewise.study.sheets.cells import list_ids
from lanewise.study.sheets.money import read_cost

METHODS = ("auto", "search", *SAMPLED_METHODS, "exact", "greedy", "greedy-gain")
DEFAULT_SECONDS, DEFAULT_EXACT_SECONDS = 60.0, 600.0


@dataclass(frozen=True, kw_only=True)
class Request(Sampling, SearchOptions, Choices, Limits):
    """Limits, scoring choices, search options and sampling, with the method. It checks itself."""

    method: Annotated[str, Option("How the plan is found.", choices=METHODS)] = "auto"
    cautious: Annotated[
        bool,
        Option("Choose the plan that does best if assumed speeds, traffic and signals are wrong."),
    ] = False
    solver: Annotated[
        str | None, Option("The MIP solver for exact solving. Default: auto.", choices=SOLVERS)
    ] = None
    formulation: Annotated[
        str | None, Option("The model of the method exact. Default: auto.", choices=FORMULATIONS)
    ] = None
    bound_seconds: Annotated[
        float | None,
        Option(
            "Seconds to spend afterwards on proving an upper bound on any plan's score. "
            "Default: none.",
            noun="time limit for the bound",
            positive=True,
            server_most=86_400,
        ),
    ] = None

    def __post_init__(self) -> None:
        super().__post_init__()
        self.check_method(self.method)
        if self.cautious and self.method not in ("auto", "search"):
            raise PlanError(
                f"The method {self.method} cannot make a cautious plan. Use auto or search."
            )
        if self.asks_safety and (self.cautious or self.method in (*SAMPLED_METHODS, "exact")):
            which = "A cautious plan" if self.cautious else f"The method {self.method}"
            raise PlanError(
                f"{which} cannot take a share of collisions or a weight for safety. Use an "
                "ordinary plan, by the method auto, search or greedy."
            )
        for name in ("keep", "keep_signals", "avoid"):  # an iterator of ids could be read only once
            object.__setattr__(self, name, list_ids(getattr(self, name)))

    @classmethod
    def read(cls, given: Mapping[str, Any], cost_unit: str = "lane-km") -> Self:
        """Take the options from among other keys, reading typed costs in the study's unit."""
        costs = {
            declared.name: read_cost(given[declared.name], cost_unit, declared.noun)
            for declared in list_options(Limits)
            if declared.option.is_cost and declared.name in given
        }
        return super().read({**given, **costs})

    def explain_unused(self, method: str) -> tuple[str, ...]:
        """Say which options had no effect on the method that ran. They are no reason to refuse."""
        said = []
        if self.formulation not in (None, "auto") and method != "exact":
            said.append("The formulation was not used: only the method exact takes one.")
        has_solver = method == "exact" or (method in SAMPLED_METHODS and self.prove is not False)
        if self.solver not in (None, "auto") and not has_solver:
            said.append("The solver was not used: only exact and a sample's proof take one.")
        if self.bound_seconds and self.is_weighted:
            said.append("No bound was proven. For one, leave out the weights of groups and safety.")
        return tuple(said)

    @property
    def asks_safety(self) -> bool:
        return bool(self.collision_share or self.safety_weight)

    @property
    def is_greedy(self) -> bool:
        return self.method.startswith("greedy")

    @property
    def time_limit(self) -> float | None:
        """The seconds asked for, or else the method's default."""
        if self.seconds or self.is_greedy:
            return self.seconds
        if self.method == "exact":
            return DEFAULT_EXACT_SECONDS
        return DEFAULT_SECONDS if self.iterations is None else None
