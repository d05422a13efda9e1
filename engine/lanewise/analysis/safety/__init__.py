"""Where riders are killed or seriously hurt, and how much of that a plan treats."""

from lanewise.analysis.safety.assessing import (
    Counts,
    HotSpot,
    Safety,
    assess_safety,
    describe_safety,
    find_treated_share,
    say_treated,
)

__all__ = [
    "Counts",
    "HotSpot",
    "Safety",
    "assess_safety",
    "describe_safety",
    "find_treated_share",
    "say_treated",
]
