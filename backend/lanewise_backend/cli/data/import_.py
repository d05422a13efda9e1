"""`lanewise import`, and gathering the inputs that `lanewise update` takes too."""

import json
import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

import lanewise
from lanewise.ingest.options import read_options
from lanewise.ingest.report import add_warning
from lanewise.ingest.update import choose_buffer
from lanewise.writing import scratch_folder
from lanewise_backend.cli.data import import_output as shown
from lanewise_backend.cli.data.import_flags import ImportFlags, read_bounds
from lanewise_backend.cli.flags import share_flags
from lanewise_backend.cli.output import AsJson, say

if TYPE_CHECKING:
    from lanewise_backend.openstreetmap.nominatim import Place

Out = Annotated[Path | None, typer.Option(metavar="STUDY", help="The folder to write.")]
ONE_WAY = "Give the streets one way: --streets, --place or --bbox."


@share_flags(ImportFlags)
def import_(*, out: Out = None, as_json: AsJson = False, **typed: Any) -> None:
    """Make a study from a street file, or a place's name, and zones."""
    flags = ImportFlags(**typed)
    if sum(map(bool, (flags.streets, flags.place, flags.bbox))) != 1:
        raise lanewise.StudyError(ONE_WAY)
    if flags.preview:
        return shown.print_previews(flags.files, flags.read_options(), as_json=as_json)
    folder = check_out(out)
    study = make_study(flags)
    lanewise.save(study, folder)
    report = study.settings.extra["import_report"]
    if as_json:
        print(json.dumps({"study": str(folder), **report}))
    else:
        shown.print_report(report)
        shown.print_saved(folder)


def check_out(out: Path | None) -> Path:
    if out is None or out.is_file():
        raise lanewise.StudyError("Give a folder to save the study in, as in --out my-city.")
    return out


def make_study(
    flags: ImportFlags, previous: lanewise.Study | None = None, **more: Any
) -> lanewise.Study:
    """Import what the flags give or, with `previous`, update that study with it."""
    options, inputs, left_out = flags.read_options(), dict(vars(flags.files)), ""
    checked = read_options(options)
    if sys.stdin.isatty() and not flags.crs:
        options["crs"] = shown.ask_for_crs(flags.files, checked)
    with scratch_folder("The downloaded streets") as scratch, shown.show_steps() as step:
        if flags.place or flags.bbox:
            buffer = choose_buffer(flags.buffer_metres, previous.settings.extra if previous else {})
            sites = not (flags.zones or previous)
            found, streets, outline = _download(
                flags.place, flags.bbox, scratch, buffer, sites, step
            )
            inputs |= {"streets": streets, "boundary": flags.boundary or outline}
            left_out = found.left_out
            if not previous:
                options["name"] = flags.name or found.name or None
        if previous:
            study = lanewise.update_study(previous, **inputs, progress=step, **options, **more)
        else:
            study = lanewise.import_study(**inputs, progress=step, **options)
    add_warning(study, left_out)
    return study


def _download(
    place: str | None, bbox: str | None, folder: Path, buffer: float, sites: bool, step: shown.Step
) -> tuple["Place", Path, Path]:
    from lanewise_backend.config import read_config
    from lanewise_backend.openstreetmap.nominatim import Place, find_place
    from lanewise_backend.openstreetmap.outlines import draw_rectangle
    from lanewise_backend.openstreetmap.overpass import download_area, take_turn
    from lanewise_backend.store.leases import open_leases

    config = read_config()
    if place:
        found = find_place(place, config.nominatim_url)
        say(f"Found {found.description}.", file=sys.stderr)
    else:
        found = Place("", "", draw_rectangle(read_bounds(bbox or "")))
    with open_leases(config) as sessions, take_turn(sessions, config, step):
        streets, boundary = download_area(
            found.outline,
            folder,
            config.overpass_url,
            buffer_metres=buffer,
            with_sites=sites,
            progress=step,
        )
    return found, streets, boundary
