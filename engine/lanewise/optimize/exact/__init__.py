"""Plans with proof: exact solving for small problems, and an upper bound for large ones.

The formulation `auto` takes `branch`. It takes `routes` if a solver is named or the model has added
constraints, and `benders` if the routes are too many to list. `flows` and `benders` serve only the
measures of travel time. They follow the paper thus:

- Both concave and convex g (EC.2, EC.3) are served, the convex with a binary for each trip.
  `cutoff` has a binary gain.
- Crossings (EC.1f) restrict every exit of a blocked crossing, as the scorer does.
- The subproblem (EC.5) is a compiled minimum-cost flow. A Pareto-optimal cut (EC.7) is one such
  flow, at a point 0.0001 of the way to the core point.
- The relaxation is cut at the root until it stalls, and the binding cuts are kept.
- There is one variable for each project, and a trip has only the arcs of routes that would beat
  today's.
- One cut is not in the paper. It limits the gain itself, from the first closed arc of any better
  route, and is exact where g jumps.

HiGHS has no lazy constraints, so with it `benders` solves the master again after each round of
cuts.

An `Extension` adds continuous variables, and linear constraints on them and on each trip's
impedance weight. The regression model embeds its training loss this way. The weight is held to its
true value from both sides, so that a solver cannot understate it to meet a constraint.

Sizes are foreseen from the first few origins, so a refusal takes seconds. The limits are 300,000
trips that a plan can change; for `branch`, 40 million projects in all upgrade sets together, or one
for each 400 bytes of memory; for `routes`, 3 million; and for `flows` and `benders`, 20,000 trips
and 2 million flow variables. If a model would take over 30% of the time to build, the search's plan
is returned with the bound for large studies. In that bound, if time is short, trips that have no
cut yet, mostly the lightest, are counted as if every project were built.
"""

from lanewise.optimize.exact.outcome import Extension, NoPlanError, Solved, TooLargeError
from lanewise.optimize.exact.solve import FORMULATIONS, bound_score, plan_exact, solve_exactly
from lanewise.optimize.exact.solvers import SOLVERS
from lanewise.optimize.exact.warm_up import warm_up_exact
