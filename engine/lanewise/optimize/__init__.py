"""Choosing plans."""

from lanewise.optimize.planning import METHODS, Result, plan
from lanewise.optimize.request import Area
from lanewise.optimize.request import pose_problem as check_request
from lanewise.optimize.warm_up import warm_up
from lanewise.optimize.watch import Progress

__all__ = ["METHODS", "Area", "Progress", "Result", "check_request", "plan", "warm_up"]
