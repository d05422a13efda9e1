"""Compiling the kernels before any clock starts."""

from functools import cache

import numpy as np

from lanewise.access import prepare_scorer
from lanewise.access.trips import TripList
from lanewise.study.demo import make_demo_town


@cache
def warm_up() -> None:
    """Run each kernel once on a tiny town: some seconds the first time, then read from cache."""
    scorer = prepare_scorer(make_demo_town(blocks=6))
    today, first = scorer.network.mark(), np.zeros(1, np.int64)
    scorer.with_trips(TripList(first, first, np.ones(1))).score(today)
    table = scorer.open_table(today, first)
    table.gains([(0,)])
    table.add(0)
    table.undo(1)
