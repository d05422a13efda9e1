"""A study, and a plan for it."""

import hashlib
from dataclasses import dataclass, replace
from functools import cache, cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
import shapely

from lanewise.study.checks import check_tables
from lanewise.study.columns import COLUMNS, FACT_TABLES
from lanewise.study.opportunities import check_weights
from lanewise.study.settings import Settings, change_settings

if TYPE_CHECKING:
    from geopandas import GeoDataFrame
    from matplotlib.axes import Axes

VARIANTS_KEPT = 2
EXTRA_TABLES = ("destinations", "collisions")  # with no rows, a study does not have them


@dataclass(frozen=True)
class Plan:
    """What to build.

    Args:
        projects: The ids of the projects. Default: none.
        signals: The ids of the crossings (nodes) that get a new signal. Default: none.
    """

    projects: tuple[str, ...] = ()
    signals: tuple[str, ...] = ()


@dataclass(frozen=True, eq=False)
class Study:
    """One city's crossings, links, projects, zones and settings, checked. Treat it as read-only.

    The tables have the columns of a study folder and are numbered from 0. Ids are text, and a
    link with no project has "". Extra columns are kept as they came.

    Attributes:
        settings: What is measured: the keys of study.json. See `with_settings`.
        nodes: The crossings, with `lon` and `lat` in degrees.
        links: The streets between them, with riding `minutes` and their stress in `lts`.
        projects: What could be built, with each `cost` in the study's cost unit.
        zones: Where people live and work, and the node that each starts from.
        trips: The trips to count, with their weights. Default: none, so all pairs of zones count.
        link_facts: Each link's speed, lanes and so on with their sources, before corrections.
            Default: none, as for the next three, in a study of format 1.
        node_facts: Each junction's control, and its source. Default: none.
        corrections: What planners have put right, by place. Default: none.
        observations: What an agency's files say, by place. Default: none.
        destinations: Schools, parks and other places, with a row for each node at which one is
            reached. Default: none.
        collisions: The severity, year and place of each collision that involved a cyclist.
            Default: none.
    """

    settings: Settings
    nodes: pd.DataFrame
    links: pd.DataFrame
    projects: pd.DataFrame
    zones: pd.DataFrame
    trips: pd.DataFrame | None = None
    link_facts: pd.DataFrame | None = None
    node_facts: pd.DataFrame | None = None
    corrections: pd.DataFrame | None = None
    observations: pd.DataFrame | None = None
    destinations: pd.DataFrame | None = None
    collisions: pd.DataFrame | None = None

    def __repr__(self) -> str:
        return (
            f"<Study {self.settings.name!r}: {len(self.links):,} links, "
            f"{len(self.projects):,} projects, {len(self.zones):,} zones>"
        )

    def with_settings(self, **changes: Any) -> "Study":
        """Return the same city scored another way.

        Args:
            **changes: Keys of study.json. One that is left out or None keeps its value.
                `measure` is how trips count, `minutes` the time limit, `opportunity` a column of
                the zones, a kind of destination or a mix such as "jobs=2,schools=1",
                `origin_weight` "population" or "equal", and `max_lts` the
                highest stress that counts as low, from 1 to 3. `name` and `cost_unit` are labels.
                `rider` is "child", "adult", "e-bike" or a `Rider`. `detour` limits a route to that
                multiple of the quickest on any street, and 0 lifts the limit. `at_least_one`
                counts the residents who reach any destination, in place of how many they reach.
        """
        settings = change_settings(self.settings, changes)
        recent: tuple[Study, ...] = vars(self).get("_variants", ())
        for study in (self, *recent):
            if study.settings == settings:
                return study
        # Scorers are kept by study, so the same request must get the same study back.
        if (settings.rider, settings.max_lts) == (self.settings.rider, self.settings.max_lts):
            variant = replace(self, settings=settings)
        else:
            from lanewise.rating.riders import fit_to_rider

            variant = fit_to_rider(self, settings)
        check_weights(variant)
        vars(self)["_variants"] = (variant, *recent)[:VARIANTS_KEPT]
        if "digest" in vars(self) and variant.links is self.links:
            vars(variant)["digest"] = self.digest
        return variant

    @cached_property
    def digest(self) -> str:
        """A fingerprint of the tables' contents, for keying caches. Settings are left out."""
        sha = hashlib.sha256()
        for table in list_tables(self).values():
            sha.update(table.to_csv(index=False, lineterminator="\n").encode())
        return sha.hexdigest()

    def link_shapes(self) -> np.ndarray:
        """Return each link's Shapely line in degrees: its own geometry, or else a straight one."""
        places = self.nodes[["lon", "lat"]].to_numpy()
        row_of = pd.Index(self.nodes["node"]).get_indexer
        ends = [places[row_of(pd.Index(self.links[end]))] for end in ("from_node", "to_node")]
        shapes = np.asarray(shapely.linestrings(np.stack(ends, axis=1)))
        if "geometry" in self.links:
            drawn = (self.links["geometry"] != "").to_numpy()
            shapes[drawn] = shapely.from_wkt(self.links["geometry"].to_numpy(dtype=object)[drawn])
        return shapes

    def to_geodataframe(self, layer: str = "links") -> "GeoDataFrame":
        """Return a copy of a table with its shapes, in EPSG:4326. Needs the notebook extra.

        Args:
            layer: "links", "nodes", "projects" (with their `metres` of street) or "zones" (with
                what each reaches `today`). Default: "links".
        """
        from lanewise import notebook

        return notebook.tabulate_study(self, layer)

    def plot(self, *, ax: "Axes | None" = None, zones: bool = False) -> "Axes":
        """Map the streets by traffic stress, and return the axes. Needs the notebook extra.

        Args:
            ax: Matplotlib axes to draw on, in longitude and latitude. Default: a new figure.
            zones: Colour the zones by what they reach today instead. Default: False.
        """
        from lanewise import notebook

        return notebook.plot_study(self, ax, zones=zones)

    def _repr_html_(self) -> str:
        from lanewise import notebook

        return notebook.summarise_study(self)


