"""The search: climbers raise the budget by rungs, and rework a part of the plan at a time."""

from lanewise.optimize.search.sifting import search_within_memory
from lanewise.optimize.search.team import plan_search

__all__ = ["plan_search", "search_within_memory"]
