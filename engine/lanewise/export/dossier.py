"""All that is known of one plan, as the tables that every format is written from."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
import shapely

from lanewise.access import prepare_scorer
from lanewise.access.headline import find_change
from lanewise.analysis.appraisal import AppraisalOptions, appraise_plan
from lanewise.analysis.bounds import describe_bound
from lanewise.analysis.corridors import PlannedCorridor, list_corridors
from lanewise.analysis.corridors.works import list_built, sum_up_works
from lanewise.analysis.demand import Flows, Users, find_users, route_flows
from lanewise.analysis.explain import is_estimated, list_contributions
from lanewise.analysis.residents import count_residents
from lanewise.analysis.safety import Safety, assess_safety
from lanewise.errors import PlanError
from lanewise.export.fields import FIELDS
from lanewise.proposals.anchors.documents import say_unmatched
from lanewise.proposals.proposal import (
    Proposal,
    ProposalScore,
    drop_finished,
    lay_out,
    list_settings,
    score_proposal,
)
from lanewise.study import Study
from lanewise.study.left_out import LeftOut, read_left_out
from lanewise.study.settings import read_credits
from lanewise.study.spatial.street_map import draw_zones, map_streets

Json = dict[str, Any]
STALE = (
    "The study has changed since this plan was made. The plan is scored on the study as it is now, "
    "but its choice of projects, its phases and any bound may rest on the earlier one."
)
UNANCHORED = (
    "This plan was saved with no record of its streets, and the study's data was replaced "
    "afterwards. Its ids may now name other streets: check each one on the map."
)
ROUNDED = "Each project's loss is a close estimate, made with rounded times."
RANGED = ("reach_today", "reach_gained", "baseline", "gain", "cost")
DTYPES = {"text": "object", "whole": "Int64", "number": "float64"}


@dataclass(frozen=True)
class Dossier:
    """A plan and, as the REST API gives them, its request, its result and its analyses.

    `extents` holds each project's outermost cross streets.
    """

    study: Study
    proposal: Proposal
    name: str = "Plan"
    notes: str = ""
    study_changed: bool = False
    anchored: bool = True
    unmatched: Sequence[Json] = ()
    optimize: Json | None = None
    result: Json = field(default_factory=dict)
    phases: Json | None = None
    no_regret: Json | None = None
    sensitivity: Json | None = None
    extents: Mapping[str, str] = field(default_factory=dict)
    options: AppraisalOptions = field(default_factory=AppraisalOptions)

    @cached_property
    def scored(self) -> ProposalScore:
        """What has been built since is left out of every table and total."""
        return score_proposal(self.study, drop_finished(self.study, self.proposal))

    @cached_property
    def listed(self) -> list[PlannedCorridor]:
        return list_corridors(self.study, self.proposal)

    @cached_property
    def flows(self) -> Flows:
        """Raises PlanError if the city's counters no longer fit its streets, as `users` does."""
        return route_flows(self.study, self.proposal, self.options.demand)

    @cached_property
    def users(self) -> list[Users]:
        """Who would use each of the `listed` corridors."""
        return find_users(self.study, self.proposal, self.listed, self.options.demand)

    @cached_property
    def safety(self) -> Safety | None:
        """None if the study has no collisions."""
        return assess_safety(self.study, self.proposal)

    @cached_property
    def appraisal(self) -> Json:
        """Raises PlanError if the city's counters no longer fit its streets."""
        return appraise_plan(self.study, self.proposal, self.options, sensitivity=self.sensitivity)

    @property
    def worth(self) -> dict[str, str]:
        """By corridor's name, a sentence on how often it is still worth building, if known."""
        judged = (self.sensitivity or {}).get("corridors", ())
        return {corridor["name"]: corridor["sentence"] for corridor in judged}

    @property
    def proof(self) -> Json | None:
        """How much more any plan could gain, if that is known for today's data."""
        if (bound := self.result.get("bound")) is None or self.study_changed:
            return None
        return describe_bound(bound, self.scored, self.study.settings.cost_unit, self.optimize)

    @property
    def years(self) -> list[Json]:
        return self.phases["years"] if self.phases else []

    @property
    def changes(self) -> list[str]:
        """Warnings of what has happened to the study since the plan was made."""
        said = [STALE] * self.study_changed + [UNANCHORED] * (not self.anchored)
        return said + say_unmatched(self.unmatched)

    @property
    def caveat(self) -> str:
        return ROUNDED if is_estimated(self.study, self.proposal) else ""

    @property
    def credits(self) -> list[str]:
        return read_credits(self.study.settings.extra)

    @property
    def left_out(self) -> LeftOut | None:
        return read_left_out(self.study.settings.extra)

    @cached_property
    def corridors(self) -> pd.DataFrame:
        rows = [
            {
                **vars(corridor),
                "number": number,
                "name": corridor.name,
                "crossings": len(corridor.crossings),
                "projects": ",".join(corridor.projects),
                "signals": ",".join(corridor.signals),
            }
            for number, corridor in enumerate(self.listed, 1)
        ]
        return _make_layer("corridors", rows)

    @cached_property
    def crossings(self) -> pd.DataFrame:
        rows = [
            {
                **vars(crossing),
                "corridor": number,
                "included": int(crossing.included),
                "nodes": ",".join(crossing.nodes),
                "geometry": shapely.Point(crossing.point),
            }
            for number, corridor in enumerate(self.listed, 1)
            for crossing in corridor.crossings
        ]
        return _make_layer("crossings", rows)

    @cached_property
    def works(self) -> pd.DataFrame:
        """Everything to be built, with a `geometry`: year by year, the most valuable first."""
        rows = [*self._list_projects(), *self._list_edits(), *self._list_signals()]
        rows = [{**row, "left_out": self.scored.headline.left_out} for row in rows]
        return _make_layer("works", rows).sort_values("year", kind="stable", ignore_index=True)

    @cached_property
    def zones(self) -> pd.DataFrame:
        zones = self.scored.zones.assign(people=count_residents(self.study).people)
        zones["change"] = find_change(zones["today"].to_numpy(), self.scored.planned)
        return _make_table("zones", zones).assign(geometry=draw_zones(self.study))

    @cached_property
    def collisions(self) -> pd.DataFrame:
        table = self.safety.table if self.safety else pd.DataFrame()
        table = table.rename(columns={"at_junction": "junction"})
        rows = [
            {str(key): cell for key, cell in row.items()}
            | {"geometry": shapely.Point(row["lon"], row["lat"])}
            for row in table.to_dict("records")
        ]
        return _make_layer("collisions", rows)

    @cached_property
    def hot_spots(self) -> pd.DataFrame:
        kinds = (self.safety.worst_corridors, self.safety.worst_junctions) if self.safety else ()
        rows = [
            {**vars(spot), **vars(spot.collisions), "rank": rank}
            | {"collisions": spot.collisions.total, "treated": spot.treated.total}
            for spots in kinds
            for rank, spot in enumerate(spots, 1)
        ]
        return _make_layer("hot_spots", rows)

    def list_tables(self) -> dict[str, pd.DataFrame]:
        tables = {"works": self.works, "zones": self.zones, "corridors": self.corridors}
        for name in ("crossings", "collisions", "hot_spots"):
            if len(table := getattr(self, name)):
                tables[name] = table
        if self.years:
            tables["phases"] = _make_table("phases", self.years)
        try:
            said = [("flows", sentence, None) for sentence in self.flows.basis.sentences]
            tables["flows"] = self.flows.tabulate()
        except PlanError as error:  # the plan's own tables are still wanted
            said = [("warning", f"There are no flows. {error}", None)]
        tables["summary"] = _make_table("summary", [*self._list_facts(), *said])
        fields = [(table, f.name, f.meaning) for table in tables for f in FIELDS[table]]
        return {**tables, "fields": _make_table("fields", fields)}

    def _list_projects(self) -> list[Json]:
        network, streets = prepare_scorer(self.study).network, map_streets(self.study)
        ids = self.scored.projects
        row_of = dict(zip(ids, network.find_upgrades(Proposal(ids)), strict=True))
        sites = sorted(network.find_sites(row_of.values()), key=lambda s: -network.cost[s].sum())
        site_of = {row: at + 1 for at, site in enumerate(sites) for row in site}
        year_of = {project: year["year"] for year in self.years for project in year["projects"]}
        chosen = {
            row["project"]: row["share"] for row in (self.no_regret or {}).get("projects", ())
        }
        return [
            {
                **vars(part),
                "kind": "project",
                **_split_name(part.name, self.extents.get(part.project)),
                "site": site_of[row_of[part.project]],
                "year": year_of.get(part.project),
                "loss": part.reach,
                "loss_score": part.gain,
                "chosen": chosen.get(part.project),
                **self._describe_works("projects", part.project, links),
                "geometry": streets.draw(links),
            }
            for part in list_contributions(self.study, self.proposal)
            for links in [np.flatnonzero(streets.project == row_of[part.project])]
        ]

    def _describe_works(self, kind: str, key: object, links: Any = (), nodes: Any = ()) -> Json:
        works = sum_up_works(self.study, np.array(links, int), nodes)
        names = (corridor.name for corridor in self.listed if key in getattr(corridor, kind))
        said = {name: getattr(works, name) or None for name in ("treatment", "reason", "takes")}
        return {"corridor": next(names, None), **said}

    def _list_edits(self) -> list[Json]:
        """A changed price is no work: it shows in its project's cost."""
        edited = lay_out(self.study, self.proposal)[0]
        year = next((year["year"] for year in self.years if year["edits"]), None)
        return [
            {
                "kind": applied.kind if applied.links else "crossings",
                "name": applied.summary,
                "cost": applied.cost,
                "metres": map_streets(edited.study).street_metres[list(applied.links)].sum(),
                "year": year,
                **self._describe_works("edits", at, *list_built(self.study, applied)),
                "geometry": applied.geometry or shapely.MultiPoint(applied.crossings),
            }
            for at, applied in enumerate(edited.applied)
            if applied.links or applied.nodes
        ]

    def _list_signals(self) -> list[Json]:
        network, streets = prepare_scorer(self.study).network, map_streets(self.study)
        year_of = {node: year["year"] for year in self.years for node in year["signals"]}
        return [
            {
                "kind": "signal",
                "node": node,
                "name": f"Signal at {streets.name_crossing(row)}",
                "cost": network.cost[network.project_count + row],
                "year": year_of.get(node),
                **self._describe_works("signals", node, nodes=[row]),
                "geometry": shapely.Point(streets.lonlat[row]),
            }
            for node in self.scored.signals
            for row in network.node_ids.get_indexer(pd.Index([node])).tolist()
        ]

    def _list_ranges(self) -> list[tuple[str, Any]]:
        if not (found := self.sensitivity):
            return []
        return [
            ("range", found["sentence"]),
            ("range_covers", found["left_out"]),
            ("range_draws", found["draws"]),
            *((f"{name}_{end}", found[name][end]) for name in RANGED for end in found[name]),
        ]

    def _list_facts(self) -> list[tuple[str, str | None, float | None]]:
        scored, headline = self.scored, self.scored.headline
        totals = ("cost", "signal_cost", "sites", "baseline", "score", "gain", "detour_share")
        asked, left_out = self.optimize or {}, vars(self.left_out) if self.left_out else {}
        settings = list_settings(self.study)
        facts: list[tuple[str, Any]] = [
            ("study", self.study.settings.name),
            ("scenario", self.name),
            ("notes", self.notes),
            *(("warning", change) for change in self.changes),
            ("warning", self.caveat),
            ("warning", self.left_out and self.left_out.sentence),
            ("headline", headline.sentence),
            ("reach_today", headline.today),
            ("reach_planned", headline.planned),
            ("percent", headline.percent),
            ("reach_all_calm", headline.ceiling),
            ("share_today", headline.share_today),
            ("share_planned", headline.share_planned),
            (f"{headline.people}_better_off", headline.better_off),
            (f"{headline.people}_worse_off", headline.worse_off),
            *((f"{name}_left_out", count) for name, count in left_out.items()),
            ("cost_unit", self.study.settings.cost_unit),
            *((name, getattr(scored, name)) for name in totals),
            *self._list_ranges(),
            ("collision_share", self.safety and self.safety.share),
            *(("collisions", said) for said in (self.safety.sentences if self.safety else ())),
            *((key, value) for key, value in settings.items() if key != "rider"),
            *((f"rider_{key}", value) for key, value in settings.get("rider", {}).items()),
            *((name, asked.get(name)) for name in ("budget", "site_cost", "seed")),
            *((name, self.result.get(name)) for name in ("method", "bound")),
            ("bound_in_words", self.proof and self.proof["sentence"]),
            ("bound_percent", self.proof and self.proof["percent"]),
            *(("edit", applied.summary) for applied in scored.applied),
            *(("credit", credit) for credit in self.credits),
        ]
        return [
            (item, value, None) if isinstance(value, str) else (item, None, value)
            for item, value in facts
            if value not in (None, "")
        ]


def _split_name(name: str, extent: str | None) -> Json:
    """A name such as "High Rd, Mill Ave to Park Ave" says its own extent."""
    if own := re.fullmatch(r"(.+?), (.+ to .+|near .+)", name):
        name, extent = own.groups()
    return {"name": name, "extent": extent}


def _make_table(name: str, rows: Any) -> pd.DataFrame:
    dtypes = {field.name: DTYPES[field.kind] for field in FIELDS[name]}
    return pd.DataFrame(rows, columns=list(dtypes)).astype(dtypes)


def _make_layer(name: str, rows: list[Json]) -> pd.DataFrame:
    return _make_table(name, rows).assign(geometry=[row["geometry"] for row in rows])
