"""A score in words that can be read aloud.

Its figures include what a zone holds itself, which the paper's score leaves out.
"""

from lanewise.access.headline.figures import (
    COMFORT,
    IF_CALM,
    PEOPLE,
    SHARE_OF,
    Headline,
    find_change,
    find_share,
    name_opportunity,
)
from lanewise.access.headline.summing import weigh_reach, write_headline
