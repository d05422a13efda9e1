"""One module for each group of routes under /api/v1. A new module with a `router` is served."""

import importlib
import pkgutil

from fastapi import APIRouter


def find_routers() -> list[APIRouter]:
    names = sorted(module.name for module in pkgutil.iter_modules(__path__, f"{__name__}."))
    return [
        module.router for module in map(importlib.import_module, names) if "router" in vars(module)
    ]
