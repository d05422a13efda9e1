"""Studies, plans and comparisons as GeoDataFrames, Matplotlib maps and HTML.

The methods of `Study` and `Score` import this package when they are called, which is the one
import that points upwards. GeoPandas and Matplotlib are imported later still, where they are used.
"""

from typing import TYPE_CHECKING

from lanewise.lazy import import_lazily

if TYPE_CHECKING:
    from lanewise.notebook.frames import tabulate_plan, tabulate_study
    from lanewise.notebook.maps import plot_plan, plot_study
    from lanewise.notebook.summaries import summarise_plan, summarise_study
else:
    __getattr__, __dir__ = import_lazily(__name__)
