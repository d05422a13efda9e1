"""A plan as a file, in the format that its suffix names."""

from collections.abc import Callable, Collection
from os import PathLike
from pathlib import Path
from typing import NamedTuple

from lanewise.access import Score
from lanewise.analysis.appraisal import AppraisalOptions
from lanewise.errors import DiskFullError, PlanError
from lanewise.export import formats
from lanewise.export.dossier import Dossier
from lanewise.export.report import write_report
from lanewise.proposals.proposal import Proposal
from lanewise.study import Plan, Study
from lanewise.writing import replace_file

EXCEL = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"


class Format(NamedTuple):
    suffix: str
    media_type: str
    write: Callable[[Dossier], bytes]


FORMATS = {
    "gpkg": Format(".gpkg", "application/geopackage+sqlite3", formats.write_geopackage),
    "geojson": Format(".geojson", "application/geo+json", formats.write_geojson),
    "shp": Format(".zip", "application/zip", formats.write_shapefiles),
    "csv": Format(".csv", "text/csv", formats.write_csv),
    "xlsx": Format(".xlsx", EXCEL, formats.write_workbook),
    "json": Format(".json", "application/json", formats.write_json),
    "html": Format(".html", "text/html", lambda dossier: write_report(dossier).encode()),
}


def export_plan(
    study: Study,
    plan: Plan | Score,
    path: str | PathLike[str],
    options: AppraisalOptions | None = None,
) -> None:
    """Write a plan, scored with this study's settings. The file is replaced whole or not at all.

    The suffix is .gpkg, .geojson, .zip (Shapefiles), .csv, .xlsx, .json or .html (the report).
    """
    path, chosen = Path(path), check_export_path(path)
    proposal = Proposal(tuple(plan.projects), tuple(plan.signals), getattr(plan, "edits", ()))
    result = {key: getattr(plan, key, None) for key in ("method", "bound")}
    dossier = Dossier(
        study, proposal, path.stem, result=result, options=options or AppraisalOptions()
    )
    content = chosen.write(dossier)
    save_file(path, content, "The plan")


def save_file(path: Path, content: bytes, what: str) -> None:
    try:
        replace_file(path, content, what)
    except DiskFullError:
        raise
    except OSError as error:
        raise PlanError(
            f"{path} cannot be written: {error.strerror}. Close it, or choose another place."
        ) from None


def check_export_path(path: str | PathLike[str]) -> Format:
    """Raise PlanError if no plan could be written here, before any time is spent on finding one."""
    path, by_suffix = Path(path), {known.suffix: known for known in FORMATS.values()}
    check_path(path, by_suffix, " Shapefiles come together in a .zip.")
    return by_suffix[path.suffix.lower()]


def check_path(path: Path, suffixes: Collection[str], hint: str = "") -> None:
    if path.suffix.lower() not in suffixes:
        raise PlanError(
            f"{path.name} names no format. End it in one of: {', '.join(suffixes)}.{hint}"
        )
    if path.is_dir() or not path.parent.is_dir():
        raise PlanError(f"{path} is a folder, or in one that does not exist. Choose another place.")
