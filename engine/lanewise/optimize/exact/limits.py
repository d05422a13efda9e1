"""A problem's budgets and area limits as rows `matrix @ x <= room` over its columns."""

from typing import NamedTuple

import numpy as np

from lanewise.optimize.problem import SLACK, Problem, Upgrades


class Limits(NamedTuple):
    """Row 0 is the projects' budget, before work sites, and row 1 the signals'."""

    matrix: np.ndarray
    room: np.ndarray


def read_limits(problem: Problem) -> Limits:
    network = problem.network
    is_signal = np.arange(len(network.cost)) >= network.project_count
    rows = [network.cost * ~is_signal, network.cost * is_signal]
    most = list(problem.limits)
    for area in problem.areas:
        if np.isfinite(area.most):
            rows.append(area.cost)
            most.append(area.most * (1 + SLACK))
        if area.least:
            rows.append(-area.cost)
            most.append(-area.least * (1 - SLACK))
    matrix = np.array(rows, float)
    room = most - matrix[:, sorted(problem.kept)].sum(axis=1)
    return Limits(np.ascontiguousarray(matrix[:, problem.candidates]), room)


def relax_sites(problem: Problem) -> Limits:
    """Return limits that every allowed plan meets: any project at all makes one work site."""
    limits = read_limits(problem)
    limits.room[0] = max(limits.room[0] - problem.site_cost, 0)
    return limits


def read_plan(problem: Problem, built: np.ndarray) -> Upgrades:
    """Turn flags by column into a plan, with the kept upgrades."""
    return problem.kept | frozenset(problem.candidates[built].tolist())


def mark_columns(problem: Problem, plan: Upgrades) -> np.ndarray:
    return problem.network.mark(plan)[problem.candidates]
