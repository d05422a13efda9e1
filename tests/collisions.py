"""Collisions for small towns, and which of them a plan treats, worked out one by one."""

from dataclasses import replace

import numpy as np
import pandas as pd
import shapely

METRES = np.array([111_319.5, 110_574.3])  # in a degree of longitude and latitude, near 0, 0


def add_collisions(study, rows):
    """`rows` are (lon, lat, severity)."""
    table = pd.DataFrame(rows, columns=["lon", "lat", "severity"]).assign(year=2020.0, cyclist=1)
    return replace(study, collisions=table[["severity", "year", "lon", "lat", "cyclist"]])


def add_random_collisions(study, seed, count=30):
    """Half are at crossings, where several projects meet. Others are mid-block, or off the road."""
    rng = np.random.default_rng(seed)
    places = study.nodes[["lon", "lat"]].to_numpy()[rng.integers(len(study.nodes), size=count)]
    steps = np.array([(0, 0)] * 5 + [(0, 1), (1, 0)] * 2 + [(1, 1)]) / 1000
    places = places + rng.choice(steps, count) + rng.uniform(-3, 3, (count, 2)) / METRES
    severities = rng.choice(["fatal", "serious", "serious", "minor"], count)
    return add_collisions(study, zip(*places.T, severities, strict=True))


def list_treaters(study):
    """By collision: the projects and the new signals that treat it, in a town of straight links."""
    place = {row.node: np.array([row.lon, row.lat]) * METRES for row in study.nodes.itertuples()}
    links = list(study.links.itertuples())
    lines = [shapely.LineString([place[link.from_node], place[link.to_node]]) for link in links]
    treaters = []
    for at in study.collisions[["lon", "lat"]].to_numpy() * METRES:
        gaps = shapely.distance(lines, shapely.Point(at))
        on = [
            link for link, gap in zip(links, gaps, strict=True) if gap <= min(30, min(gaps) + 1.5)
        ]
        near = {node for node in place if np.hypot(*(place[node] - at)) <= 15}
        for node in near:
            arms = [link for link in links if node in (link.from_node, link.to_node)]
            streets = {frozenset((arm.from_node, arm.to_node)) for arm in arms}
            on += arms * (sum(3 - len(ends) for ends in streets) > 2)  # a loop has two ends here
        projects = {link.project for link in on if link.project and link.lts > 2}
        treaters.append((projects, near & set(study.nodes["node"][study.nodes["signal"] == 0])))
    return treaters


def flag_treated(treaters, plan):
    return np.array(
        [bool(own & {*plan.projects} or nodes & {*plan.signals}) for own, nodes in treaters]
    )
