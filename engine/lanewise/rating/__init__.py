"""From a study's facts to its rated network.

stress        the criteria, for one street or for arrays of them
links         a table of facts -> each link's stress
junctions     which junctions are safe to cross
hills         how long a link takes, up and down
riders        the same study for another rider
corrections/  the planner's changes to the facts, kept by place
works/        projects, their junctions and treatments, and their costs
rate          all of that for a whole study
network/      the rated study as a plain network
draws/        other cities that the assumed facts could be
"""

from typing import TYPE_CHECKING

from lanewise.lazy import import_lazily

if TYPE_CHECKING:
    from lanewise.rating.corrections.adding import correct, mark_built, undo_corrections
    from lanewise.rating.network.flattening import flatten
    from lanewise.rating.rate import price_study, rate_study
else:
    __getattr__, __dir__ = import_lazily(__name__)
