"""Rows that add up other rows, though nothing labels them as totals."""

from collections.abc import Iterator

import numpy as np

LEAST_COLUMNS = 3  # fewer could add up by chance
LEAD_COLUMNS = 8  # searched for runs, which the other columns then confirm
MOST_ROWS = 20_000  # a longer table is a machine's export, with no subtotals


def find_totals(amounts: np.ndarray) -> np.ndarray:
    """Flag the rows that are the sum of all others, or of a run of them such as a district."""
    counts = np.nan_to_num(amounts)
    counts = counts[:, ((counts >= 0) & (counts % 1 == 0)).all(axis=0) & counts.any(axis=0)]
    is_total = np.zeros(len(counts), bool)
    if counts.shape[1] >= LEAST_COLUMNS and len(counts) <= MOST_ROWS:
        is_total = _find_subtotals(counts)
    if counts.shape[1] and (~is_total).sum() > 5:
        rest = counts[~is_total].sum(axis=0)
        for sums in (rest / 2, rest):  # the grand total is among the rest, or was found above
            is_total |= ((counts == sums) & (counts >= 100)).mean(axis=1) > 0.5
    return is_total


def _find_subtotals(counts: np.ndarray) -> np.ndarray:
    """A subtotal stands just below or above its run, or in a list of them after all the runs.

    Half of the columns must add up: others are averages, or count people with no address.
    """
    running = np.vstack([np.zeros(counts.shape[1]), counts.cumsum(axis=0)])
    fullest = np.flatnonzero((counts > 0).sum(axis=0) >= np.median((counts > 0).sum(axis=0)))
    leads = running[:, fullest[:: len(fullest) // LEAD_COLUMNS + 1]].T.copy()
    needed = max(LEAST_COLUMNS, counts.shape[1] / 2)
    is_total = np.zeros(len(counts), bool)
    covered = 0
    for row in np.flatnonzero(np.diff(leads).max(axis=0) >= 100).tolist():
        for start, end in _list_runs(leads, row, covered):
            if ((running[end] - running[start] == counts[row]) & (counts[row] > 0)).sum() >= needed:
                is_total[row], covered = True, end
                break
    return is_total


def _list_runs(leads: np.ndarray, row: int, covered: int) -> Iterator[tuple[int, int]]:
    """Yield the runs of other rows that add up to this one in a column, given its running sums."""
    for lead in leads:
        size = lead[row + 1] - lead[row]
        runs = [(int(lead.searchsorted(lead[row] - size)), row)]
        runs += [
            (start, int(lead.searchsorted(lead[start] + size))) for start in (row + 1, covered)
        ]
        for start, end in runs:
            is_apart = not start <= row < end and start + 2 <= end < len(lead)
            if is_apart and lead[end] - lead[start] == size:
                yield start, end
