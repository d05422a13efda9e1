"""Adding nodes in the middle of links."""

from dataclasses import replace
from itertools import pairwise

import numpy as np
import pandas as pd
import shapely
from shapely.ops import substring

from lanewise.ingest.streets.network import Network


def split_links(
    network: Network, link: np.ndarray, along: np.ndarray
) -> tuple[Network, np.ndarray]:
    """Return the network cut at these metres along these links, and each cut's node.

    Links and nodes keep their rows. A link's further pieces, and the new nodes, come last.
    """
    if not len(link):
        return network, link
    cuts, cut = np.unique(np.column_stack([link, along]), axis=0, return_inverse=True)
    parent, first = cuts[:, 0].astype(int), len(network.nodes)
    rows, pieces = [], []
    for numbers in np.split(np.arange(len(cuts)), np.flatnonzero(np.diff(parent)) + 1):
        at = parent[numbers[0]]
        nodes = [network.ends[at, 0], *(first + numbers), network.ends[at, 1]]
        marks = [0, *cuts[numbers, 1], network.metres[at]]
        for ends, (start, end) in zip(pairwise(nodes), pairwise(marks), strict=True):
            rows.append(at)
            pieces.append((*ends, substring(network.shapes[at], start, end), end - start))
    added = network.links.loc[rows].copy()
    changed = pd.DataFrame(pieces, index=rows, columns=["start", "end", "shape", "metres"])
    added[changed.columns] = changed
    is_further = added.index.duplicated()
    links = pd.concat([network.links.drop(index=rows), added[~is_further]]).sort_index()
    places = shapely.line_interpolate_point(network.shapes[parent], cuts[:, 1])
    x, y = shapely.get_coordinates(places).T
    ids = [f"mid-{number}" for number in range(1, len(cuts) + 1)]
    middles = pd.DataFrame({"node": ids, "x": x, "y": y, "crossing": ""})
    return replace(
        network,
        nodes=pd.concat([network.nodes, middles], ignore_index=True),
        links=pd.concat([links, added[is_further]], ignore_index=True),
    ), first + cut
