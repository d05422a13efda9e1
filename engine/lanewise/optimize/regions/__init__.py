"""Planning a region as parts that few trips run between, by resource-directive decomposition.

splitting   divides the candidates into parts
cutting     makes one part a small problem of its own
sharing     divides the budget among the parts, by their marginal gains
steps       the three steps, each of which may run in another process
"""

from lanewise.optimize.regions.splitting import split_candidates
from lanewise.optimize.regions.steps import plan_region
