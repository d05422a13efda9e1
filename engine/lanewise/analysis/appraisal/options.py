"""What a city changes in an appraisal."""

import json
from collections.abc import Mapping
from dataclasses import dataclass, field
from os import PathLike
from pathlib import Path
from typing import Any

from lanewise.analysis.appraisal.parameters import VALUE_SETS, check_changes
from lanewise.analysis.demand import DemandOptions
from lanewise.errors import PlanError
from lanewise.options import check_choice

EXAMPLE = '{"discount_rate": 3, "years": 30}'


@dataclass(frozen=True, kw_only=True)
class AppraisalOptions:
    """`parameters` are changes to the table. Any money in them is in `currency`, if known."""

    demand: DemandOptions = field(default_factory=DemandOptions)
    values: str | None = None
    parameters: Mapping[str, float] = field(default_factory=dict)
    currency: str | None = None

    def __post_init__(self) -> None:
        if self.values is not None:
            check_choice("set of values", self.values, tuple(VALUE_SETS))
        object.__setattr__(self, "parameters", check_changes(self.parameters))


def read_parameters(given: Mapping[str, Any] | str | PathLike[str] | None) -> dict[str, float]:
    """Take changes to the table, or a JSON file of them."""
    if given is None or isinstance(given, Mapping):
        return check_changes(given or {})
    if not isinstance(given, str | PathLike):
        raise PlanError(f"Give the parameters as a dict, like {EXAMPLE}, or as a JSON file.")
    try:
        return check_changes({**json.loads(Path(given).read_bytes())})
    except OSError as error:
        raise PlanError(f"{given} cannot be read: {error.strerror}. Check its name.") from None
    except PlanError as error:
        raise PlanError(f"{given}: {error}") from None
    except (ValueError, TypeError, RecursionError):
        raise PlanError(f"{given} must hold one JSON object, like {EXAMPLE}.") from None
