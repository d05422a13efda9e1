"""The Propensity to Cycle Tool's uptake models: the share of trips that are cycled.

    share = 1 / (1 + exp(-L))
    L = a + b1 d + b2 sqrt(d) + b3 d^2 + h g + i1 d g + i2 sqrt(d) g

`d` is the route's length in km, held at 30, and `g` is its mean gradient in per cent less the
model's centre. The models were fitted to English commuters, and Go Dutch to Dutch ones. They see no
streets, so they tell plans apart only when fed each plan's own routes. Lanewise uses those of 2020.
Those of 2017 check the formula against the tool's published figures for the Isle of Wight.
"""

from typing import NamedTuple

import numpy as np

LONGEST_KM = 30


class UptakeModel(NamedTuple):
    a: float = 0
    b1: float = 0
    b2: float = 0
    b3: float = 0
    h: float = 0
    i1: float = 0
    i2: float = 0
    centre: float = 0

    def plus(self, **terms: float) -> "UptakeModel":
        return self._replace(**{name: getattr(self, name) + term for name, term in terms.items()})

    def predict(self, km: np.ndarray, gradient: np.ndarray) -> np.ndarray:
        """Return the share, 0 to 1, of trips on such routes that are cycled."""
        d, g = np.minimum(km, LONGEST_KM), gradient - self.centre
        root = np.sqrt(d)
        flat = self.a + (self.b1 + self.b3 * d) * d + self.b2 * root
        hills = (self.h + self.i1 * d + self.i2 * root) * g
        # Past this bound the share is nil anyway, and 32-bit floats would overflow.
        return 1 / (1 + np.exp(np.minimum(-(flat + hills), 60)))


TARGET_2020 = UptakeModel(-4.018, -0.6369, 1.988, 0.008775, -0.2555, 0.02006, -0.1234, 0.78)
GO_DUTCH_2020 = TARGET_2020.plus(a=2.550, b1=-0.08036)
EBIKES_2020 = GO_DUTCH_2020.plus(b1=0.05509, b3=-0.000295, h=0.1812)
TARGET_2017 = UptakeModel(-3.959, -0.5963, 1.866, 0.008050, -0.2710, 0.009394, -0.05135, 0.97)
GO_DUTCH_2017 = TARGET_2017.plus(a=2.523, b1=-0.07626)
