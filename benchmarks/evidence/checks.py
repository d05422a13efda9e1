"""How much of what the guesses lose is won back by answering the first twenty checks.

    ./run bench checks [--truths 10] [STUDY_FOLDER ...]

A hidden draw is the truth. The guesses lose the difference between two plans' true gains: one made
with the truth known, and one made from the guesses. Each check is answered with the street's
highest volume and speed, as the field sheet asks, and the plan is made again. Random checks are
chosen among the places whose rating is in doubt. To show what any answers could do, the truth is
also given for every block of the first 20 and 80 checks. Gains are pooled over a city's truths.
"""

import argparse
from collections.abc import Sequence
from pathlib import Path

import numpy as np
import pandas as pd

import lanewise
from benchmarks.common import find_data, print_table
from lanewise.access import prepare_scorer
from lanewise.analysis.uncertainty.answers import Answer, apply_answers
from lanewise.analysis.uncertainty.checks import COUNT, Check, describe_best, list_checks
from lanewise.analysis.uncertainty.doubts import list_doubts
from lanewise.analysis.uncertainty.sites import JUNCTION, find_guessed, find_site
from lanewise.rating import rate_study
from lanewise.rating.draws import Draw, model_unknowns, realise
from lanewise.rating.draws.unknowns import label_links
from lanewise.rating.rate import adopt_tables, read_facts
from lanewise.study.cache import revise

CITIES = {
    "Newport": ("newport", "newport.osm.pbf", "output_areas_2021.gpkg"),
    "Washington": ("washington_dc", "dc.osm.pbf", "blockgroups_pop_jobs.gpkg"),
    "Porto Alegre": ("porto_alegre", "poa.osm.pbf", "poa_hexgrid.csv"),
    "Columbus": ("columbus", "columbus.osm.pbf", "blockgroups_2020.csv"),
}
BUDGET, ITERATIONS, MANY = 10, 20, 80
TRUTH_SEED = 1000  # the checks' own draws have the seed 0


def make_plan(study: lanewise.Study, start: lanewise.Plan | None = None) -> lanewise.Plan:
    if start:  # a project that is found to be calm may be gone
        start = lanewise.Plan(tuple(set(start.projects) & set(study.projects["project"])))
    return lanewise.Plan(lanewise.plan(study, BUDGET, iterations=ITERATIONS, start=start).projects)


def measure_gain(truth: lanewise.Study, plan: lanewise.Plan) -> float:
    scorer = prepare_scorer(truth)
    listed = lanewise.Plan(tuple(set(plan.projects) & set(truth.projects["project"])))
    built = scorer.network.mark(scorer.network.find_upgrades(listed))
    return scorer.score(built) - scorer.score(scorer.network.mark())


def visit(study: lanewise.Study, check: Check, draw: Draw) -> Answer:
    kind, rows = find_site(study, check.id)
    if kind == JUNCTION:
        return Answer(check.id, {"control": "signal" if draw.signal[rows[0]] else "none"})
    found = {fact: getattr(draw, fact)[find_guessed(study, rows, fact)] for fact in check.assumed}
    return Answer(check.id, {fact: along.max() for fact, along in found.items()})


def answer(study: lanewise.Study, checks: Sequence[Check], draw: Draw) -> lanewise.Study:
    return apply_answers(study, [visit(study, check, draw) for check in checks])


def survey(study: lanewise.Study, checks: Sequence[Check], draw: Draw) -> lanewise.Study:
    """Return the study with the truth on every block of these checks."""
    links, nodes = np.zeros(len(study.links), bool), np.zeros(len(study.nodes), bool)
    for kind, rows in (find_site(study, check.id) for check in checks):
        (nodes if kind == JUNCTION else links)[rows] = True
    facts = read_facts(study).facts
    known = draw._replace(
        volume=np.where(links, draw.volume, facts.links["volume"]),
        speed=np.where(links, draw.speed, facts.links["speed"]),
        signal=np.where(nodes, draw.signal, facts.nodes["control"] == "signal"),
    )
    return realise(study, known)


def plan_again(answered: lanewise.Study, truth: lanewise.Study, first: lanewise.Plan) -> float:
    """Return the true gain of the plan that is made with the answers."""
    # The truth takes the planner's projects, so that a plan builds the same streets in both.
    assert truth.link_facts is not None
    facts = truth.link_facts.assign(project=pd.array(label_links(answered), "str"))
    relabelled = rate_study(revise(truth, link_facts=facts, projects=answered.projects))
    return measure_gain(relabelled, make_plan(answered, first))


def pick_at_random(study: lanewise.Study, truths: int) -> list[list[Check]]:
    doubts, picks = list_doubts(study, 0), []
    table = doubts.table
    place = table.groupby([table["about"] == "signal", "place"]).ngroup().to_numpy()
    for number in range(truths):
        order = np.random.default_rng(number).random(place.max() + 1)[place]
        value = order / np.bincount(place)[place]
        weighed = pd.DataFrame({"value": value, "stake": 0.0, "role": "plan"})
        picks.append(describe_best(study, doubts, weighed, COUNT))
    return picks


def measure_city(name: str, study: lanewise.Study, truths: int) -> list[object]:
    study = adopt_tables(study)
    first, gains = make_plan(study), []
    checks = list_checks(study, first, count=MANY)
    for number, random in enumerate(pick_at_random(study, truths)):
        draw = model_unknowns(study).draw(TRUTH_SEED, number)
        truth = realise(study, draw)
        known = [measure_gain(truth, plan) for plan in (first, make_plan(truth, first))]
        ways = [answer(study, each, draw) for each in (checks[:COUNT], random)]
        ways += [survey(study, each, draw) for each in (checks[:COUNT], checks)]
        gains.append(known + [plan_again(answered, truth, first) for answered in ways])
    guessed, *others = np.array(gains).T
    lost, *won = (gain - guessed for gain in others)
    return [
        name,
        f"{lost.sum() / others[0].sum():.0%}",
        *(f"{each.sum() / lost.sum():.0%}" for each in won),
    ]


def import_city(folder: str, streets: str, zones: str) -> lanewise.Study:
    found = find_data(f"cities/{folder}")
    return lanewise.import_study(found / streets, found / zones)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("studies", nargs="*", type=Path, help="Default: import the four cities.")
    parser.add_argument("--truths", type=int, default=10)
    given = parser.parse_args()
    studies = ((path.name, lanewise.load(path)) for path in given.studies)
    if not given.studies:
        studies = ((name, import_city(*files)) for name, files in CITIES.items())
    print_table(
        f"Twenty checks, at {BUDGET} lane-km",
        ("City", "Gain lost", "Won back", "At random", "20 block by block", "80 block by block"),
        (measure_city(name, study, given.truths) for name, study in studies),
    )


if __name__ == "__main__":
    main()
