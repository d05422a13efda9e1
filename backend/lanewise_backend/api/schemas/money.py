"""Fields that take a number, or money as people type it, such as "£2.5m".

Text can only be read in a study's unit, so a route passes its input through `read_costs` first.
"""

from collections.abc import Callable
from contextlib import suppress
from typing import Annotated, Any, TypeVar

from pydantic import BaseModel, Field, WrapValidator

from lanewise import PlanError
from lanewise.study.sheets.money import read_cost

MOST = 1e15
Model = TypeVar("Model", bound=BaseModel)


class _Unread(str):
    """A cost as it was typed."""


def _keep_text(given: Any, check_number: Callable[[Any], float]) -> Any:
    if not isinstance(given, str):
        return check_number(given)
    number = None
    with suppress(ValueError):
        number = float(given)
    return _Unread(given) if number is None else check_number(number)


def allow_money(number: Any) -> Any:
    """Widen a type of number, with its bounds, to take text too."""
    return Annotated[number, WrapValidator(_keep_text, json_schema_input_type=number | str)]


Cost: Any = allow_money(Annotated[float, Field(ge=0, le=MOST)])


def read_costs(asked: Model, unit: str) -> Model:
    """Return the input with numbers for its typed costs, or raise PlanError with the remedy."""

    def read(value: Any, name: str) -> Any:
        if isinstance(value, BaseModel):
            return read_costs(value, unit)
        if isinstance(value, list):
            return [read(item, name.removesuffix("s")) for item in value]
        if not isinstance(value, _Unread):
            return value
        noun = {"least": "minimum", "most": "maximum"}.get(name, name.replace("_", " "))
        if (amount := read_cost(value, unit, noun)) > MOST:
            raise PlanError(f"The {noun} is {value!r}, which is too much. Give a smaller sum.")
        return amount

    given = asked.model_fields_set
    return asked.model_copy(update={name: read(getattr(asked, name), name) for name in given})
