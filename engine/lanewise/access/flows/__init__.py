"""Routing trips, to find how many use each link: all-or-nothing assignment.

hierarchy  one plan's network, contracted to little more than its zones
routing    routes to 32 destinations at a time, and the loading of trips onto them
"""

from lanewise.access.flows.routing import MOST_GROUPS, Router, RouteSearch
from lanewise.access.kernels.flows import Routes

__all__ = ["MOST_GROUPS", "RouteSearch", "Router", "Routes"]
