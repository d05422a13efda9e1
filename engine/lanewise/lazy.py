"""Importing a package's names when they are first used, since its libraries take seconds to load.

The package's `__init__.py` imports the names under `if TYPE_CHECKING:`, where type checkers and
editors see them, and calls `import_lazily` under `else:`. That one list serves both.
"""

import ast
import sys
from collections.abc import Callable
from functools import cache
from importlib import import_module
from importlib.util import find_spec
from typing import Any


def import_lazily(package: str) -> tuple[Callable[[str], Any], Callable[[], list[str]]]:
    """Return a `__getattr__` and a `__dir__` for a package. They find its submodules too."""
    module = sys.modules[package]

    def find(name: str) -> Any:
        if home := _list_homes(package).get(name):
            setattr(module, name, value := getattr(import_module(home), name))
            return value
        if name.isidentifier() and not name.startswith("_") and find_spec(f"{package}.{name}"):
            return import_module(f"{package}.{name}")
        raise AttributeError(f"module {package!r} has no attribute {name!r}", name=name, obj=module)

    return find, lambda: sorted({*vars(module), *_list_homes(package)})


def parse_module(name: str) -> ast.Module:
    """Read a module's source without running it."""
    spec: Any = find_spec(name)
    return ast.parse(spec.loader.get_source(name))


@cache
def _list_homes(package: str) -> dict[str, str]:
    """Return the module that each name under `if TYPE_CHECKING:` comes from."""
    blocks = [block for block in parse_module(package).body if isinstance(block, ast.If)]
    lines = [line for block in blocks for line in block.body if isinstance(line, ast.ImportFrom)]
    return {alias.name: str(line.module) for line in lines for alias in line.names}
