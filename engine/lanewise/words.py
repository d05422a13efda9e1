"""Wording that every layer shares."""


def write_count(count: float, thing: str) -> str:
    """Write "1 zone" or "1,200 zones"."""
    return f"{count:,.0f} {thing}{'s' * (round(count) != 1)}"
