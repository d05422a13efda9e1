"""Budgets as people type them."""

import pytest

from lanewise import PlanError
from lanewise.study.sheets.money import read_cost
from lanewise.words import CURRENCY_SIGNS, write_cost


@pytest.mark.parametrize(
    ("text", "unit", "amount"),
    [
        ("5m", "GBP", 5e6),
        (" £2,500,000 ", "GBP", 2.5e6),
        ("750K", "USD", 750e3),
        ("$1.2M", "USD", 1.2e6),
        ("$4.1 million", "CAD", 4_100_000),
        ("2,5 Mio €", "EUR", 2.5e6),
        ("€750.000", "EUR", 750e3),
        ("2.500.000", "EUR", 2.5e6),
        ("2 500 000 kr", "SEK", 2.5e6),
        ("1.125m", "GBP", 1_125_000),
        ("1,250k", "GBP", 1_250_000),
        ("750,000", "GBP", 750e3),
        ("KES 3bn", "KES", 3e9),
        ("R$ 10 milhões", "BRL", 1e7),
        ("US$5m", "dollars", 5e6),
        ("€5m", "currency units", 5e6),
        ("1e6", "GBP", 1e6),
        ("2.500", "lane-km", 2.5),
        ("12,5", "lane-km", 12.5),
        ("1,200 lane-km", "lane-km", 1200),
        ("30km", "lane-km", 30),
    ],
)
def test_a_sum_is_read(text, unit, amount):
    assert read_cost(text, unit) == amount


@pytest.mark.parametrize(
    ("text", "unit", "remedy"),
    [
        ("$5m", "GBP", "costs are in GBP. Convert it"),
        ("CA$5m", "USD", "costs are in USD. Convert it"),
        ("5m EUR", "USD", "costs are in USD. Convert it"),
        ("5m", "lane-km", "reads as money.*--costs"),
        ("£500", "lane-km", "reads as money.*--costs"),
        ("30 km", "GBP", "Give one amount of 0 or more in GBP"),
        ("1-2m", "GBP", "Give one amount"),
        ("-£5m", "GBP", "Give one amount"),
        ("£-5m", "GBP", "Give one amount"),
        ("", "GBP", "Give one amount"),
        ("lots", "lane-km", "such as 12.5"),
        ("2,500m", "GBP", "two sums"),
    ],
)
def test_a_wrong_sum_is_refused_with_the_remedy(text, unit, remedy):
    with pytest.raises(PlanError, match=remedy):
        read_cost(text, unit)


@pytest.mark.parametrize("unit", [*CURRENCY_SIGNS, "CHF", "KES", "currency units", "lane-km"])
def test_what_is_written_can_be_typed_back(unit):
    for amount in (12.5, 850_000, 1_250_000, 2e9):
        assert read_cost(write_cost(amount, unit), unit) == amount
        assert read_cost(write_cost(amount, unit, exact=True), unit) == amount
