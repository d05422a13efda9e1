"""A plan's benefits against its costs. It is a first estimate, and no official appraisal.

parameters  the one table of what is assumed, with sources
valuation   its `uk` or `us` values, in the study's currency
options     what a city changes
costs       what the plan costs in each case
sums        the formulas, which `formulas` works out
wording     the results in sentences
appraising  all of that, step by step
"""

from lanewise.analysis.appraisal.appraising import appraise_plan
from lanewise.analysis.appraisal.options import AppraisalOptions

__all__ = ["AppraisalOptions", "appraise_plan"]
