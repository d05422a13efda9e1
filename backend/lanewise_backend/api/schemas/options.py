"""Request schemas that are made from the engine's options, so that the two cannot drift apart."""

from collections.abc import Container
from typing import Annotated, Any

from pydantic import BaseModel, ConfigDict, Field, StringConstraints, create_model

from lanewise.ingest.counters import MOST_COUNTERS, MOST_RIDERS, Counter
from lanewise.options import Declared, list_options
from lanewise_backend.api.schemas.money import allow_money

# PostgreSQL cannot store NUL in text.
Text = Annotated[str, StringConstraints(max_length=200, pattern=r"^[^\x00]*$")]
Id = Annotated[str, StringConstraints(pattern=r"^[^\x00]*$")]
Ids = Annotated[list[Id], Field(max_length=100_000)]


class Input(BaseModel):
    model_config = ConfigDict(extra="forbid", allow_inf_nan=False)


class CounterIn(Input):
    lon: float = Field(ge=-180, le=180)
    lat: float = Field(ge=-90, le=90)
    riders: float = Field(ge=0, le=MOST_RIDERS, description="In a day.")
    name: Text = ""
    directions: int = Field(2, ge=1, le=2, description="How many directions it counts.")


def derive_input(holder: type, *, without: Container[str] = ()) -> Any:
    """Return a base class with a field for each of a dataclass's options."""
    fields: dict[str, Any] = {
        declared.name: _derive_field(declared)
        for declared in list_options(holder)
        if declared.name not in without
    }
    return create_model(f"{holder.__name__}In", __base__=Input, **fields)


def _derive_field(declared: Declared) -> tuple[Any, Any]:
    kind, default, option = declared.base, declared.default, declared.option
    if kind in (int, float):
        least: Any = {"gt" if option.positive else "ge": 0}
        kind = Annotated[kind, Field(**least, le=kind(option.server_most))]
        kind = allow_money(kind) if option.is_cost else kind
    elif kind == tuple[str, ...]:
        kind, default = Ids, []
    elif kind == tuple[Counter, ...]:
        kind, default = Annotated[list[CounterIn], Field(max_length=MOST_COUNTERS)], []
    elif kind is str:
        kind = Text
    return kind | None if default is None else kind, Field(default, description=option.text)
