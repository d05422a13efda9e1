"""The four networks that are ridden: any street and calm streets, today and with a plan."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from lanewise.access import prepare_scorer
from lanewise.access.ceiling import build_existing_network
from lanewise.access.flows import Router
from lanewise.access.network import Network
from lanewise.analysis.demand.uptake import TARGET_2020
from lanewise.compiled import map_threads
from lanewise.rating.hills import has_heights, read_profiles
from lanewise.study import Study
from lanewise.study.cache import remember
from lanewise.study.columns import INCLUDED, PLANNED
from lanewise.study.spatial.street_map import flag_calm, map_streets, read_text


def prepare_routers(study: Study, after: Study, built: np.ndarray) -> list[Router]:
    """`after` has the plan's edits. Where a plan changes nothing, today's router comes again."""
    map_streets(after)  # once, and not in each thread
    steps: list[Callable[[], Router | None]] = [
        lambda: _route_any_street(study),
        lambda: _route_calm_streets(study),
        lambda: _route_new_streets(study, after, built),
        lambda: (
            _make_router(after, prepare_scorer(after).network, built)
            if built.any() or after is not study
            else None
        ),
    ]
    streets, calm, new_streets, new_calm = map_threads(lambda step: step(), steps)
    assert streets
    assert calm
    return [streets, calm, new_streets or streets, new_calm or calm]


@remember(1)
def measure_gradients(study: Study) -> np.ndarray:
    """By link, in per cent. One with no heights gets the model's centre, which changes no share."""
    if not has_heights(study):
        return np.full(len(study.links), TARGET_2020.centre)
    return np.nan_to_num(read_profiles(study).gradient, nan=TARGET_2020.centre)


@remember(1)
def _route_any_street(study: Study) -> Router:
    return _make_router(study, build_existing_network(study))


@remember(1)
def _route_calm_streets(study: Study) -> Router:
    return _make_router(study, prepare_scorer(study).network)


def _route_new_streets(study: Study, after: Study, built: np.ndarray) -> Router | None:
    """Any-street riders take a plan's new paths and contraflows too, and lose what it closes."""
    if after is study and (study.link_facts is None or not built.any()):
        return None
    links, project = after.links, map_streets(after).project
    changes: dict[str, Any] = {"lts": links["lts"].mask(flag_calm(after, built), 1)}
    if after.link_facts is not None:
        kind = read_text(links, "contraflow")
        is_opened = (kind == PLANNED) & (project >= 0) & built[project]
        changes["contraflow"] = np.where(is_opened, INCLUDED, kind)
    new = build_existing_network(replace(after, links=links.assign(**changes)))
    old = _route_any_street(study).network
    is_same = np.array_equal(new.link, old.link) and np.array_equal(new.tail, old.tail)
    return None if is_same else _make_router(after, new)


def _make_router(study: Study, network: Network, built: np.ndarray | None = None) -> Router:
    km, built = map_streets(study).metres / 1000, network.mark() if built is None else built
    return Router(network, built, study.settings.minutes, km, measure_gradients(study))
