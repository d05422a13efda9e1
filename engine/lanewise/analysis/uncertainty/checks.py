"""What to check first: the streets and junctions whose true state would most change a plan.

Each is ranked by the chance that its guess is wrong, times what then hangs on it: see `stakes.py`.
"""

from collections.abc import Callable
from dataclasses import asdict, dataclass, field, fields
from typing import Any

import numpy as np
import pandas as pd
import shapely
from shapely.geometry import shape as read_shape

from lanewise.access import prepare_scorer
from lanewise.analysis.uncertainty.doubts import CALM, EASY_TO_CROSS, SIGNAL, Doubts, list_doubts
from lanewise.analysis.uncertainty.sites import (
    JUNCTION,
    STREET,
    find_guessed,
    find_site,
    number_streets,
    write_id,
)
from lanewise.analysis.uncertainty.stakes import DRAWS, weigh_doubts
from lanewise.proposals.cards.speeds import convert_speed, find_speed_unit
from lanewise.proposals.edits import apply_edits
from lanewise.proposals.proposal import Proposal
from lanewise.rating.designs import find_other_limit
from lanewise.rating.draws.unknowns import adopt_edits
from lanewise.rating.rate import read_facts
from lanewise.study import Plan, Study
from lanewise.study.spatial.street_map import map_streets
from lanewise.words import round_aloud

COUNT = 20
# What depends on a doubt, by what it is about and its role.
SENTENCES = {
    (CALM, "plan"): "The plan relies on {} being quiet.",
    (CALM, "today"): "Today's routes rely on {} being quiet. If it is not, it may be worth a lane.",
    (CALM, "rivals"): "Other good plans rely on {} being quiet.",
    (CALM, "needless"): "If {} is quiet, the plan's work on it is not needed.",
    (CALM, "better"): "If {} is quiet, other projects may do more.",
    (EASY_TO_CROSS, "plan"): "The plan relies on {} being easy to cross.",
    (EASY_TO_CROSS, "today"): "Today's routes rely on {} being easy to cross.",
    (EASY_TO_CROSS, "rivals"): "Other good plans rely on {} being easy to cross.",
    (EASY_TO_CROSS, "needless"): "If {} is easy to cross, the plan's crossing is not needed.",
    (EASY_TO_CROSS, "better"): "If {} is easy to cross, other projects may do more.",
    (SIGNAL, "plan"): "The plan relies on a signal at {}.",
    (SIGNAL, "today"): "Today's routes rely on a signal at {}.",
    (SIGNAL, "rivals"): "Other good plans rely on a signal at {}.",
    (SIGNAL, "needless"): "If {} has a signal, the plan's crossing is not needed.",
    (SIGNAL, "better"): "If {} has a signal, other projects may do more.",
}


@dataclass(frozen=True)
class Check:
    """A street or junction whose true state may change the plan.

    Attributes:
        id: What `answer_checks` knows it by. It names a place, so it survives new data.
        kind: "street" or "junction".
        name: Such as "Elm St, Oak Ave to High St".
        lon: Where to look, in degrees.
        lat: The same.
        assumed: The guesses there, by fact: `volume` (vehicles a day) and `speed` (km/h), or
            `control` ("signal" or "none").
        role: What depends on it: "plan", "today" (today's routes), "rivals" (other good plans),
            "needless" (some of the plan may not be needed) or "better" (another plan may do more).
        why: That, as a sentence.
        assumption: The guesses, as a sentence.
        chance: That the guess is wrong enough to matter, from 0 to 1.
        stake: What then hangs on it, roughly, as a share of the plan's gain.
        geometry: All that an answer corrects, in degrees.
    """

    id: str
    kind: str
    name: str
    lon: float
    lat: float
    assumed: dict[str, Any]
    role: str
    why: str
    assumption: str
    chance: float
    stake: float
    geometry: shapely.Point | shapely.MultiLineString = field(repr=False)

    @property
    def sentence(self) -> str:
        """What depends on it, and what was assumed."""
        return f"{self.why} {self.assumption}"


def describe_check(check: Check) -> dict[str, Any]:
    """Return a check as plain values, with its geometry as GeoJSON."""
    shape = check.geometry.__geo_interface__
    return asdict(check) | {"sentence": check.sentence, "geometry": shape}


def read_check(given: dict[str, Any]) -> Check:
    """Return the check that `describe_check` wrote."""
    own = {each.name: given[each.name] for each in fields(Check)}
    own["geometry"] = read_shape(given["geometry"])
    return Check(**own)


