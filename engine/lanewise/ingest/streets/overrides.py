"""Stress levels that the planner sets by hand at import, which become corrections."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import shapely

from lanewise.geometry import draw_lines
from lanewise.ingest.streets.lines import Lines
from lanewise.rating.corrections.places import refuse_street
from lanewise.study.spatial.places import fold_name, fold_names


def draw_overrides(lines: Lines, ratings: Mapping[str, int]) -> list[dict[str, Any]]:
    """Return a correction for each street, given by its name or its source, like "way 123"."""
    names = np.array([street.name for street in lines.streets], object)
    folded, sources, corrections = fold_names(names), np.array(lines.sources, object), []
    # A single way is the more exact choice, so it is applied last.
    for key in sorted(ratings, key=lambda key: fold_name(key) in lines.sources):
        is_meant = (folded == fold_name(key)) | (sources == fold_name(key))
        ends = lines.ends[is_meant[lines.street]]
        if not len(ends) or not key.strip():
            raise refuse_street(key)
        line = shapely.line_merge(shapely.multilinestrings(draw_lines(*lines.xy[ends.T])))
        wkt = shapely.to_wkt(shapely.transform(line, lines.plane.to_degrees), 7)
        place = {"place": key, "street": names[is_meant][0], "geometry": wkt}
        corrections.append({"fact": "lts", "value": str(int(ratings[key])), **place})
    return corrections
