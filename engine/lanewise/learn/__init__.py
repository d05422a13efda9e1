"""Features of followers, such as trips, and small samples that stand for all of them."""

from lanewise.learn.learner import FEATURES
from lanewise.learn.samplers import SAMPLERS
from lanewise.learn.store import Store

__all__ = ["FEATURES", "SAMPLERS", "Store"]
