"""Compiling the kernels during set-up, so that no plan waits for them.

Numba compiles a kernel for the types of its first call. So each kind of work is rehearsed on a tiny
town, and every kernel that it calls ends up in the cache, with no list of kernels to keep.
`./run bench waiting` names any that no rehearsal reaches.
"""

from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from operator import call

from lanewise import Study, make_demo_town, plan, score
from lanewise.analysis.demand import route_flows
from lanewise.compiled import count_threads
from lanewise.optimize import warm_up
from lanewise.optimize.exact import warm_up_exact
from lanewise.optimize.exact.bounding.bound import bound_by_cut_sets
from lanewise.optimize.posing import Limits, pose_problem
from lanewise.optimize.stopping import StoppingCriterion


def compile_kernels() -> None:
    """Fill the cache, on all cores. What is already there is only read."""
    rehearse_scoring()  # every process needs these kernels, and would compile them again
    # Processes, because each compiles only one kernel at a time.
    processes = min(count_threads(), len(REHEARSALS))
    with ProcessPoolExecutor(processes, get_context("spawn")) as pool:
        list(pool.map(call, REHEARSALS))


def rehearse_scoring() -> None:
    town = _make_town()
    score(town, town.projects["project"].tolist()[:1])


def rehearse_search() -> None:
    warm_up()
    _plan_briefly(_make_town())


def rehearse_utility() -> None:
    warm_up(utility=True)
    _plan_briefly(_make_town().with_settings(measure="utility"))
    warm_up_exact(utility=True)


def rehearse_proofs() -> None:
    warm_up_exact()
    rounds = iter(range(20))
    stop = StoppingCriterion(cancelled=lambda: next(rounds, None) is None)
    bound_by_cut_sets(pose_problem(_make_town(), Limits(budget=3)), stop)


def rehearse_flows() -> None:
    route_flows(_make_town())


def _plan_briefly(town: Study) -> None:
    plan(town, town.projects["cost"].sum() / 4, iterations=20)


def _make_town() -> Study:
    return make_demo_town(blocks=6)


REHEARSALS = (rehearse_search, rehearse_utility, rehearse_proofs, rehearse_flows)  # longest first
