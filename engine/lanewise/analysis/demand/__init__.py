"""Who would cycle, and along which streets, today and with a plan.

trips        trips by all modes: the study's table, or spread by distance
uptake       the share of them that is cycled, by a route's length and hills
assignment   routing them all, for riders who take any street and those who need calm ones
options      what a city can say of today's cycling
counters     matching its counters to streets
scaling      fitting today's cycling to a share or to counters
flows        cycle trips a day on each link
scenarios    a plan's new trips: low, middle and high
users        who would use a project or a corridor, and where they live
"""

from lanewise.analysis.demand.flows import Flows, route_flows
from lanewise.analysis.demand.options import DemandOptions
from lanewise.analysis.demand.scenarios import NewTrips, Scenario, estimate_new_trips
from lanewise.analysis.demand.users import Users, find_project_users, find_users
from lanewise.ingest.counters import Counter, read_counters

__all__ = [
    "Counter",
    "DemandOptions",
    "Flows",
    "NewTrips",
    "Scenario",
    "Users",
    "estimate_new_trips",
    "find_project_users",
    "find_users",
    "read_counters",
    "route_flows",
]
