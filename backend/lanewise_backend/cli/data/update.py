"""`lanewise update` and `lanewise flatten`."""

import json
from dataclasses import asdict
from pathlib import Path
from typing import Annotated, Any

import typer

import lanewise
from lanewise.access.scoring import apply_choices
from lanewise.analysis.changes import Changes, describe_changes
from lanewise.analysis.uncertainty.answers import apply_answers
from lanewise.export.field_sheets import read_sheet
from lanewise.ingest.report_updates import read_report, refresh_report
from lanewise.rating.corrections.adding import name_corrections
from lanewise.study.choices import Choices
from lanewise.study.columns import CROSSING_TREATMENTS, NODE_CORRECTIONS
from lanewise.study.opportunities import count_destinations, counts_trips, read_parts
from lanewise.words import write_count
from lanewise_backend.cli.data import import_output as shown
from lanewise_backend.cli.data.import_ import ONE_WAY, Out, check_out, make_study
from lanewise_backend.cli.data.import_flags import ImportFlags
from lanewise_backend.cli.flags import add_flags, share_flags, split_ids
from lanewise_backend.cli.output import AsJson, say

StudyFolder = Annotated[Path, typer.Argument(help="A study folder.")]
MOST_LISTED = 10
CORRECT = (
    "Correct a street's fact, as in 'High St:speed=30' (km/h), or a junction's by its node id, "
    "as in '17:control=signal'. Choose what to build as in 'project 13:treatment=track', "
    "'High St:ruled_out=lane,light' or '17:crossing_treatment=signal'."
)


@share_flags(ImportFlags)
def update(
    study: StudyFolder,
    *,
    out: Out = None,
    built: Annotated[str, typer.Option(metavar="IDS", help="Projects that now exist: 13,60.")] = "",
    correct: Annotated[
        list[str] | None, typer.Option(metavar="PLACE:FACT=VALUE", help=CORRECT)
    ] = None,
    checks: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="A filled sheet from `lanewise sensitivity --out`."),
    ] = None,
    undo: Annotated[str, typer.Option(metavar="IDS", help="Corrections to take back.")] = "",
    author: Annotated[str, typer.Option(help="Who makes these corrections.")] = "",
    note: Annotated[str, typer.Option(help="Why, or how they are known.")] = "",
    as_json: AsJson = False,
    **typed: Any,
) -> None:
    """Give a study new data or corrections. What is not given stays as it was imported."""
    flags = ImportFlags(**typed)
    if sum(map(bool, (flags.streets, flags.place, flags.bbox))) > 1:
        raise lanewise.StudyError(ONE_WAY)
    if flags.preview:
        return shown.print_previews(flags.files, flags.read_options(), as_json=as_json)
    folder, corrections = check_out(out), list(map(_read_correction, correct or []))
    before, signed = lanewise.load(study), {"author": author, "note": note}
    answers = read_sheet(checks) if checks else []
    after = make_study(flags, before, built=split_ids(built), undo=split_ids(undo), **signed)
    for where, change in corrections:
        after = lanewise.correct(after, change, **where, author=author, note=note)
    after = apply_answers(after, answers, **signed) if answers else after
    after = refresh_report(after) if corrections or answers else after
    changes = describe_changes(before, after, ids_hold=flags.projects is None)
    lanewise.save(after, folder)

    report, added = read_report(after), _list_added(before, after)
    if as_json:
        said = {"study": str(folder), **asdict(changes), "added": added}
        return print(json.dumps(said | {"report": report.to_json() if report.figures else None}))
    if report.figures and (flags.files.list_paths() or flags.place or flags.bbox):
        shown.print_report(report.to_json())
    _print_changes(changes, added)
    shown.print_saved(folder)


@add_flags(Choices)
def flatten(
    study: StudyFolder, *, out: Out = None, as_json: AsJson = False, **choices: Any
) -> None:
    """Write the rated network as a format 1 folder, with the same ids and scores."""
    folder, loaded = check_out(out), apply_choices(lanewise.load(study), Choices.read(choices))
    if folder.exists() and folder.samefile(study.parent if study.is_file() else study):
        raise lanewise.StudyError("A study cannot be flattened over itself. Give another --out.")
    if (folder / "link_facts.csv").exists():
        raise lanewise.StudyError(
            f"{folder} holds a study whose facts and corrections would be lost. Give another --out."
        )
    lanewise.save(lanewise.flatten(loaded), folder)
    lost, detour = _list_unflattened(loaded), loaded.settings.detour
    rules = [f"the detour limit of {detour:g}"] if detour else []
    if as_json:
        return print(json.dumps({"study": str(folder), "not_expressed": lost + rules}))
    say(f"Saved in {folder}, with the same ids and scores.")
    if lost:
        say(f"Format 1 has the ratings, but not what they come from: {'; '.join(lost)}.")
    if rules:
        say(f"Format 1 cannot express {rules[0]}, so scores with that limit may differ.")


def _list_unflattened(study: lanewise.Study) -> list[str]:
    if study.corrections is None or study.observations is None:
        return []
    built = (study.corrections["fact"] == "built").sum()
    counts = {
        "correction": len(study.corrections) - built,
        "built project's record": built,
        "agency observation": len(study.observations),
    }
    listed = [write_count(count, thing) for thing, count in counts.items() if count]
    counted = [] if counts_trips(study) else [part.name for part in read_parts(study)]
    if kinds := [kind for kind in count_destinations(study) if kind not in counted]:
        listed.append(f"the destinations that it does not count ({', '.join(kinds)})")
    if counted and study.trips is not None:
        listed.append("its table of trips, which it does not count")
    return ["the facts of streets and junctions, with their sources", *listed]


def _read_correction(text: str) -> tuple[dict[str, Any], dict[str, str]]:
    """Return where, and what. A street's name may itself hold a colon."""
    key, equals, value = text.rpartition("=")
    place, _, fact = (part.strip() for part in key.rpartition(":"))
    if not (equals and place):
        raise lanewise.StudyError(f"{text!r} is not written as in --correct 'High St:speed=30'.")
    fact = fact.lower().replace(" ", "_").replace("-", "_")
    if fact in NODE_CORRECTIONS or (fact == "treatment" and value.strip() in CROSSING_TREATMENTS):
        return {"node": place}, {fact: value}
    if place.startswith("project "):
        return {"project": place.removeprefix("project ").strip()}, {fact: value}
    return {"street": place}, {fact: value}


def _list_added(before: lanewise.Study, after: lanewise.Study) -> list[dict[str, str]]:
    """Return the corrections that this update made, so that their ids can be undone."""
    if after.corrections is None:
        return []
    table = after.corrections
    if before.corrections is not None:
        table = table.merge(before.corrections.drop_duplicates(), how="left", indicator=True)
        table = table[table["_merge"] == "left_only"]
    return [{"id": id_, "name": name} for id_, name in name_corrections(table).items()]


def _print_changes(changes: Changes, added: list[dict[str, str]]) -> None:
    for sentence in changes.sentences:
        say(sentence)
    lists = {
        "New corrections": added,
        "New projects": changes.projects_new,
        "Projects that are gone": changes.projects_gone,
        "Corrections that match nothing": changes.unmatched,
    }
    for title, named in lists.items():
        if named:
            print(f"\n{title}:")
        for each in named[:MOST_LISTED]:
            say(f"  {each['id']:<6} {each['name']}")
        if len(named) > MOST_LISTED:
            print(f"  and {len(named) - MOST_LISTED:,} more, which --json lists")
    print()
