"""The studies in use, kept in memory because the engine prepares each Study object once."""

from collections.abc import Mapping
from threading import Condition
from typing import Any

from cachetools import LRUCache, cached
from sqlalchemy.orm import Session

from lanewise import Study
from lanewise_backend.store.studies import read_study
from lanewise_backend.store.tables import StudyRecord

MAX_STUDIES = 6
MAX_LINKS = 600_000
SCORING_SETTINGS = ("measure", "minutes", "opportunity", "origin_weight", "max_lts")


def weigh_links(count: int) -> int:
    """A study's share of a cache: a few small ones fit, and a huge one fits alone."""
    return min(max(count, MAX_LINKS // MAX_STUDIES), MAX_LINKS)


def open_study(session: Session, record: StudyRecord, changes: Mapping[str, Any] = {}) -> Study:
    """Return a stored study, with any changes to its scoring settings. None changes nothing."""
    changed = [(k, v) for k, v in changes.items() if v is not None and v != record.settings[k]]
    return _open_study(session, record, tuple(sorted(changed)))


@cached(
    LRUCache(MAX_LINKS, getsizeof=lambda study: weigh_links(len(study.links))),
    key=lambda _, record, changes: (record.id, record.version, changes),
    condition=Condition(),  # so that requests arriving together wait for one read
)
def _open_study(
    session: Session, record: StudyRecord, changes: tuple[tuple[str, Any], ...]
) -> Study:
    if changes:
        return _open_study(session, record, ()).with_settings(**dict(changes))
    return read_study(session, record)
