"""The relationship graph of section 5.2.1, kept sparse, and random walks on it."""

from typing import NamedTuple

import numpy as np

from lanewise.learn.nearest import find_nearest
from lanewise.learn.profiles import TOP

DEGREE = 16
CODES_AT_ONCE = 2**22


class Graph(NamedTuple):
    """For each profile, the most similar others and their similarities."""

    neighbours: np.ndarray
    similarity: np.ndarray


def weigh_similarity(first: np.ndarray, second: np.ndarray) -> np.ndarray:
    """Equation (15), exp(-mean |G_s - G_t|), with values scaled to run from 0 to 1."""
    apart = np.maximum(first, second) - np.minimum(first, second)
    return np.exp(apart.sum(axis=-1, dtype=np.uint32) / -(TOP * first.shape[-1]))


def normalize_rows(vectors: np.ndarray) -> np.ndarray:
    """Scale each row to length 1; rows of zeros stay."""
    vectors = vectors.astype(np.float32)
    vectors /= np.maximum(np.sqrt(np.einsum("ij,ij->i", vectors, vectors)), 1e-12)[:, None]
    return vectors


def link_profiles(profiles: np.ndarray) -> Graph:
    """Join each of two or more profiles to those that gain under most nearly the same decisions.

    Nearness is by angle. By distance, the profiles that seldom gain would be everyone's neighbours.
    """
    shapes = normalize_rows(profiles)
    found = find_nearest(shapes, shapes, DEGREE + 1).rows
    is_self = found == np.arange(len(profiles))[:, None]
    neighbours = np.take_along_axis(found, np.argsort(is_self, axis=1, kind="stable"), 1)[:, :-1]
    step = max(1, CODES_AT_ONCE // (DEGREE * profiles.shape[1]))
    parts = [
        weigh_similarity(profiles[at : at + step, None], profiles[neighbours[at : at + step]])
        for at in range(0, len(profiles), step)
    ]
    return Graph(neighbours, np.concatenate(parts))


def take_walks(graph: Graph, length: int, rng: np.random.Generator) -> np.ndarray:
    """Walk once from every profile, in random order, choosing each step by similarity."""
    thresholds = np.cumsum(graph.similarity, axis=1)
    thresholds /= thresholds[:, -1:]
    walks = np.empty((len(thresholds), length), np.int32)
    walks[:, 0] = rng.permutation(len(walks))
    for step in range(1, length):
        here = walks[:, step - 1]
        choice = (thresholds[here] < rng.random((len(here), 1))).sum(axis=1)
        walks[:, step] = graph.neighbours[here, choice]
    return walks
