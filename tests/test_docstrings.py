"""Everything public documents each of its arguments, with its default."""

import inspect
import re
from dataclasses import is_dataclass

import pytest

import lanewise
from lanewise.ingest.options import Options


def list_public():
    for name in lanewise.__all__:
        if callable(value := getattr(lanewise, name)):
            yield name, value
            for key, member in vars(value).items() if inspect.isclass(value) else ():
                if inspect.isfunction(member) and not key.startswith("_"):
                    yield f"{name}.{key}", member


def read_entries(documented):
    """Return the text for each name under `Args:` or `Attributes:`, a base class's included."""
    entries = {}
    for owner in reversed(getattr(documented, "__mro__", [documented])):
        text = inspect.cleandoc(owner.__doc__ or "") + "\n"
        for section in re.findall(r"^(?:Args|Attributes):\n((?: .*\n)+)", text, re.M):
            entries |= re.findall(r"^    \**(\w+): (.*\n(?:     .*\n)*)", section, re.M)
    return entries


PUBLIC = dict(list_public())


@pytest.mark.parametrize("name", PUBLIC)
def test_every_argument_is_documented(name):
    value = PUBLIC[name]
    assert value.__doc__
    if inspect.isclass(value) and not is_dataclass(value):
        return
    parameters = inspect.signature(value).parameters.items()
    taken = {key: one for key, one in parameters if key != "self" and not key.startswith("_")}
    if value is lanewise.import_study:
        taken |= inspect.signature(Options).parameters
    entries = read_entries(value)
    assert set(entries) == set(taken)
    optional = [key for key, one in taken.items() if one.default is not one.empty]
    assert not [key for key in optional if "Default:" not in entries[key]]
