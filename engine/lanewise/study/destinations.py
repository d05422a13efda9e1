"""A study's destinations, one row to a place."""

import numpy as np
import pandas as pd
import shapely

from lanewise.study.cache import remember
from lanewise.study.model import Study

COLUMNS = ["destination", "kind", "name", "source", "node", "geometry"]


@remember(1)
def draw_destinations(study: Study) -> pd.DataFrame:
    """Return each place's id, kind, name, source, first node, and `shape` in degrees.

    One with no geometry is drawn as its nodes. One that no street reaches has "" for a node.
    """
    rows = pd.DataFrame() if study.destinations is None else study.destinations
    rows = rows.reindex(columns=COLUMNS, fill_value="").astype("str")
    places = rows.mask(rows == "").groupby("destination", sort=False).first().fillna("")
    shapes = shapely.from_wkt(places["geometry"].to_numpy(object), on_invalid="ignore")
    lonlat = study.nodes.set_index("node")[["lon", "lat"]]
    for row in np.flatnonzero(shapely.get_num_coordinates(shapes) == 0).tolist():
        nodes = rows["node"][(rows["destination"] == places.index[row]) & (rows["node"] != "")]
        shapes[row] = shapely.MultiPoint(lonlat.loc[nodes].to_numpy())
    places = places.drop(columns="geometry").assign(shape=shapes).reset_index()
    return places[~shapely.is_empty(shapes)]
