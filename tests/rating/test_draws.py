import numpy as np
import pandas as pd
import pytest
from scipy.stats import kstest, norm

import lanewise
from benchmarks.evidence.spreads import fit_spreads, hold_out_cities, read_counts
from lanewise.rating.draws import model_unknowns, realise
from lanewise.rating.draws.spreads import CITY_SIGNALS, describe_volume, load_spreads, narrow_city
from lanewise.rating.draws.unknowns import draw_normals
from tests.rating.doubtful_town import make_doubtful_town
from tests.reference import make_random_study


@pytest.fixture(scope="module")
def draws():
    unknowns = model_unknowns(make_doubtful_town())
    return [unknowns.draw(0, number) for number in range(400)]


def test_the_range_holds_most_counts_of_a_city_that_was_left_out(data):
    counts = read_counts(data / "traffic")
    assert fit_spreads(counts) == load_spreads()
    inside = hold_out_cities(counts)
    assert 0.7 <= inside.mean() <= 0.9
    assert inside.groupby(counts["city"]).mean().between(0.7, 0.9).all()


def test_hashed_numbers_are_normal_and_independent():
    keys = np.arange(20_000, dtype=np.uint64)
    rows = [draw_normals(keys, *at) for at in [(0, 0, 0), (1, 0, 0), (0, 1, 0), (0, 0, 1)]]
    assert all(kstest(row, "norm").pvalue > 0.001 for row in rows)
    assert np.abs(np.corrcoef([*rows, np.roll(rows[0], 1)]) - np.eye(5)).max() < 0.03


def test_volumes_have_their_spread_and_are_alike_along_a_street(draws):
    names, logs = make_doubtful_town().links["name"], np.log([draw.volume for draw in draws])
    (first, *_, last), other = (np.flatnonzero(names == f"Street {n}") for n in (0, 6))
    middle, city, street, stretch = describe_volume(load_spreads(), "residential")
    variance = city**2 + street**2 + stretch**2
    assert logs[:, first].mean() == pytest.approx(np.log(middle), abs=0.15)
    assert logs[:, first].var() == pytest.approx(variance, rel=0.2)
    alike = np.corrcoef(logs[:, [first, last, other[0]]].T)[0, 1:]
    assert alike == pytest.approx([1 - stretch**2 / variance, city**2 / variance], abs=0.12)


def test_known_streets_narrow_the_shift_of_the_city_but_never_end_it():
    assert narrow_city(0.4, 0.8, 4) == 0.4
    assert narrow_city(0.4, 0.8, 12) == pytest.approx(0.2)
    assert narrow_city(0.4, 0.8, 10_000) == pytest.approx(0.12)


def test_signals_follow_their_chances_and_mapped_facts_stay(draws):
    town = make_doubtful_town()
    chance = town.node_facts["signal_chance"].fillna(0)
    assert chance.max() > 0.2
    assert (chance[town.node_facts["control_source"] == "mapped"] == 0).all()
    shifts = np.random.default_rng(0).normal(0, CITY_SIGNALS, (2000, 1))
    expected = norm.cdf(norm.ppf(chance) + shifts).mean(axis=0)
    np.testing.assert_allclose(np.mean([draw.signal for draw in draws], 0), expected, atol=0.08)
    speeds = np.array([draw.speed for draw in draws])
    assert (speeds[:, town.links["name"] == "Avenue 0"] == 40).all()
    assert set(np.ptp(speeds[:, town.links["name"] == "Street 0"], axis=0)) == {20}  # 30 to 50


def test_a_correction_fixes_its_street_and_leaves_the_other_draws(draws):
    town = make_doubtful_town()
    link = town.links["link"][town.links["name"] == "Street 2"].iloc[0]
    checked = lanewise.correct(town, {"volume": 900}, street="Street 0")
    checked = lanewise.correct(checked, {"facility": "lane"}, links=[link], one_direction=True)
    before, after, is_own = draws[3], model_unknowns(checked).draw(0, 3), town.links["name"]
    expected = np.where(is_own == "Street 0", 900, before.volume)
    assert after.volume[: len(expected)].tolist() == expected.tolist()
    assert after.volume[-1] == expected[town.links["link"] == link]  # the way back
    assert after.speed[: len(expected)].tolist() == before.speed.tolist()
    assert after.signal.tolist() == before.signal.tolist()


def test_a_realised_draw_keeps_the_projects_and_leaves_nothing_to_draw(draws):
    town = make_doubtful_town()
    assert town.projects["project"].str.startswith("contraflow").any()
    for draw in draws[:3]:
        city = realise(town, draw)
        assert (city.links["lts"] != town.links["lts"]).any()
        assert set(town.projects["project"]) <= set(city.projects["project"])
        is_own = (town.links["project"] != "") & (city.links["lts"] > 2)
        pd.testing.assert_series_equal(city.links["project"][is_own], town.links["project"][is_own])
        assert city.link_facts["volume"].tolist() == draw.volume.tolist()
    assert (model_unknowns(city).street == -1).all()
    assert (model_unknowns(city).junction == -1).all()


def test_a_study_without_facts_says_how_to_get_them():
    with pytest.raises(lanewise.StudyError, match="update it with its street file"):
        model_unknowns(make_random_study(0))
