"""Flags that commands share. Most are made from the engine's options, so cannot drift from them."""

import json
from collections.abc import Callable, Container
from inspect import Parameter, signature
from pathlib import Path
from typing import Annotated, Any, get_type_hints

import typer

from lanewise import Rider, StudyError
from lanewise.options import Declared, list_options
from lanewise.study.riders import read_rider

PlanPath = Annotated[Path | None, typer.Option(metavar="FILE", help="An exported plan.")]
ProjectIds = Annotated[str, typer.Option(metavar="IDS", help="Projects to build: 13,60.")]
SignalIds = Annotated[str, typer.Option(metavar="IDS", help="Crossings to signal.")]


def add_flags(*holders: type, without: Container[str] = ()) -> Callable[[Any], Any]:
    """Give a command a flag for each of some dataclasses' options, in place of its `**keywords`."""

    def decorate(command: Any) -> Any:
        first, *own, _ = signature(command).parameters.values()
        options = [found for holder in holders for found in list_options(holder)]
        flags = [_derive_flag(found) for found in options if found.name not in without]
        command.__signature__ = signature(command).replace(parameters=[first, *flags, *own])
        command.__annotations__ |= {flag.name: flag.annotation for flag in flags}
        return command

    return decorate


def share_flags(holder: type) -> Callable[[Any], Any]:
    """The same for a dataclass whose fields are annotated as flags. One not typed is None."""

    def decorate(command: Any) -> Any:
        *own, _ = signature(command).parameters.values()
        flags = [
            Parameter(name, Parameter.KEYWORD_ONLY, default=None, annotation=annotation)
            for name, annotation in get_type_hints(holder, include_extras=True).items()
        ]
        command.__signature__ = signature(command).replace(parameters=[*own, *flags])
        command.__annotations__ |= {flag.name: flag.annotation for flag in flags}
        return command

    return decorate


def split_ids(text: str) -> list[str]:
    return [part.strip() for part in text.split(",") if part.strip()]


def _derive_flag(declared: Declared) -> Parameter:
    name, kind, default, option = declared
    flag = typer.Option(help=option.text)
    if kind == tuple[str, ...]:
        kind, default, flag = (
            Any,
            "",
            typer.Option(help=option.text, metavar="IDS", parser=split_ids),
        )
    elif name == "counters":
        kind, default, flag = Path | None, None, typer.Option(help=option.text, metavar="FILE")
    elif name == "rider":
        described = f"{option.text} A .json file may hold those fields."
        kind, flag = Any, typer.Option(help=described, metavar="RIDER", parser=_read_rider)
    if option.is_cost:  # read once the study's unit is known
        kind, flag = str, typer.Option(help=option.text, metavar="AMOUNT")
    default = Parameter.empty if default is ... else default
    return Parameter(
        name, Parameter.KEYWORD_ONLY, default=default, annotation=Annotated[kind, flag]
    )


def _read_rider(text: str) -> Rider:
    if not text.casefold().endswith(".json"):
        return read_rider(text)
    try:
        return read_rider({**json.loads(Path(text).read_bytes())})
    except OSError as error:
        raise StudyError(f"{text} cannot be read: {error.strerror}. Check its name.") from None
    except StudyError as error:
        raise StudyError(f"{text}: {error}") from None
    except (ValueError, TypeError, RecursionError):
        example = '{"name": "Cargo", "max_lts": 1, "kmh": 12}'
        raise StudyError(f"{text} must hold one JSON object, like {example}.") from None
