"""A user's file of lines or areas, read as safely as an import reads it."""

from typing import Literal

import numpy as np
import pandas as pd
import shapely

from lanewise.ingest.files.archives import make_scratch
from lanewise.ingest.files.opening import open_table
from lanewise.ingest.options import FilePath, Options


def read_shapes(
    path: FilePath, kind: Literal["lines", "areas"], *, crs: str | None = None
) -> pd.DataFrame:
    """Return a row for each feature that has lines, or areas, indexed by its row in the file.

    The file's columns come as text, with `name` (guessed, or blank) and `geometry` (flat,
    valid, perhaps multi-part, in degrees). `crs` is for a file that does not state its own.
    """
    options = Options(crs={"any": crs} if crs else {})
    with make_scratch() as scratch:
        role = "projects" if kind == "lines" else "boundary"
        layer = open_table(path, role, options, scratch)
    parts, row = layer.list_parts(kind)
    rows, feature = np.unique(row, return_inverse=True)
    collect = shapely.multilinestrings if kind == "lines" else shapely.multipolygons
    shapes = np.asarray(collect(shapely.force_2d(parts), indices=feature))
    if kind == "areas":
        shapes = np.asarray(shapely.make_valid(shapes, method="structure", keep_collapsed=False))
    return layer.table.rows.assign(name=layer.read_text("name")).iloc[rows].assign(geometry=shapes)
