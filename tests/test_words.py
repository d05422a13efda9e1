"""Costs and counts as people read them."""

import numpy as np
import pytest

from lanewise.words import round_count, write_cost


@pytest.mark.parametrize(
    ("amount", "unit", "short", "exact"),
    [
        (1_200_000, "GBP", "£1.2m", "£1,200,000"),
        (1_125_000, "GBP", "£1.13m", "£1,125,000"),
        (999_600, "USD", "$1m", "$999,600"),
        (850_000.004, "EUR", "€850k", "€850,000"),
        (12_345_678_901, "CHF", "CHF 12.3bn", "CHF 12,345,678,901"),
        (-950, "CAD", "-CA$950", "-CA$950"),
        (np.float64(0), "GBP", "£0", "£0"),
        (40_000, "currency units", "40k currency units", "40,000 currency units"),
        (12.504, "lane-km", "12.5 lane-km", "12.504 lane-km"),
        (2500, "metres", "2,500 metres", "2,500 metres"),
    ],
)
def test_a_cost_is_written_in_its_unit(amount, unit, short, exact):
    assert write_cost(amount, unit) == short
    assert write_cost(amount, unit, exact=True) == exact


@pytest.mark.parametrize(
    ("amount", "digits", "said"),
    [(365.2, 2, "370"), (374.6, 2, "370"), (3.6, 2, "4"), (0.3, 2, "0"), (1225.3, 3, "1,230")],
)
def test_a_count_is_whole_and_rounded_once(amount, digits, said):
    assert round_count(amount, digits) == said
