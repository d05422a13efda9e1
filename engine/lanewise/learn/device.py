"""Where distances are worked out: NumPy on the processor, or CuPy with LANEWISE_DEVICE=gpu."""

import os
from dataclasses import dataclass
from math import inf
from typing import Any

import numpy as np

from lanewise.errors import LanewiseError

Array = Any  # of the device's namespace


@dataclass(frozen=True)
class Device:
    """`xp` is a namespace of the Python array API standard."""

    xp: Any
    chunk: int = 2**19  # distances held at once by a thread; this many stay in a core's cache
    exact_pairs: float = 5e8  # with more pairs to compare, neighbours are sought cell by cell
    threaded: bool = True

    def put(self, array: np.ndarray) -> Array:
        return self.xp.asarray(array, dtype=self.xp.float32)

    def fetch(self, array: Array) -> np.ndarray:
        # CuPy refuses to copy to the host unless asked by name.
        return array.get() if hasattr(array, "get") else np.from_dlpack(array)


def find_device() -> Device:
    asked = os.environ.get("LANEWISE_DEVICE") or "cpu"
    if asked == "cpu":
        return Device(np)
    if asked != "gpu":
        raise LanewiseError(f"LANEWISE_DEVICE is '{asked}'. Use cpu or gpu.")
    try:
        import cupy
    except ImportError as error:
        raise LanewiseError(
            "LANEWISE_DEVICE is gpu, but CuPy cannot be loaded. Install Lanewise with its "
            "'gpu' extra, or unset LANEWISE_DEVICE."
        ) from error
    return Device(cupy, chunk=2**26, exact_pairs=inf, threaded=False)
