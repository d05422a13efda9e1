"""Made-up ground, saved as GeoTIFFs around the spot that `tests.ingest.maps` draws at."""

import numpy as np
import rasterio
from pyproj import Transformer
from rasterio.transform import Affine

from lanewise.rating.hills import read_profiles
from lanewise.study.spatial.street_map import map_streets
from tests.ingest.maps import PLANE, to_degrees


def slope(x, y):
    """5% up to the east."""
    return 100 + 0.05 * x + 0 * y


def write_raster(
    path, ground=slope, *, crs="EPSG:32632", cell=10, box=(-200, -200, 1400, 1400), **more
):
    """`ground` gives the cells from metres east and north. `cell` is in the CRS's own unit."""
    to_own = Transformer.from_crs(4326, crs, always_xy=True)
    xs, ys = to_own.transform(*np.array([to_degrees(*box[:2]), to_degrees(*box[2:])]).T)
    west, north = min(xs) // cell * cell, max(ys) // cell * cell + cell
    x, y = np.meshgrid(
        np.arange(west + cell / 2, max(xs) + cell, cell),
        np.arange(north - cell / 2, min(ys) - cell, -cell),
    )
    cells = ground(*PLANE(*to_own.transform(x, y, direction="INVERSE")))
    band = {key: more.pop(key) for key in ("units", "scales", "offsets") if key in more}
    profile = {"dtype": "float32", "crs": more.pop("stated", crs), "count": 1} | more
    place = Affine(cell, 0, west, 0, -cell, north)
    with rasterio.open(path, "w", "GTiff", *cells.shape[::-1], transform=place, **profile) as tiff:
        tiff.write(cells.round() if "int" in profile["dtype"] else cells, 1)
        for key, value in band.items():
            setattr(tiff, key, [value])
    return path


def list_heights(study, name=None):
    """Return rows of x, y and height along the links, or along those of one name."""
    streets, profiles, rows = map_streets(study), read_profiles(study), []
    for link, shape in enumerate(streets.lines):
        if name in (None, streets.names[link]):
            heights = profiles[link]
            for share, height in zip(np.linspace(0, 1, len(heights)), heights, strict=True):
                point = shape.interpolate(share, normalized=True)
                rows.append((*PLANE(*streets.plane.to_degrees(np.array(point.coords))[0]), height))
    return np.array(rows).reshape(-1, 3)
