"""How much memory a calculation may count on, and giving it back afterwards."""

import ctypes
import os
import sys
from pathlib import Path

import psutil

from lanewise.errors import PlanError

CONTAINER_LIMIT = Path("/sys/fs/cgroup/memory.max")
C_LIBRARY = ctypes.CDLL(None) if sys.platform == "linux" else None


class TooManyTripsError(PlanError):
    """A table of all trips would not fit in memory."""


def count_memory() -> float:
    """Return bytes: LANEWISE_MEMORY_GB, or else the machine's or its container's."""
    if (asked := os.environ.get("LANEWISE_MEMORY_GB", "")).replace(".", "", 1).isdigit():
        return float(asked) * 1e9
    limit = CONTAINER_LIMIT.read_text().strip() if CONTAINER_LIMIT.exists() else "max"
    return min(psutil.virtual_memory().total, float(limit) if limit.isdigit() else float("inf"))


def count_own_memory() -> int:
    return psutil.Process().memory_info().rss


def release_memory() -> None:
    """Return freed memory to the system.

    glibc keeps what a thread frees in that thread's arena. Each search has new threads, which are
    dealt other arenas, so a process that never did this would grow for many searches.
    """
    if trim := getattr(C_LIBRARY, "malloc_trim", None):
        trim(ctypes.c_size_t(0))
