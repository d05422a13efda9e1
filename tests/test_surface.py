"""Everything public, a line each. `python -m tests.test_surface` records additions.

Each release keeps a copy of the list, which that command never touches.
"""

import inspect
import re
import subprocess
import sys
from dataclasses import fields, is_dataclass
from json import loads
from pathlib import Path

import lanewise
from lanewise.export.exports import FORMATS
from lanewise.export.fields import FIELDS
from lanewise.study import MEASURES, Settings
from lanewise_backend.cli.commands import load_commands

SNAPSHOT = Path(__file__).with_name("surface.txt")
DOCS = Path(__file__).parents[1] / "docs"
DEMANDS = "requires "  # adding one of these breaks programs, as removing any other line does


def list_python():
    for name in lanewise.__all__:
        yield f"python {name}"
        value = getattr(lanewise, name)
        if isinstance(value, tuple):
            yield from (f"python {name} {choice}" for choice in value)
        elif inspect.isfunction(value):
            for place, taken in enumerate(inspect.signature(value).parameters.values()):
                by_place = taken.kind is taken.POSITIONAL_OR_KEYWORD
                yield f"python {name}({taken.name}){f' at {place}' * by_place}"
                if taken.default is taken.empty and taken.kind is not taken.VAR_KEYWORD:
                    yield f"{DEMANDS}python {name} | {taken.name}"
        else:
            members = list(vars(value))
            members += [field.name for field in fields(value)] if is_dataclass(value) else []
            yield from (f"python {name}.{each}" for each in members if not each.startswith("_"))


def list_commands(command, name="lanewise"):
    yield f"command {name}"
    for taken in command.params:
        yield from (f"command {name} {flag}" for flag in [*taken.opts, *taken.secondary_opts])
        if taken.required:
            yield f"{DEMANDS}command {name} | {taken.opts[0]}"
    for word, inner in getattr(command, "commands", {}).items():
        yield from list_commands(inner, f"{name} {word}")


def list_routes():
    printed = subprocess.check_output([sys.executable, "-m", "lanewise_backend.api.openapi"])
    document = loads(printed)
    for path, methods in document["paths"].items():
        for method, route in methods.items():
            yield (name := f"route {method.upper()} {path}")
            for taken in route.get("parameters", []):
                if taken["in"] != "path":
                    yield f"{name} {taken['name']}"
                    yield from [f"{DEMANDS}{name} | {taken['name']}"] * taken["required"]
    for name, schema in document["components"]["schemas"].items():
        yield f"schema {name}"
        yield from (f"schema {name}.{field}" for field in schema.get("properties", ()))
        if schema.get("additionalProperties") is False:  # a request, as replies may grow
            yield from (f"{DEMANDS}schema {name} | {key}" for key in schema.get("required", ()))


def list_files():
    yield from (f"study.json {field.name}" for field in fields(Settings))
    yield from (f"measure {measure}" for measure in MEASURES)
    yield from (f"export {known.suffix}" for known in FORMATS.values())
    yield from (f"export {table}.{field.name}" for table in FIELDS for field in FIELDS[table])


def list_surface():
    return {
        *list_python(),
        *list_commands(load_commands()),
        *list_routes(),
        *list_files(),
    }


def test_nothing_public_is_removed_or_newly_required():
    released = list(SNAPSHOT.parent.glob("server/releases/*/surface.txt"))
    assert released
    now = list_surface()
    for snapshot in (*released, SNAPSHOT):
        recorded = set(snapshot.read_text().splitlines())
        assert not {line for line in recorded - now if not line.startswith(DEMANDS)}, snapshot
        demands = [line[len(DEMANDS) :] for line in now - recorded if line.startswith(DEMANDS)]
        assert not [line for line in demands if line.split(" | ")[0] in recorded], snapshot
    assert now <= recorded, "Record the additions with `python -m tests.test_surface`."


def test_the_manuals_python_examples_run():
    examples = re.findall(r"```python\n(.*?)```", (DOCS / "python.md").read_text("utf-8"), re.S)
    names = {}
    exec("\n".join(examples), names)
    assert names["result"].cost <= 6


if __name__ == "__main__":
    SNAPSHOT.write_text("\n".join(sorted(list_surface())) + "\n")
