"""A study, and a plan for it."""

import hashlib
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
import shapely

from lanewise.study.checks import check_tables, check_weights
from lanewise.study.settings import Settings

VARIANTS_KEPT = 2


@dataclass(frozen=True)
class Plan:
    """The ids of the projects to build and of the crossings that get a new signal."""

    projects: tuple[str, ...] = ()
    signals: tuple[str, ...] = ()


@dataclass(frozen=True, eq=False)
class Study:
    """One city's crossings, links, projects, zones and settings, checked. Treat it as read-only.

    The tables have the columns of a study folder and are numbered from 0. Ids are text, and a
    link with no project has "". Extra columns are kept as they came.
    """

    settings: Settings
    nodes: pd.DataFrame
    links: pd.DataFrame
    projects: pd.DataFrame
    zones: pd.DataFrame
    trips: pd.DataFrame | None = None

    def __repr__(self) -> str:
        return (
            f"<Study {self.settings.name!r}: {len(self.links):,} links, "
            f"{len(self.projects):,} projects, {len(self.zones):,} zones>"
        )

    def with_settings(self, **changes: Any) -> "Study":
        """Return the same city scored another way. A change given as None is ignored."""
        settings = replace(self.settings, **{k: v for k, v in changes.items() if v is not None})
        recent: tuple[Study, ...] = vars(self).get("_variants", ())
        for study in (self, *recent):
            if study.settings == settings:
                return study
        if self.trips is None:
            check_weights(self.zones, settings)
        # Scorers are kept by study, so the same request must get the same study back.
        variant = replace(self, settings=settings)
        vars(self)["_variants"] = (variant, *recent)[:VARIANTS_KEPT]
        if "digest" in vars(self):
            vars(variant)["digest"] = self.digest
        return variant

    @cached_property
    def digest(self) -> str:
        """A fingerprint of the tables' contents, for keying caches. Settings are left out."""
        sha = hashlib.sha256()
        for table in (self.nodes, self.links, self.projects, self.zones, self.trips):
            if table is not None:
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


def build_study(
    settings: Settings,
    nodes: pd.DataFrame,
    links: pd.DataFrame,
    projects: pd.DataFrame,
    zones: pd.DataFrame,
    trips: pd.DataFrame | None = None,
) -> Study:
    """Check tables of text or numbers and make a study of them; the inputs are left unchanged.

    An error names a row by its index label, so readers label rows with their line numbers.
    """
    tables = {"nodes": nodes, "links": links, "projects": projects, "zones": zones}
    checked = check_tables(tables if trips is None else {**tables, "trips": trips})
    if trips is None:
        check_weights(checked["zones"], settings)
    return Study(settings, **{name: rows.reset_index(drop=True) for name, rows in checked.items()})
