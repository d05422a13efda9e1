"""Rating Washington again, beside importing it; and a correction, beside a SciPy rescoring.

The zones are the census blocks. Each correction is of another block of a main road, and is timed
until today's new score is known, with its headline.
"""

import sys
from dataclasses import replace
from statistics import median

import numpy as np

import lanewise
from benchmarks.common import find_data, prepare_scipy, print_table, time_median, time_once
from lanewise.rating import rate_study

ZONES = ("tl_2021_11_tabblock20.zip", "DC_2021_wac.csv.gz", "DC_2021_rac.csv.gz")
CORRECTIONS = 15
RATING_TARGET, CORRECTION_TARGET = 1 / 20, 1 / 5


def main() -> None:
    folder = find_data("cities/washington_dc")
    files = (folder / "dc.osm.pbf", [folder / name for name in ZONES])
    study = lanewise.import_study(*files)
    importing = time_median(lambda: lanewise.import_study(*files), runs=3)
    # A copy each time, since much is cached by study.
    rating = time_median(lambda: rate_study(replace(study)), runs=9)

    lanewise.score(study)
    rescore = prepare_scipy(study)
    peer = time_median(lambda: rescore([]), runs=3)
    busy = study.links.query("lts > 2 and project != '' and road_class == 'secondary'")["link"]
    scores = [lanewise.score(study)]

    def correct(link: str) -> None:
        corrected = lanewise.correct(scores[-1].study, {"facility": "protected"}, links=[link])
        scores.append(lanewise.score(corrected))

    links = np.random.default_rng(0).choice(busy, CORRECTIONS, replace=False).tolist()
    correcting = median(time_once(lambda link=link: correct(link)) for link in links)
    np.testing.assert_allclose(scores[-1].baseline, prepare_scipy(scores[-1].study)([]), rtol=1e-6)

    pairs = [
        ("Rating the whole city", rating, "Importing it", importing),
        ("A correction and its score", correcting, "A SciPy rescoring", peer),
    ]
    print_table(
        f"{len(study.links):,} links and {len(study.zones):,} zones",
        ("Work", "ms", "Peer", "ms", "Ratio"),
        (
            (work, f"{1000 * ours:,.0f}", name, f"{1000 * theirs:,.0f}", f"1/{theirs / ours:.1f}")
            for work, ours, name, theirs in pairs
        ),
    )
    if rating > RATING_TARGET * importing or correcting > CORRECTION_TARGET * peer:
        sys.exit("Rating took over 1/20 of the import, or a correction over 1/5 of SciPy's time.")


if __name__ == "__main__":
    main()
