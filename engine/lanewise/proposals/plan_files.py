"""Plans as JSON files, which stay on their own streets when their study is imported again.

A file states its `cost_unit`. Projects and drawn lines are priced by whichever study opens it, so
the unit matters only if an edit has a cost of its own. A study in another unit then refuses it.
"""

import json
from dataclasses import asdict, dataclass, field
from os import PathLike
from pathlib import Path
from typing import Any

from lanewise.errors import PlanError
from lanewise.proposals.anchors.documents import (
    FAULTS,
    list_unmatched,
    place_document,
    write_places,
)
from lanewise.proposals.proposal import Proposal, list_settings, read_proposal
from lanewise.study import Study
from lanewise.study.choices import SCORING_SETTINGS
from lanewise.study.settings import OPTIONAL
from lanewise.study.sheets.money import UNITS
from lanewise.words import write_count

Json = dict[str, Any]


@dataclass(frozen=True, kw_only=True)
class PlanFile(Proposal):
    """A saved plan in a study's ids, and the settings that it was scored with.

    `unmatched` gives the `kind`, `name`, `reason`, `sentence` and `geometry` of each part that is
    lost or already done. A file that is not `anchored` has only ids, which are taken on trust.
    `cost_unit` is that of its edits' own costs, if the file says.
    """

    settings: Json = field(default_factory=dict)
    unmatched: list[Json] = field(default_factory=list)
    anchored: bool = True
    cost_unit: str | None = None

    @property
    def proposal(self) -> Proposal:
        return Proposal(self.projects, self.signals, self.edits)


def write_proposal(study: Study, proposal: Proposal) -> Json:
    """Return the JSON that `load_plan` and the REST API read."""
    plan = asdict(proposal)
    about = {"cost_unit": study.settings.cost_unit, "settings": list_settings(study)}
    return {**plan, **about, "anchors": write_places(study, plan)}


def load_plan(study: Study, path: str | PathLike[str]) -> PlanFile:
    """Read an exported .json or .geojson plan, and find its streets in this study.

    The result is a `Plan` that knows its `settings`. Its `unmatched` lists what is lost or done.

    Args:
        study: The city to place the plan in.
        path: The exported file.

    Raises:
        PlanError: If it is no plan, or its edits have costs in another unit than the study's.
    """
    given, settings = _read_file(path)
    unit = str(given.get("cost_unit") or "") or None
    check_cost_unit(study, read_proposal(given), unit, source=str(path))
    if anchored := bool(given.get("anchors")):
        own = study.with_settings(max_lts=settings.get("max_lts"))
        given = place_plan(own, given, source=str(path))
    return PlanFile(
        **vars(read_proposal(given)),
        settings=settings,
        unmatched=list_unmatched(given),
        anchored=anchored,
        cost_unit=unit,
    )


def load_proposal(path: str | PathLike[str]) -> tuple[Proposal, Json]:
    """Read an exported plan's ids as they are, and its settings. `load_plan` follows its places."""
    given, settings = _read_file(path)
    return read_proposal(given), settings


def count_own_costs(proposal: Proposal) -> int:
    """Count the edits that carry a price. One of 0 is the same in any unit."""
    return sum(bool(getattr(edit, "cost", None)) for edit in proposal.edits)


def check_cost_unit(study: Study, proposal: Proposal, unit: str | None, *, source: str) -> None:
    """Refuse prices that would be misread, such as a bridge's £2m as 2 million lane-km."""
    ours, count = study.settings.cost_unit, count_own_costs(proposal)
    if unit and count and _spell_unit(unit) != _spell_unit(ours):
        raise PlanError(
            f"The costs of {write_count(count, 'edit')} in {source} are in {unit}, and this "
            f"study's are in {ours}. Open it in a study that is in {unit}, or give each edit its "
            f"'cost' in {ours} and change the plan's 'cost_unit' to {ours}."
        )


def place_plan(study: Study, given: Json, *, source: str) -> Json:
    """Return a plan file's lists in this study's ids, with their `anchors`."""
    try:
        plan = asdict(read_proposal(given)) | {"anchors": {"places": given["anchors"]["places"]}}
        return place_document(study, plan, max_lts=study.settings.max_lts)
    except FAULTS:
        raise PlanError(f"The anchors of {source} are damaged. Export the plan again.") from None


def _spell_unit(unit: str) -> str:
    unit = unit.strip().casefold()
    return UNITS.get(unit, unit).casefold()


def _read_file(path: str | PathLike[str]) -> tuple[Json, Json]:
    try:
        given = json.loads(Path(path).read_bytes())
        given = given.get("lanewise", given)
        if "projects" not in given:
            raise KeyError("projects")
        read_proposal(given)
        settings = given.get("settings", {})
        known = (key for key in SCORING_SETTINGS if key in settings or key not in OPTIONAL)
        return given, {key: settings.get(key) for key in known}
    except OSError as error:
        raise PlanError(f"{path} cannot be read: {error.strerror}. Check its name.") from None
    except FAULTS:
        raise PlanError(
            f"{path} is not a plan from Lanewise. Export the scenario as JSON or GeoJSON."
        ) from None
