"""One thin task for each kind of job, in one module for each area. A new module is found."""

import importlib
import pkgutil
from collections.abc import Callable
from typing import Literal, NamedTuple

from lanewise_backend.jobs.attempt import Task


class Kind(NamedTuple):
    task: Task
    queue: str


_kinds: dict[str, Kind] = {}


def task(kind: str, *, queue: Literal["default", "gpu"] = "default") -> Callable[[Task], Task]:
    """Name the kind of job that a function does. With no GPU worker, others take "gpu" jobs."""

    def register(function: Task) -> Task:
        _kinds[kind] = Kind(function, queue)
        return function

    return register


def find_kinds() -> dict[str, Kind]:
    for module in pkgutil.iter_modules(__path__, f"{__name__}."):
        importlib.import_module(module.name)
    return _kinds
