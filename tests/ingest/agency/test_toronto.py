"""Real counts on real streets, judged by the City's own centreline."""

import pytest

from benchmarks.common import DATA
from benchmarks.evidence.counts import judge_counts


@pytest.mark.skipif(not DATA.exists(), reason="needs the reference data in ../shared/data")
@pytest.mark.slow
def test_matched_counts_are_on_the_right_street():
    found = judge_counts()
    assert (found["right"] / found["matched"]).min() >= 0.95
    assert (found["matched"] / found["inside"]).min() >= 0.7