def list_checks(
    study: Study,
    plan: Plan,
    *,
    count: int = COUNT,
    draws: int = DRAWS,
    seed: int = 0,
    on_draw: Callable[[float], bool | None] | None = None,
) -> list[Check]:
    """Return up to `count` checks, the most pressing first.

    `on_draw` is called with the fraction done, and may return False to end with the draws so far.
    """
    edited = apply_edits(study, plan.edits if isinstance(plan, Proposal) else ())
    study = edited.study
    if made_for := find_other_limit(study, plan.projects, None):
        study = study.with_settings(max_lts=made_for)
    study, network = adopt_edits(study), prepare_scorer(study).network
    spent = network.cost * network.mark(network.find_upgrades(plan))
    budget = float(spent[: network.budgeted_count].sum()) + edited.cost
    doubts = list_doubts(study, seed)
    if doubts.table.empty:
        return []
    weighed = weigh_doubts(study, plan, budget, doubts, draws, seed, on_draw)
    return describe_best(study, doubts, weighed, count)


def describe_best(study: Study, doubts: Doubts, weighed: pd.DataFrame, count: int) -> list[Check]:
    """Give each place one check, worded by its main doubt. See `weigh_doubts` for `weighed`."""
    table = doubts.table.join(weighed, how="inner")
    table = table[table["value"] > 0].sort_values("value", ascending=False, kind="stable")
    places = table.groupby([table["about"] == SIGNAL, "place"])
    main = table.assign(value=places["value"].transform("sum"))[places.cumcount() == 0]
    return [
        _describe(study, doubt, doubts.parts["row"][doubts.parts["doubt"] == number].to_numpy())
        for number, doubt in main.nlargest(count, "value").iterrows()
    ]


def _describe(study: Study, doubt: pd.Series, rows: np.ndarray) -> Check:
    streets, facts = map_streets(study), read_facts(study).facts
    kind = JUNCTION if doubt["about"] == SIGNAL else STREET
    shape: shapely.Point | shapely.MultiLineString
    if kind == JUNCTION:
        row = max(rows.tolist(), key=lambda node: "&" in streets.name_crossing(node))
        point = shapely.Point(streets.lonlat[row])
        name = subject = streets.name_crossing(row)
        assumed: dict[str, Any] = {"control": "none" if doubt["is_hoped"] else "signal"}
        said, shape = "it has " + ("none" if doubt["is_hoped"] else "one"), point
    else:
        if doubt["about"] == EASY_TO_CROSS:
            is_near = np.isin(streets.start, rows) | np.isin(streets.end, rows)
            rows = np.flatnonzero(is_near & (number_streets(study) == doubt["place"]))
        middles = streets.middles[rows]
        row = rows[np.hypot(*(middles - middles.mean(axis=0)).T).argmin()]
        point = shapely.line_interpolate_point(streets.shapes[row], 0.5, normalized=True)
        rows = find_site(study, write_id(kind, point.x, point.y))[1]
        guessed = {fact: find_guessed(study, rows, fact) for fact in ("volume", "speed")}
        assumed = {
            fact: float(facts.links[fact].iloc[own[0]]) for fact, own in guessed.items() if len(own)
        }
        rows = np.union1d(*guessed.values())
        name, subject = streets.name_stretch(rows), streets.name_links(rows)
        said, shape = _say_guesses(assumed, find_speed_unit(study)), streets.draw(rows)
    return Check(
        id=write_id(kind, point.x, point.y),
        kind=kind,
        name=name[0].upper() + name[1:] if name.startswith("an unnamed") else name,
        lon=round(point.x, 6),
        lat=round(point.y, 6),
        assumed=assumed,
        role=doubt["role"],
        why=SENTENCES[doubt["about"], doubt["role"]].format(subject),
        assumption=f"We assumed {said}.",
        chance=round(float(doubt["chance"]), 2),
        stake=float(f"{doubt['stake']:.2g}"),
        geometry=shape,
    )


def _say_guesses(assumed: dict[str, float], unit: str) -> str:
    said = []
    if "volume" in assumed:
        said.append(f"{round_aloud(assumed['volume'])} vehicles a day")
    if "speed" in assumed:
        said.append(f"a limit of {convert_speed(assumed['speed'], 'km/h', unit):.0f} {unit}")
    return " and ".join(said)
