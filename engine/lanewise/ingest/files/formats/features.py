"""What every format's reader returns."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd
import shapely

from lanewise.errors import StudyError
from lanewise.ingest.files.formats.descriptions import unfold_description
from lanewise.study.sheets.tables import Table, spell_value

Cells = dict[str, list[Any]]
Feature = tuple[dict[str, Any], shapely.Geometry | None]


@dataclass(frozen=True)
class Features:
    """A layer as its file has it. `crs` is None where the file does not say."""

    table: Table
    shapes: np.ndarray | None
    crs: str | None


@dataclass(frozen=True)
class Document:
    """A file that is read whole: its features by layer, such as a KML file's folders."""

    layers: dict[str, list[Feature]]
    crs: str | None = None
    warnings: list[str] = field(default_factory=list)


def make_table(file: str, cells: Cells, size: int, notes: list[str]) -> Table:
    """Write typed columns as text, in rows numbered from 1."""
    text = {name: list(map(spell_value, values)) for name, values in cells.items()}
    return Table(file, pd.DataFrame(text, index=range(1, size + 1), dtype="str"), ".", (*notes,))


def tabulate(features: list[Feature], file: str, crs: str | None) -> Features:
    """Give a column to each attribute that any of the features has."""
    records = [unfold_description(record) for record, _ in features]
    names = dict.fromkeys(name for record in records for name in record)
    cells = {name: [record.get(name) for record in records] for name in names}
    if all(value is None for value in cells.get("id", ())):
        cells.pop("id", None)
    shapes = np.fromiter((shape for _, shape in features), object, len(features))
    return Features(make_table(file, cells, len(records), []), shapes, crs)


def refuse_damaged(file: str) -> StudyError:
    return StudyError(f"{file} is damaged or incomplete. Export or download it again.")
