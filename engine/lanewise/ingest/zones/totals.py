"""Rows that add up other rows, though nothing labels them as totals."""

import numpy as np

LEAST_COLUMNS = 3  # fewer could add up by chance


def find_totals(amounts: np.ndarray) -> np.ndarray:
    """Flag the rows that are the sum of all others, or of a run of them such as a district."""
    counts = np.nan_to_num(amounts)
    counts = counts[:, ((counts >= 0) & (counts % 1 == 0)).all(axis=0) & counts.any(axis=0)]
    is_total = np.zeros(len(counts), bool)
    if counts.shape[1] >= LEAST_COLUMNS:
        is_total = _find_subtotals(counts)
    if counts.shape[1] and (~is_total).sum() > 5:
        rest = counts[~is_total].sum(axis=0)
        for sums in (rest / 2, rest):  # the grand total is among the rest, or was found above
            is_total |= ((counts == sums) & (counts >= 100)).mean(axis=1) > 0.5
    return is_total


def _find_subtotals(counts: np.ndarray) -> np.ndarray:
    """A subtotal stands just below or above its run, or in a list of them after all the runs."""
    running = np.vstack([np.zeros(counts.shape[1]), counts.cumsum(axis=0)])
    lead = np.ascontiguousarray(running[:, (counts > 0).sum(axis=0).argmax()])
    sizes = np.diff(lead)
    needed = max(LEAST_COLUMNS, counts.shape[1] / 2)
    is_total = np.zeros(len(counts), bool)
    covered = 0
    for row in np.flatnonzero(sizes >= 100).tolist():
        above = int(lead.searchsorted(lead[row] - sizes[row]))
        runs = [(above, row)] + [
            (start, int(lead.searchsorted(lead[start] + sizes[row])))
            for start in (row + 1, covered)
        ]
        for start, end in runs:
            if start <= row < end or not start + 2 <= end < len(lead):
                continue
            if lead[end] - lead[start] != sizes[row]:
                continue
            if ((running[end] - running[start] == counts[row]) & (counts[row] > 0)).sum() >= needed:
                is_total[row], covered = True, end
                break
    return is_total
