"""How much of the choice of a plan hangs on each doubt.

In a draw, some doubts turn out badly: a street is stressful, or a junction blocks. A doubt's stake
there is what its turning out well would add to the score. That is averaged over the plan and a few
rivals, which are quick plans for other draws, because planning again moves on to whatever they
lean on. Money that the plan would not need to spend is added, at the plan's gain per cost.

An unlikely doubt may turn out well in every draw, and yet carry the whole plan. So those that are
left are made to turn out badly, a share at a time, in a city that is otherwise as assumed.
"""

from collections.abc import Callable, Sequence

import numpy as np
import pandas as pd

from lanewise.access import prepare_scorer
from lanewise.access.network import Network
from lanewise.access.scorer import Scorer, Table
from lanewise.access.trips import AllPairs, TripList
from lanewise.analysis.uncertainty.doubts import CALM, SIGNAL, Doubts
from lanewise.analysis.uncertainty.sites import number_streets
from lanewise.optimize.posing import flag_useful
from lanewise.rating.draws import Draw, model_unknowns, realise
from lanewise.rating.rate import read_facts
from lanewise.study import Plan, Study
from lanewise.study.spatial.street_map import flag_high_stress, map_streets

DRAWS, PROBES = 20, 3
WORST = 2.5  # standard deviations
RIVALS, RIVALS_WEIGHT = 3, 0.6
MOST_ZONES, MOST_TRIPS = 128, 20_000  # in each draw's sample
LEADERS = 40  # the upgrades whose gains each step of a rival plan brings up to date
ROUNDS = 6  # of those steps, each begun by evaluating every upgrade


def weigh_doubts(
    study: Study,
    plan: Plan,
    budget: float,
    doubts: Doubts,
    draws: int,
    seed: int,
    on_draw: Callable[[float], bool | None] | None = None,
) -> pd.DataFrame:
    """Return the `stake`, its expected `value` and the `role` of each doubt that any draw tried."""
    found, scales, rivals = list[pd.DataFrame](), list[float](), list[Plan]()
    unknowns, table = model_unknowns(study), doubts.table
    is_left = ~table["is_hoped"]
    for number in range(draws + PROBES):
        draw = unknowns.draw(seed, number)
        if number >= draws:
            is_probed = is_left & (table["place"] % PROBES == number - draws)
            if not is_probed.any():
                continue
            draw = _assume_worst(study, draw, table[is_probed])
        drawn = realise(study, draw)
        rng = np.random.default_rng([seed, number])
        gains, scale, rival = _try_draw(drawn, plan, rivals[-RIVALS:], budget, doubts, rng)
        if number < draws:
            found, scales, rivals = [*found, gains], [*scales, scale], [*rivals, rival]
            is_left[gains.index] = False
        else:
            found.append(gains[is_left[gains.index]])
        if on_draw and on_draw((number + 1) / (draws + PROBES)) is False:
            break
    tried = pd.concat(found).groupby(level=0)
    mean = tried.mean() / float(np.mean(scales) or tried.mean().to_numpy().max(initial=0) or 1)
    is_hoped, chance = (table[key][mean.index] for key in ("is_hoped", "chance"))
    stake = (1 - RIVALS_WEIGHT) * mean["planned"] + RIVALS_WEIGHT * mean["rivals"]
    stake += is_hoped * mean["saved"]
    roles = {
        "needless": is_hoped & (mean["saved"] > 0),
        "better": is_hoped,
        "rivals": mean["rivals"] > 3 * np.maximum(mean["planned"], mean["today"]),
        "plan": mean["planned"] > 1.2 * mean["today"],
    }
    # For what is relied on, the draws that tried it are the very ones in which the guess is wrong.
    value = stake * chance.where(is_hoped | is_left[mean.index], tried.size() / draws)
    role = np.select(list(roles.values()), list(roles), "today")
    return pd.DataFrame({"stake": stake, "value": value, "role": role})


def _assume_worst(study: Study, draw: Draw, doubts: pd.DataFrame) -> Draw:
    """Return the city as assumed, but with these streets busy and fast, and these signals gone."""
    unknowns, is_signal = model_unknowns(study), doubts["about"] == SIGNAL
    is_bad = np.isin(number_streets(study), doubts["place"][~is_signal])
    volume, speed = (
        np.where(
            is_bad & fact.is_drawn,
            np.minimum(fact.middle * np.exp(WORST * fact.deviation), fact.highest),
            fact.assumed,
        )
        for fact in (unknowns.volume, unknowns.speed)
    )
    signal = (read_facts(study).facts.nodes["control"] == "signal").to_numpy()
    signal = signal & ~np.isin(unknowns.junction, doubts["place"][is_signal])
    return draw._replace(volume=volume, speed=speed, signal=signal)


