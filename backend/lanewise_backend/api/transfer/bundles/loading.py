"""Checking an uploaded bundle, and storing what it holds."""

import json
import zipfile
import zlib
from collections.abc import Sequence
from dataclasses import dataclass
from math import isfinite

import numpy as np
import shapely
from pydantic import ValidationError
from sqlalchemy.orm import Session

from lanewise import LanewiseError, Study, StudyError
from lanewise.analysis.areas import AreaSet
from lanewise.export.report.letterhead import Letterhead
from lanewise.proposals.anchors.documents import FAULTS, place_document
from lanewise.proposals.progress import measure_progress
from lanewise.proposals.proposal import (
    describe_score,
    read_proposal,
    score_proposal,
)
from lanewise.study import Settings
from lanewise_backend.api.schemas.plans.scenarios import ANALYSES
from lanewise_backend.api.transfer.archives import NamedFile, read_upload
from lanewise_backend.api.transfer.bundles.contents import (
    FILE,
    FORMAT,
    Contents,
    SavedAreas,
    SavedCurve,
    SavedScenario,
)
from lanewise_backend.api.transfer.rankings import SavedRanking, list_rankings
from lanewise_backend.config import MEGABYTE
from lanewise_backend.errors import TooLargeError
from lanewise_backend.store import areas, letterheads
from lanewise_backend.store.studies import store_study
from lanewise_backend.store.tables import Job, Json, Scenario, StudyRecord
from lanewise_backend.work import adopting, appraising, curves, scenarios
from lanewise_backend.work.anchoring import PLAN_FIELDS, stamp_anchors

MOST_BYTES = 128 * MEGABYTE  # it is parsed in memory
EARLIER = 0  # the version of a study that is not in the bundle


@dataclass(frozen=True)
class Bundle:
    """What a bundle holds beside its study, checked. `scenarios` are their records' fields."""

    scenarios: list[Json]
    area_sets: list[AreaSet]
    curves: list[tuple[SavedCurve, Json]]  # each with its points
    assumptions: Json | None
    letterhead: Letterhead
    rankings: list[SavedRanking]


def load_upload(
    session: Session, files: Sequence[NamedFile], *, max_bytes: int, owner_id: str | None = None
) -> tuple[StudyRecord, bool]:
    """Store a bundle or a plain study, once all of it is checked. False if it was there before."""
    study = read_upload(files, max_bytes=max_bytes)
    bundle = _read_bundle(files, study, max_bytes=max_bytes)
    record, is_new = store_study(session, study, owner_id=owner_id)
    if bundle:
        _store_bundle(session, record, bundle)
    return record, is_new


def _read_bundle(files: Sequence[NamedFile], study: Study, *, max_bytes: int) -> Bundle | None:
    """Check the rest of an upload that gave this study, or return None if it is a plain study.

    Plans are scored again, but for those made on an earlier version, which stay marked as such.
    """
    content = _find_contents(files, min(max_bytes, MOST_BYTES))
    if content is None:
        return None
    contents, restored = _parse(content), []
    for saved in contents.scenarios:
        try:
            restored.append(_read_scenario(saved, study))
        except LanewiseError as error:
            raise StudyError(f"{FILE}, scenario '{saved.name}': {error}") from None
    drawn = [_read_curve(curve, study) for curve in contents.curves]
    assumed = contents.assumptions.model_dump(exclude_none=True) if contents.assumptions else None
    try:
        appraising.parse_options(assumed or {})
    except LanewiseError as error:
        raise StudyError(f"{FILE}, 'assumptions': {error}") from None
    letterhead = contents.letterhead.read(FILE) if contents.letterhead else Letterhead()
    for ranking in contents.rankings:
        if not ranking.is_sound():
            raise StudyError(
                f"{FILE}: the ranking of '{ranking.listing.file}' is damaged. Export it again."
            )
    area_sets = list(map(_read_areas, contents.area_sets))
    return Bundle(restored, area_sets, drawn, assumed, letterhead, contents.rankings)


def _store_bundle(session: Session, study: StudyRecord, bundle: Bundle) -> None:
    """Commit what the study does not have yet, so that loading a bundle twice doubles nothing."""
    had = [
        (scenario.name, scenario.created_at, scenario.notes, _pick_plan(scenario.result))
        for scenario in scenarios.list_scenarios(session, study.id)
    ]
    for saved in bundle.scenarios:
        mark = (saved["name"], saved["created_at"], saved["notes"], _pick_plan(saved["result"]))
        if mark not in had:
            fields = {k: v for k, v in saved.items() if k not in ("study_changed", "anchored")}
            if saved["anchored"]:
                fields["result"] = stamp_anchors(fields["result"], study)
            if fields["adopted"]:
                adopting.withdraw_plan(session, study)
            version = EARLIER if saved["study_changed"] else study.version
            session.add(Scenario(study_id=study.id, study_version=version, **fields))
    study.assumptions = study.assumptions or bundle.assumptions  # what is set here stays
    letterheads.fill_letterhead(session, study.id, bundle.letterhead)
    for area_set in bundle.area_sets:
        areas.store_areas(session, study.id, area_set)
    drawn = {job.created_at for job in curves.list_curves(session, study.id)}
    session.add_all(_make_job(study, *c) for c in bundle.curves if c[0].created_at not in drawn)
    ranked = {job.created_at for job in list_rankings(session, study.id)}
    session.add_all(
        ranking.make_job(study.id, EARLIER if ranking.study_changed else study.version)
        for ranking in bundle.rankings
        if ranking.created_at not in ranked
    )
    session.commit()


