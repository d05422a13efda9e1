"""Separation: choosing the trips that most need a new cut at a fractional plan, and finding it.

A visit to a bundle first tries the cut sets that serve the nearest targets, which is quick. It then
searches for those of the trips that are still served worst, and shares them with the rest.
"""

import threading
from collections import defaultdict
from collections.abc import Iterator

import numpy as np

from lanewise.access.kernels.simd import WIDTH
from lanewise.access.measures import Decay
from lanewise.optimize.exact.bounding.cut_sets import Guide, find_cuts, make_search
from lanewise.optimize.exact.bounding.cuts import Cuts
from lanewise.optimize.exact.bounding.pool import CutPool
from lanewise.optimize.exact.bounding.sharing import Sweeper
from lanewise.optimize.exact.graph import CandidateGraph, find_times

SEARCHED = 2 * WIDTH  # trips in a visit
BORROWED = 2 * WIDTH  # cut sets in a visit
NEIGHBOURS = 6  # the bundles to borrow from
MAX_TRIED = 500  # borrowed cut sets that a bundle remembers, so as not to try them again
DOUBT = 0.02  # how much lower an old cut's successor is expected to be
NEARLY_LOWEST = 0.05  # a cut that is higher than each trip's lowest by more than this is not kept


class Separator:
    """Adds cuts to a pool. Threads may work on different blocks at once."""

    def __init__(self, graph: CandidateGraph, decay: Decay, pool: CutPool) -> None:
        self.graph, self.decay, self.pool = graph, decay, pool
        self._searched = np.zeros(len(pool.trips), np.float32)  # the round of its last search
        self._found = np.zeros(len(pool.trips), np.float32)  # its share just after that
        self._visited = np.zeros(len(pool.target), bool)
        self._tried: list[set[float]] = [set() for _ in pool.target]
        self._scratch = threading.local()

    def rank_bundles(self) -> np.ndarray:
        """Order the bundles by what a visit should win: between all their need, and a search's."""
        needs, start = self._guess_needs(slice(None)), self.pool.start[:-1]
        total, squares = np.add.reduceat(needs, start), np.add.reduceat(needs**2, start)
        return np.argsort(-np.minimum(total**2, SEARCHED * squares))

    def visit(self, bundles: np.ndarray, guide: Guide) -> None:
        """Add cuts for some bundles of one block."""
        if not hasattr(self._scratch, "search"):
            self._scratch.search = make_search(self.graph, self.pool.columns)
            self._scratch.sweeper = Sweeper(self.graph, self.decay.limit, self.pool.columns)
        found = [cuts for bundle in bundles.tolist() for cuts in self._cut_bundle(bundle, guide)]
        self.pool.add(self.pool.block[bundles[0]], found)

    def _guess_needs(self, span: slice) -> np.ndarray:
        """Guess how much a new cut would lower each trip's gain."""
        age = 1 - self._searched[span] / self.pool.round
        risen = np.maximum(self.pool.share[span] - self._found[span], 0)
        return self.pool.most[span] * (risen * np.minimum(4 * age, 1) + DOUBT * age)

    def _cut_bundle(self, bundle: int, guide: Guide) -> Iterator[Cuts]:
        graph, decay, pool = self.graph, self.decay, self.pool
        span, target = pool.span(bundle), int(pool.target[bundle])
        onward = find_times(graph, target, decay.limit, backward=True)
        order = np.flatnonzero(onward < decay.limit)
        order = order[np.argsort(onward[order])]
        base, closed = self._borrow(bundle, onward)
        own = np.zeros((len(base), 1), bool)
        yield from self._share(bundle, guide, order, base, closed, own)

        chosen = np.argsort(-self._guess_needs(span))[:SEARCHED]
        onward_built = find_times(graph, target, decay.limit, is_open=guide.is_open, backward=True)
        base, slopes = np.empty(len(chosen)), np.zeros((len(chosen), pool.columns))
        search, trips = self._scratch.search, pool.trips[span]
        find_cuts(graph, search, onward_built, onward, decay, guide, trips[chosen], base, slopes)
        own = chosen[base < 1, None] == np.arange(len(trips))
        base, slopes = base[base < 1], slopes[base < 1]
        if decay.early or decay.late:  # these slopes are lower, but hold for the one trip only
            yield pool.pack(bundle, base, slopes, own)
        yield from self._share(bundle, guide, order, base, slopes > 0, own)
        self._found[span][chosen] = pool.share[span][chosen]
        self._searched[span][chosen] = pool.round

    def _share(
        self,
        bundle: int,
        guide: Guide,
        order: np.ndarray,
        bases: np.ndarray,
        cut_sets: np.ndarray,
        own: np.ndarray,
    ) -> Iterator[Cuts]:
        """Make each set a cut for its `own` trip, and any that get at most its base without it."""
        pool, span = self.pool, self.pool.span(bundle)
        trips, target = pool.trips[span], pool.target[bundle]
        for at in range(0, len(bases), WIDTH):
            base, closed = bases[at : at + WIDTH], cut_sets[at : at + WIDTH]
            minutes = self._scratch.sweeper.time_without(closed, target, order, trips["source"])
            covers = own[at : at + WIDTH] | (minutes >= trips["deadline"])
            if base.any():
                gains = self.decay.impedance(minutes + trips["access"]) - trips["today"]
                covers |= gains <= base[:, None] * (trips["best"] - trips["today"])
            slopes = closed * (1 - base[:, None])
            values = np.where(covers, (base + slopes @ guide.built)[:, None], np.inf)
            useful = (values < pool.share[span] + NEARLY_LOWEST).any(axis=1)
            pool.share[span] = np.minimum(pool.share[span], values.min(axis=0))
            yield pool.pack(bundle, base[useful], slopes[useful], covers[useful])

    def _borrow(self, bundle: int, onward: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Return the bases and cut sets that serve the nearest targets most, if new to a bundle."""
        pool, tried = self.pool, self._tried[bundle]
        near = np.argsort(np.where(self._visited, onward[pool.target], np.inf))[:NEIGHBOURS]
        self._visited[bundle] = True
        served: dict[float, float] = defaultdict(float)
        places = {}
        for other in near[near != bundle].tolist():
            cuts, rows = pool.list_cuts(other)
            rows = rows[cuts.weight[rows] > 0]
            fields = rows, cuts.key[rows], cuts.weight[rows] / pool.bundle_most[other]
            for row, key, share in zip(*(field.tolist() for field in fields), strict=True):
                served[key] += share
                places[key] = cuts, row
        if len(tried) > MAX_TRIED:
            tried.clear()
        cuts, rows = pool.list_cuts(bundle)
        new = served.keys() - tried - set(cuts.key[rows].tolist())
        keys = sorted(new, key=served.__getitem__, reverse=True)[:BORROWED]
        tried.update(keys)
        base, closed = np.empty(len(keys)), np.zeros((len(keys), pool.columns), bool)
        for at, key in enumerate(keys):
            cuts, row = places[key]
            base[at], first = cuts.base[row], cuts.first[row]
            closed[at, cuts.columns[first : first + cuts.sizes[row]]] = True
        return base, closed