def list_tables(study: Study) -> dict[str, pd.DataFrame]:
    """Return the tables that a study has, by name."""
    names = ("nodes", "links", "projects", "zones", "trips", *FACT_TABLES, *EXTRA_TABLES)
    return {name: table for name in names if (table := getattr(study, name)) is not None}


def make_empty_table(name: str) -> pd.DataFrame:
    """Return a table with its required columns and no rows."""
    return _make_empty_table(name).copy(deep=False)


@cache
def _make_empty_table(name: str) -> pd.DataFrame:
    kinds: dict[str, Any] = {"number": float, "whole": int, "flag": int}
    columns = {key: kinds.get(c.kind, "str") for key, c in COLUMNS[name].items() if c.required}
    return pd.DataFrame(
        {
            key: pd.array([], kind) if kind == "str" else np.empty(0, kind)
            for key, kind in columns.items()
        }
    )


def build_study(
    settings: Settings,
    nodes: pd.DataFrame,
    links: pd.DataFrame,
    projects: pd.DataFrame,
    zones: pd.DataFrame,
    trips: pd.DataFrame | None = None,
    **fact_tables: pd.DataFrame,
) -> Study:
    """Check tables of text or numbers and make a study of them; the inputs are left unchanged.

    An error names a row by its index label, so readers label rows with their line numbers.
    """
    tables = {"nodes": nodes, "links": links, "projects": projects, "zones": zones, **fact_tables}
    checked = check_tables(tables if trips is None else {**tables, "trips": trips})
    checked = {key: rows for key, rows in checked.items() if len(rows) or key not in EXTRA_TABLES}
    study = Study(settings, **{name: rows.reset_index(drop=True) for name, rows in checked.items()})
    check_weights(study)
    return study
