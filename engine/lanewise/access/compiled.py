"""How hot loops are compiled, cached and spread over cores.

Kernels release the GIL and run on plain Python threads. Numba's own thread pools either do not
survive a fork or cannot be entered by two callers at once, and a server does both.
"""

import hashlib
import os
import threading
from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any, TypeVar

import numba
from platformdirs import user_cache_path

Item = TypeVar("Item")
Outcome = TypeVar("Outcome")
Kernel = TypeVar("Kernel", bound=Callable[..., Any])

_worker = threading.local()
# Numba notices edits to a kernel's own file only, so the vector operations key the cache too.
_LANES_DIGEST = hashlib.sha256(Path(__file__).with_name("lanes.py").read_bytes()).hexdigest()[:12]


def cache_dir() -> Path:
    """Return the folder for everything that can be made again: LANEWISE_CACHE_DIR or the user's."""
    return Path(os.environ.get("LANEWISE_CACHE_DIR") or user_cache_path("lanewise"))


def compiled(function: Kernel) -> Kernel:
    """Compile a function on first use, and keep the machine code in the user's cache."""
    return _compile(function)


def kernel(function: Kernel) -> Kernel:
    """Like `compiled`, for a function that allocates nothing and so needs no reference counts."""
    return _compile(function, _nrt=False)


def _compile(function: Kernel, **options: bool) -> Kernel:
    config: Any = numba.config
    theirs = config.CACHE_DIR
    config.CACHE_DIR = str(cache_dir() / "kernels" / _LANES_DIGEST)
    try:
        jit: Any = numba.njit
        return jit(nogil=True, cache=True, error_model="numpy", **options)(function)
    finally:
        config.CACHE_DIR = theirs


def count_threads() -> int:
    """Return how many threads to use: LANEWISE_THREADS or every core, and 1 inside a worker."""
    if getattr(_worker, "busy", False):
        return 1
    if (asked := os.environ.get("LANEWISE_THREADS", "")).isdigit():
        return max(1, int(asked))
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def start_threads(count: int) -> ThreadPoolExecutor:
    """Return a pool whose threads do not start threads of their own."""
    return ThreadPoolExecutor(count, initializer=setattr, initargs=(_worker, "busy", True))


def map_threads(work: Callable[[Item], Outcome], items: Iterable[Item]) -> list[Outcome]:
    """Apply `work` to every item on all cores, and return the outcomes in order."""
    items = list(items)
    threads = min(count_threads(), len(items))
    if threads <= 1:
        return [work(item) for item in items]
    with start_threads(threads) as pool:
        return list(pool.map(work, items))
