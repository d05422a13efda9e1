"""What a study measures: the contents of study.json."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from math import isfinite
from typing import Any

from lanewise.errors import StudyError

MEASURES = ("cutoff", "exponential", "linear", "rectangular", "utility")
ORIGIN_WEIGHTS = ("population", "equal")


@dataclass(frozen=True)
class Settings:
    """How a study is scored. `minutes` is the time limit; links up to `max_lts` are low stress."""

    name: str
    measure: str = "cutoff"
    minutes: float = 30.0
    opportunity: str = "jobs"
    origin_weight: str = "population"
    cost_unit: str = "lane-km"
    max_lts: int = 2
    extra: Mapping[str, Any] = field(default_factory=dict)  # other keys of study.json, kept

    def __post_init__(self) -> None:
        for key in ("name", "opportunity", "cost_unit"):
            value = getattr(self, key)
            if not isinstance(value, str) or not value.strip():
                raise StudyError(f"'{key}' is {value!r}. Give it some text.")
        _check_choice("measure", self.measure, MEASURES)
        _check_choice("origin_weight", self.origin_weight, ORIGIN_WEIGHTS)
        _check_choice("max_lts", self.max_lts, (1, 2, 3))
        is_number = isinstance(self.minutes, int | float) and not isinstance(self.minutes, bool)
        if not (is_number and isfinite(self.minutes) and self.minutes > 0):
            raise StudyError(f"'minutes' is {self.minutes!r}. Give a time limit above 0.")


def read_credits(extra: Mapping[str, Any]) -> list[str]:
    """study.json may give one credit or a list of them."""
    given = extra.get("credits") or []
    return [str(credit) for credit in (given if isinstance(given, list | tuple) else [given])]


def _check_choice(key: str, value: object, choices: tuple[object, ...]) -> None:
    if value not in choices:
        raise StudyError(f"'{key}' is {value!r}. Use one of: {', '.join(map(str, choices))}.")
