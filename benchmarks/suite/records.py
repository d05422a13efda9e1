"""The best plan known for each instance. Any run that beats one takes its place."""

import pandas as pd

import lanewise
from benchmarks.common import ROOT
from benchmarks.suite.instances import Instance

TABLE = ROOT / "benchmarks" / "suite" / "best_plans.csv"
COLUMNS = ["instance", "gain", "projects", "signals"]


def read_records() -> pd.DataFrame:
    if not TABLE.exists():
        return pd.DataFrame(columns=COLUMNS).set_index("instance")
    texts = {"projects": str, "signals": str}
    return pd.read_csv(TABLE, index_col="instance", dtype=texts, keep_default_na=False)


def rescore_record(instance: Instance) -> float:
    """Return the record's gain on the city as it is imported today, which may have changed.

    A record that no longer fits the city or the budget counts 0.
    """
    records, study = read_records(), instance.load()
    if instance.name not in records.index:
        return 0
    projects, signals = (str(records.loc[instance.name, part]).split() for part in COLUMNS[2:])
    try:
        scored = lanewise.score(study, projects, signals, rider=instance.rider)
    except lanewise.PlanError:
        return 0
    return scored.gain if scored.cost <= instance.read_budget() * (1 + 1e-9) else 0


def write_record(instance: Instance, result: lanewise.Score) -> None:
    records = read_records()
    plan = " ".join(result.projects), " ".join(result.signals)
    records.loc[instance.name] = round(result.gain), *plan
    records.sort_index().to_csv(TABLE)