def _pick_plan(result: Json | None) -> str:
    return json.dumps([(result or {}).get(key) for key in sorted(PLAN_FIELDS)], sort_keys=True)


def _find_contents(files: Sequence[NamedFile], most: int) -> bytes | None:
    def is_wanted(name: str) -> bool:
        return name.replace("\\", "/").lower().rpartition("/")[2] == FILE

    content = None
    for name, file in files:
        file.seek(0)
        if is_wanted(name):
            content = file.read(most + 1)
        elif len(files) == 1 and zipfile.is_zipfile(file):
            try:
                with zipfile.ZipFile(file) as archive:
                    if member := next(
                        (m for m in archive.infolist() if is_wanted(m.filename)), None
                    ):
                        if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
                            raise NotImplementedError  # these unpack with no bound on memory
                        content = archive.open(member).read(most + 1)
            except (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, ValueError):
                raise StudyError(f"The zip's {FILE} is damaged. Export the study again.") from None
    if content and len(content) > most:
        raise TooLargeError(f"{FILE} is over the limit of {most / MEGABYTE:g} MB. Export less.")
    return content


def _parse(content: bytes) -> Contents:
    def read_number(text: str) -> float:
        if not isfinite(number := float(text)):
            raise ValueError(text)
        return number

    try:
        text = content.decode(json.detect_encoding(content))
        given = json.loads(text, parse_float=read_number, parse_constant=read_number)
        if given["format"] > FORMAT:
            raise StudyError(f"{FILE} is from a newer Lanewise. Upgrade Lanewise to load it.")
        return Contents.model_validate_json(text, strict=True)
    except ValidationError as error:
        fault = error.errors()[0]
        place = ".".join(map(str, fault["loc"]))
        raise StudyError(f"{FILE}, '{place}': {fault['msg']}. Export the study again.") from None
    except (ValueError, TypeError, KeyError, RecursionError):
        raise StudyError(f"{FILE} is damaged. Export the study again.") from None


def _restore_anchors(study: Study, part: Json, anchors: Json | None, max_lts: int) -> Json:
    """Following them now proves them sound, so that they cannot spoil a later update."""
    if not anchors or "saved" not in anchors:
        return part
    try:
        return place_document(study, {**part, "anchors": anchors}, max_lts=max_lts)
    except FAULTS:
        raise StudyError(f"The anchors in {FILE} are damaged. Export the study again.") from None


def _read_curve(curve: SavedCurve, study: Study) -> tuple[SavedCurve, Json]:
    found = curve.model_dump(mode="json", include={"points", "sentence", "edits"})
    return curve, _restore_anchors(study, found, curve.anchors, curve.settings.max_lts)


def _read_scenario(saved: SavedScenario, study: Study) -> Json:
    fields = saved.model_dump(mode="json")
    for key, anchors in saved.anchors.items():
        if fields[key]:
            fields[key] = _restore_anchors(study, fields[key], anchors, saved.settings.max_lts)
    plan = {key: fields["result"][key] for key in PLAN_FIELDS}
    Settings("Any", **fields["settings"])  # refuses an unknown measure
    if saved.adopted:
        try:
            measure_progress(study.with_settings(max_lts=saved.settings.max_lts), fields["adopted"])
        except FAULTS:
            raise StudyError("Its adopted plan is damaged. Export the study again.") from None
    if not saved.study_changed:
        scored = score_proposal(study.with_settings(**fields["settings"]), read_proposal(plan))
        fields["result"] |= describe_score(scored)
        then, now = saved.result.headline, scored.headline
        # A result of release 0.1.0 keeps its wording, as in a database, while its figures hold.
        if then.ceiling is None and np.allclose(
            [then.today, then.planned], [now.today, now.planned]
        ):
            fields["result"]["headline"] = then.model_dump(mode="json")
    return {
        **{key: fields[key] for key in ("name", "notes", "optimize", "settings", "result")},
        "study_changed": saved.study_changed,
        "anchored": saved.anchored,
        "adopted": fields["adopted"],
        "created_at": saved.created_at,
        "proposal": plan,
        "analyses": {key: fields[key] for key in ANALYSES if fields[key]},
    }


def _read_areas(saved: SavedAreas) -> AreaSet:
    shapes = shapely.from_geojson(list(map(json.dumps, saved.areas.values())), on_invalid="ignore")
    is_area = np.isin(shapely.get_type_id(shapes), (3, 6)) & shapely.is_valid(shapes)
    if not (is_area & ~shapely.is_empty(shapes)).all():
        raise StudyError(f"{FILE}: the areas of '{saved.name}' are damaged. Export it again.")
    return AreaSet(saved.name, list(saved.areas), shapes)


def _make_job(study: StudyRecord, curve: SavedCurve, found: Json) -> Job:
    fields = curve.model_dump(mode="json")
    return Job(
        kind=curves.KIND,
        study_id=study.id,
        study_version=EARLIER if curve.study_changed else study.version,
        arguments={
            "settings": fields["settings"],
            "start": {"edits": fields["edits"]},
            "about": {key: fields[key] for key in ("budgets", *curves.FROM_HEADLINE)},
        },
        best=stamp_anchors(found, study) if curve.anchored else found,
        state="done",
        stage="Done",
        fraction=1.0,
        created_at=curve.created_at,
        ended_at=curve.created_at,
    )
