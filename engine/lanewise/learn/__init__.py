"""Features of followers, such as trips, and small samples that stand for all of them.

A trip's value under a plan is what the plan adds to its impedance weight. `learned` features are
made in four steps:

- Draw random plans of up to 30% of the projects, with up to two signals for every five of those
  (Algorithm 2): 1,024 plans for a town, down to 256 for a city. A trip's values under them are its
  profile. Trips whose value never moves are in no model, but count in every score.
- Join each distinct profile to the 16 that are nearest in angle, with the weights of (15). Above
  40,000 profiles, that many landmarks are drawn by weight, and every other profile takes the mean
  direction of its two nearest landmarks.
- Take 10 to 50 weighted walks of 20 steps from each, and train skip-gram on them, with a window of
  5 and 16 dimensions, or 32 from 10,000 profiles up.
- Give each vector the length of the trip's mean value.

`geometric` features are the nine facts of EC.5.3.2. `graph` features are the five centralities of
EC.5.3.3, on at most 4,000 landmarks, with closeness and betweenness estimated from 48 sources. Both
are scaled to run from 0 to 1.

- `balanced-median` solves problem (11), with distances weighted by the trips' weights, by six
  rounds of Algorithm 3. The limit d is ten times an even share of the weight. It is a penalty,
  since trips with equal features cannot be parted.
- `uniform` makes every trip as likely.
- `center` is Algorithm 4, from up to 200 starts.
- `wasserstein` is weighted k-means, and then the trip nearest each centre.
- `dupacova` is forward selection on the l2 Wasserstein distance. It has no randomness below 20,000
  trips.

Above 20,000 trips, or eight times the sample if that is more, all samplers but `uniform` choose
from a pool of that size, drawn by weight. Above 4,000 origins or destinations, that many stand in
for the rest: heavy zones stay, and the others are taken at even steps of weight along a line that
keeps neighbours together. At most 2 million of their trips get features.

On NumPy, a nearest-neighbour search of more than 500 million pairs opens only the six nearest
clusters, so it is approximate. On CuPy it is always exact. The code keeps to the Python array API,
which CuPy's documentation says that its main namespace follows.
"""

from typing import TYPE_CHECKING

from lanewise.lazy import import_lazily

if TYPE_CHECKING:
    from lanewise.learn.learner import FEATURES
    from lanewise.learn.samplers import SAMPLERS
    from lanewise.learn.store import Store
else:
    __getattr__, __dir__ = import_lazily(__name__)
