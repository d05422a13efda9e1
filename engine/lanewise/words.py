"""Wording that every layer shares."""


def write_amount(amount: float) -> str:
    if abs(amount) >= 100:
        return f"{amount:,.0f}"
    return f"{amount:.3g}" if abs(amount) >= 0.001 else "0"


def write_count(count: float, thing: str) -> str:
    """Write "1 zone" or "1,200 zones"."""
    return f"{count:,.0f} {thing}{'s' * (round(count) != 1)}"


def write_rise(percent: float) -> str:
    """Write "+12.3%" or "+1,229%", as the page does."""
    return f"{percent:+,.{int(abs(percent) < 100)}f}%"