def _try_draw(
    drawn: Study,
    plan: Plan,
    rivals: Sequence[Plan],
    budget: float,
    doubts: Doubts,
    rng: np.random.Generator,
) -> tuple[pd.DataFrame, float, Plan]:
    """Return the doubts' gains, the plan's own (or else today's score), and a new rival."""
    scorer = _sample_trips(prepare_scorer(drawn), rng)
    network, cost = scorer.network, scorer.network.cost
    is_useful = flag_useful(network, frozenset())
    groups = _group_upgrades(drawn, network, doubts, is_useful)
    planned, *others = (_find_useful(network, each, is_useful) for each in (plan, *rivals))
    for_sale = np.flatnonzero(is_useful[: network.budgeted_count])
    # Signals with a budget of their own are not for sale, so rivals keep the plan's.
    kept = [upgrade for upgrade in planned if upgrade >= network.budgeted_count]
    candidates = np.unique(np.concatenate([for_sale, kept, *groups]).astype(int))
    if not len(candidates):
        columns = ["today", "planned", "rivals", "saved"]
        return pd.DataFrame(index=groups.index, columns=columns, dtype=float), 0, plan
    table = scorer.open_table(network.mark(), candidates)

    def build(upgrades: list[int]) -> tuple[float, np.ndarray]:
        gain, built = sum(map(table.add, upgrades)), set(upgrades)
        gains = table.gains([[u for u in group if u not in built] for group in groups])
        table.undo(len(upgrades))
        return gain, gains

    today, (gain, with_plan) = build([])[1], build(planned)
    spent = cost * network.mark(planned) * ~network.mark(kept) / (budget or 1)
    gains = {
        "today": today,
        "planned": with_plan,
        "rivals": np.mean([build(other)[1] for other in others] or [with_plan], axis=0),
        "saved": [gain * spent[group].sum() for group in groups],
    }
    for upgrade in kept:
        table.add(upgrade)
    rival = network.name_upgrades(kept + _plan_rival(table, cost, for_sale, budget))
    scale = gain if planned else scorer.score(network.mark())
    return pd.DataFrame(gains, groups.index, dtype=float), scale, rival


def _find_useful(network: Network, plan: Plan, is_useful: np.ndarray) -> list[int]:
    """Number a plan's upgrades, without those that this draw has no need of."""
    known = Plan(tuple(id_ for id_ in plan.projects if id_ in network.project_ids), plan.signals)
    return [upgrade for upgrade in network.find_upgrades(known) if is_useful[upgrade]]


def _group_upgrades(
    drawn: Study, network: Network, doubts: Doubts, is_useful: np.ndarray
) -> pd.Series:
    """By doubt: the projects, or new signals, that stand for its turning out well."""
    rows, is_link = doubts.parts["row"].to_numpy(), (doubts.parts["about"] == CALM).to_numpy()
    upgrade = network.project_count + rows
    project = np.where(flag_high_stress(drawn), map_streets(drawn).project, -1)
    upgrade[is_link] = project[rows[is_link]]
    pairs = doubts.parts.assign(upgrade=upgrade)[np.append(is_useful, False)[upgrade]]
    return pairs.drop_duplicates(["doubt", "upgrade"]).groupby("doubt")["upgrade"].agg(list)


def _plan_rival(table: Table, cost: np.ndarray, for_sale: np.ndarray, budget: float) -> list[int]:
    """Spend the budget greedily in a table, and return the upgrades."""
    chosen, left = list[int](), budget
    for step in reversed(range(ROUNDS)):
        rest = np.setdiff1d(for_sale[cost[for_sale] <= left], chosen)
        while len(rest) and left > budget * step / ROUNDS:
            ratios = table.gains(rest[:, None].tolist()) / np.maximum(cost[rest], 1e-9)
            if ratios.max() <= 0:
                break
            best, *others = rest[np.argsort(-ratios, kind="stable")[:LEADERS]].tolist()
            table.add(best)
            left -= cost[best]
            chosen.append(best)
            rest = np.array([other for other in others if cost[other] <= left], int)
    return chosen


def _sample_trips(scorer: Scorer, rng: np.random.Generator) -> Scorer:
    """Each draw takes another sample, so that their errors cancel."""

    def thin(weight: np.ndarray, most: int) -> np.ndarray:
        if np.count_nonzero(weight) <= most:
            return weight
        step = weight.sum() / most
        return np.diff(np.floor(np.append(0, weight.cumsum()) / step + rng.random())) * step

    trips = scorer.trips
    if isinstance(trips, AllPairs):
        return scorer.with_trips(AllPairs(*(thin(weight, MOST_ZONES) for weight in trips)))
    weight = thin(trips.weight, MOST_TRIPS)
    kept = weight > 0
    return scorer.with_trips(TripList(trips.origin[kept], trips.destination[kept], weight[kept]))
