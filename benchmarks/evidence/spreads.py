"""The spreads of assumed volumes and speeds: their fit to traffic counts, and how honest they are.

Each city in turn is left out of the fit, and its counts are held against the 10 to 90% range.
`--write` stores the fit to all cities as `rating/draws/spreads.json`.
"""

import json
import sys
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.common import find_data, print_table
from lanewise.rating.criteria import load_criteria
from lanewise.rating.draws import spreads as model

CLASSES = ["residential", "unclassified", "tertiary", "secondary", "primary"]
LEAST_COUNTS = 10  # of a class, for a city's mean to be used
SOURCE = (
    "Fitted to traffic counts by European cities and the UK Department for Transport "
    "(doi:10.5281/zenodo.15796948, CC BY 4.0) and by the City of Toronto (Open Government Licence)"
)


def read_counts(folder: Path) -> pd.DataFrame:
    """`volume` and `speed` are logs. The import allows for a wide street, so `volume` does not."""
    criteria, counts = load_criteria({}), pd.read_csv(folder / "counts_by_osm_class.csv")
    counts = counts[counts["highway"].isin(CLASSES)]
    usual = counts["highway"].map(lambda name: criteria["assumed"][name]["lanes"])
    is_wider = counts["lanes"] // np.where(counts["oneway"], 1, 2) > usual
    volume = counts["vehicles_a_day"] / criteria["volume_factor_if_wider"] ** is_wider
    return counts.assign(volume=np.log(volume), speed=np.log(counts["limit_kmh"]))


def fit_spreads(counts: pd.DataFrame) -> model.Spreads:
    """Split each class's variance among cities, streets and stretches, by the method of moments."""
    fit: model.Spreads = {"source": SOURCE, "volume": {}, "speed": {}, "classes_together": []}
    guesses, residuals = load_criteria({})["assumed"], {}
    for fact in ("volume", "speed"):
        known = counts.dropna(subset=fact)
        cities = known.groupby(["highway", "city"])[fact]
        residuals[fact] = known[fact] - cities.transform("mean")
        means = cities.mean()[cities.size() >= LEAST_COUNTS].unstack(level=0)
        for name, own in known.groupby("highway"):
            within, stretch = (_pool(own, fact, keys) for keys in (["city"], ["city", "name"]))
            entry = {"street": np.sqrt(within - stretch), "stretch": np.sqrt(stretch)}
            if fact == "volume":
                entry |= {"city": means[name].std(), "median": np.exp(own[fact].median()).round(-1)}
            else:  # speeds are drawn around the guess, so its own error is part of the city's
                errors = means[name] - np.log(guesses[name]["kmh"])
                lowest, highest = own["limit_kmh"].quantile([0.025, 0.975]).round()
                entry |= {"city": (errors**2).mean() ** 0.5, "lowest": lowest, "highest": highest}
            fit[fact][name] = {key: round(float(value), 2) for key, value in entry.items()}
        pairs = means.corr(min_periods=4).to_numpy()[np.triu_indices(len(CLASSES), 1)]
        fit["classes_together"].append(round(float(np.nanmean(pairs)), 2))
    return fit | {"speed_with_volume": round(residuals["speed"].corr(residuals["volume"]), 2)}


def hold_out_cities(counts: pd.DataFrame) -> pd.Series:
    """By count: whether it is inside the range that the other cities give."""
    inside = []
    for city, own in counts.groupby("city"):
        spreads = fit_spreads(counts[counts["city"] != city])
        terms = np.array([model.describe_volume(spreads, name) for name in own["highway"]])
        reach = model.NINTH_DECILE * np.linalg.norm(terms[:, 1:], axis=1)
        inside.append((own["volume"] - np.log(terms[:, 0])).abs() <= reach)
    return pd.concat(inside)


def _pool(counts: pd.DataFrame, fact: str, keys: list[str]) -> float:
    """Return the variance within groups."""
    groups = counts.groupby(keys)[fact]
    return ((counts[fact] - groups.transform("mean")) ** 2).sum() / (groups.size() - 1).sum()


def main() -> None:
    counts = read_counts(find_data("traffic"))
    if "--write" in sys.argv:
        text = json.dumps(fit_spreads(counts), indent=1)
        Path(model.__file__).with_suffix(".json").write_text(text + "\n")
    inside = hold_out_cities(counts)
    groups = [("All", inside), *inside.groupby(counts["city"]), *inside.groupby(counts["highway"])]
    print_table(
        "Counts inside the 10 to 90% range, with their city left out of the fit",
        ("Counts of", "Number", "Inside"),
        ((name, f"{len(own):,}", f"{own.mean():.0%}") for name, own in groups),
    )


if __name__ == "__main__":
    main()
