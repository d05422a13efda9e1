"""Choosing plans."""

from typing import TYPE_CHECKING

from lanewise.lazy import import_lazily

if TYPE_CHECKING:
    from lanewise.optimize.planning import Result, plan, solve
    from lanewise.optimize.posing import Area, Limits, pose_problem
    from lanewise.optimize.request import METHODS, Request
    from lanewise.optimize.stopping import Progress
    from lanewise.optimize.warming import warm_up
else:
    __getattr__, __dir__ = import_lazily(__name__)
