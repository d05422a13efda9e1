"""The paper's experiments, and the checks of where Lanewise departs from it."""
