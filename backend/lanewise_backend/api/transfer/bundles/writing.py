"""Writing a stored study, and the work done on it, as a bundle."""

import io
import json
import zipfile

from sqlalchemy.orm import Session

from lanewise.export.report.letterhead import Letterhead
from lanewise_backend.api.schemas.data.letterheads import LetterheadFile
from lanewise_backend.api.schemas.plans.scenarios import ANALYSES
from lanewise_backend.api.transfer.archives import zip_study
from lanewise_backend.api.transfer.bundles.contents import FILE, FORMAT
from lanewise_backend.api.transfer.rankings import write_rankings
from lanewise_backend.store import areas, letterheads
from lanewise_backend.store.cache import open_study
from lanewise_backend.store.tables import Json, Scenario, StudyRecord
from lanewise_backend.work import curves, scenarios
from lanewise_backend.work.anchoring import strip_anchors


def write_bundle(session: Session, study: StudyRecord) -> bytes:
    """Scenarios in the bin, and those with no plan yet, are left out."""
    opened = open_study(session, study)
    zipped = io.BytesIO(zip_study(opened))
    sets = (
        areas.open_areas(session, study.id, a["id"]) for a in areas.list_areas(session, study.id)
    )
    contents = {
        "format": FORMAT,
        "scenarios": [
            _write_scenario(scenario, result, study)
            for scenario in scenarios.list_scenarios(session, study.id)
            if (result := scenarios.read_result(scenario))
        ],
        "area_sets": [
            {
                "name": each.name,
                "areas": {
                    n: s.__geo_interface__ for n, s in zip(each.names, each.shapes, strict=True)
                },
            }
            for each in sets
        ],
        "curves": [
            {key: curve[key] for key in curve if key != "unmatched"}
            | {"created_at": job.created_at}
            for job in curves.list_curves(session, study.id)
            if (curve := curves.read_curve(session, job, study))["points"]
        ],
    }
    if study.assumptions:
        contents["assumptions"] = study.assumptions
    elif opened.link_facts is None and not contents["scenarios"] and not contents["curves"]:
        contents["format"] = 1
    if (kept := letterheads.open_letterhead(session, study.id)) != Letterhead():
        contents |= {"format": FORMAT, "letterhead": LetterheadFile.write(kept)}
    if ranked := write_rankings(session, study):
        contents |= {"format": FORMAT, "rankings": ranked}
    with zipfile.ZipFile(zipped, "a", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr(FILE, json.dumps(contents, default=lambda moment: moment.isoformat()))
    return zipped.getvalue()


def _write_scenario(scenario: Scenario, result: Json, study: StudyRecord) -> Json:
    analyses = {name: found for name, found in scenario.analyses.items() if name in ANALYSES}
    parts = {"optimize": scenario.optimize, **analyses, "result": result}
    return {
        **{key: getattr(scenario, key) for key in ("name", "notes", "created_at", "settings")},
        **{key: part and strip_anchors(part) for key, part in parts.items()},
        "study_changed": scenario.study_version != study.version,
        "anchored": scenarios.is_scenario_anchored(scenario, study),
        **({"adopted": scenario.adopted} if scenario.adopted else {}),
        "anchors": {
            key: part["anchors"] for key, part in parts.items() if "anchors" in (part or ())
        },
    }
