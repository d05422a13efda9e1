"""How far the truth strays from what an import assumes.

    log(truth) = log(middle) + city + street + stretch

The three terms are normal. `spreads.json` has their standard deviations by road class, for daily
volumes and speed limits, as `./run bench spreads` fits them to 7,919 counts in 11 cities.

- Agencies count where traffic is a concern, so a volume's middle is the counts' median divided by
  the allowance that the import makes for local counts: 760 vehicles on a residential street,
  where the guess is 600. The allowance is a judgement, so the city's term is widened by it.
- Where the city gave its own guess, or has counts or limits on five streets of a class, the study's
  guess is the middle. Each such street narrows the city's term, but corrections do not.
- A speed's middle is the study's guess. It stays within the limits that are posted on its class.
- An unmapped signal has the chance that the import found, shifted together with all the others.
  None is drawn where an agency lists them all.
- Prices from a cost book vary by city and by street. Their spread is a judgement.
- Lanes and parking are not drawn: the counts show lanes only where someone chose to map them.
"""

import json
from functools import cache
from importlib.resources import files
from typing import Any

import numpy as np

# Counted streets are taken to be this much busier than their class. It is a judgement.
BUSIER = {"tertiary": 1.2, "secondary": 1.0, "primary": 1.0, "trunk": 1.0}
BUSIER_LOCAL = 1.5
LEAST_STREETS = 5  # with counts or limits, for a city to have a guess of its own
LEAST_CITY_SHARE = 0.3  # of the city's term stays, as its known streets are no random sample
NINTH_DECILE = 1.2816  # of the standard normal
# Classes with too few counts borrow a spread for their volume. Only a trunk road's speed is drawn.
STAND_INS = dict.fromkeys(("living_street", "service", "track", "busway"), "residential")
STAND_INS |= {"trunk": "primary"}
# Judgements, in logs. Together they put a price's ninth decile at 2.8 times its first, as CyIPT's
# crossings range from GBP 140,000 to 410,000.
CITY_PRICES, STREET_PRICES = 0.2, 0.35
# A map cannot tell how many signals it lacks, so all their chances shift together by this much, in
# probits. It was set with Washington in view, which has four times the unmapped signals expected.
CITY_SIGNALS = 0.75

Spreads = dict[str, Any]


@cache
def load_spreads() -> Spreads:
    return json.loads(files(__package__).joinpath("spreads.json").read_text("utf-8"))


def describe_volume(spreads: Spreads, road_class: str) -> tuple[float, float, float, float]:
    """Return a class's middle volume in a city with no counts, and the three deviations."""
    own = spreads["volume"][STAND_INS.get(road_class, road_class)]
    busier = BUSIER.get(road_class, BUSIER_LOCAL)
    city = float(np.hypot(own["city"], np.log(busier) / NINTH_DECILE))
    return own["median"] / busier, city, own["street"], own["stretch"]


def narrow_city(city: float, street: float, known_streets: int) -> float:
    """Return the deviation of the city's term, given so many of its streets."""
    if known_streets < LEAST_STREETS:
        return city
    return max(LEAST_CITY_SHARE * city, (city**-2 + known_streets / street**2) ** -0.5)
