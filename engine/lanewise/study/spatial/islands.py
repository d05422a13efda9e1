"""What a low-stress island is. The import's report and the map both count them by this."""

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from lanewise.words import write_count

LARGE_KM = 0.5


def number_islands(
    ends: np.ndarray, metres: np.ndarray, is_calm: np.ndarray, is_crossable: np.ndarray
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Join low-stress links wherever they meet at a crossing that is not blocked, either way.

    `ends` has the two nodes of each link. Return the island of each link and of each node, where
    1 is the longest and 0 is none, and the km of each island from the longest down.
    """
    calm, nodes = np.flatnonzero(is_calm), len(is_crossable)
    # Links and crossings are both vertices, so that a link between blocked crossings stands alone.
    link, side = np.nonzero(is_crossable[ends[calm]])
    size = nodes + len(calm)
    joins = coo_array((np.ones(len(link)), (nodes + link, ends[calm][link, side])), (size, size))
    count, labels = connected_components(joins, directed=False)
    found, of_calm = np.unique(labels[nodes:], return_inverse=True)
    # A street with a row for each direction has its length counted once.
    streets = np.column_stack([np.sort(ends[calm], axis=1), metres[calm].round()])
    _, street, copies = np.unique(streets, axis=0, return_inverse=True, return_counts=True)
    km = np.bincount(of_calm, metres[calm] / copies[street]) / 1000
    order = np.argsort(-km, kind="stable")
    number = np.zeros(count, np.int64)
    number[found[order]] = np.arange(1, len(found) + 1)
    of_link = np.zeros(len(ends), np.int64)
    of_link[calm] = number[labels[nodes:]]
    return of_link, number[labels[:nodes]], km[order]


def describe_islands(km: np.ndarray, people: str = "") -> str:
    """`people` words the largest island's share of the residents, such as "40% of residents"."""
    if not len(km):
        return "There are no low-stress streets."
    large = int((km >= LARGE_KM).sum())
    sizes = f", {large:,} of them with {LARGE_KM * 1000:.0f} m or more" * (0 < large < len(km))
    return (
        f"The low-stress streets form {write_count(len(km), 'island')}{sizes}. The largest has "
        f"{km[0] / (km.sum() or 1):.0%} of their length{people and f' and {people}'}."
    )
