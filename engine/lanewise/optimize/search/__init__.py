"""The search: new plans, each annealed by large-neighbourhood search and recombined with the best.

The *table* holds the shortest times under the plan in hand (access/incremental). It gives an
upgrade's marginal gain with no new search, and takes back its latest additions cheaply.

parallel        greedy's plan to show first, and rounds on each core
schedule        one thread's rounds, and when it stops
shortlist       the few candidates among which most rounds choose
rounds          makes a new plan, anneals it, and recombines it with the best
incumbents      the best plans so far, which the threads share
relaxation      sketches a whole plan from where trips would flow
routes, trees   route trips over what is unbuilt, and find chains that pay only when whole
annealer        at one budget: poses subproblems, and accepts or rejects their outcomes
filling         spends what is left, on singles or whole chains
pruning         cuts a plan down to its budget
neighbourhood   which part of the plan a subproblem frees, and its candidate list
subproblem      hands that part to the compiled moves
moves           ruin and recreate; accepts or rejects each move
"""

from lanewise.optimize.search.parallel import SearchOptions, plan_search
from lanewise.optimize.search.screening import search_within_memory
