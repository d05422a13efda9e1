"""How much a trip counts, given its time: equation (13) of the paper."""

from typing import NamedTuple

import numpy as np

from lanewise.study import Settings

# A sum of link times that is really the limit can come out a little below it.
ROUNDING_MINUTES = 1e-6

# beta1, beta2 and T1 for a limit of 60 minutes (EC.5.2.1).
_AT_SIXTY_MINUTES = {
    "cutoff": (0.0, 0.0, 60.0),
    "exponential": (0.0375, 0.00625, 20.0),
    "linear": (1 / 60, 0.0, 60.0),
    "rectangular": (0.001, 0.471, 58.0),
}


class Decay(NamedTuple):
    """Worth falls from 1 by `early` a minute until `knee`, then by `late`, and is 0 at `limit`."""

    early: float
    late: float
    knee: float
    limit: float

    def worth(self, minutes: np.ndarray) -> np.ndarray:
        """Return g(time) for trips of so many minutes, which may be infinite."""
        time = np.minimum(minutes, self.limit)
        lost = self.early * np.minimum(time, self.knee)
        lost += self.late * np.maximum(time - self.knee, 0)
        return np.where(time < self.limit - ROUNDING_MINUTES, 1 - lost, 0.0)


def make_decay(settings: Settings) -> Decay:
    """Stretch a location-based measure to the study's time limit."""
    early, late, knee = _AT_SIXTY_MINUTES[settings.measure]
    stretch = settings.minutes / 60
    return Decay(early / stretch, late / stretch, knee * stretch, float(settings.minutes))
