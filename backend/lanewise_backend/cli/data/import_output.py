"""What `lanewise import` prints and asks."""

import json
import shlex
import subprocess
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import asdict
from pathlib import Path
from typing import Any

import typer
from rich.console import Console
from rich.markup import escape

from lanewise import StudyError
from lanewise.ingest.options import Files, Options, read_options
from lanewise.ingest.preview import preview_file
from lanewise_backend.cli.output import say

Step = Callable[[str, float], None]


@contextmanager
def show_steps() -> Iterator[Step]:
    console = Console(stderr=True)
    if not console.is_terminal:
        yield lambda stage, fraction: None
        return
    with console.status("Starting") as status:
        yield lambda stage, fraction: status.update(escape(stage))


def ask_for_crs(files: Files, options: Options) -> dict[str, str]:
    answers = {}
    for role, path in files.list_paths():
        preview = preview_file(path, role, options)
        if preview.needs_crs:
            say(preview.problem or "", file=sys.stderr)
            answers[Path(path).name] = typer.prompt("EPSG code", err=True)
    return answers


def print_previews(files: Files, options: dict[str, Any], *, as_json: bool) -> None:
    checked = read_options(options)
    previews = [preview_file(path, role, checked) for role, path in files.list_paths()]
    if not previews:
        raise StudyError("--preview shows files. Give one with it, such as --streets.")
    if as_json:
        print(json.dumps({"files": [asdict(preview) for preview in previews]}))
    for preview in [] if as_json else previews:
        facts = (preview.kind, f"{preview.rows:,} rows" if preview.rows else "", preview.crs)
        say(f"{preview.file} ({preview.input}): {', '.join(filter(None, facts))}")
        role_of = {column: role for role, column in preview.roles.items()}
        for at, column in enumerate(preview.columns):
            cells = " | ".join(row[at][:20] for row in preview.sample[:3])
            say(f"  {role_of.get(column, ''):<18}{column[:28]:<30}{cells}")
        for question in preview.questions:
            read = (f"{v.value or 'blank'} = {v.meaning or '?'}" for v in question.values)
            say(f"  {question.column or question.role}: {'; '.join(read)}")
        for note in preview.notes:
            say(f"  {note}")
        say()
    if problems := [preview.problem for preview in previews if preview.problem]:
        raise StudyError(" ".join(problems))


def print_report(report: dict[str, Any]) -> None:
    for sentence in report["summary"]:
        say(sentence)
    dropped = [item["sentence"] for item in report["dropped"]]
    for title, sentences in (("Notes", report["notes"]), ("Left out", dropped)):
        if sentences:
            print(f"\n{title}:")
        for sentence in sentences:
            say(f"  {sentence}")
    if far := report["figures"]["far_zones"]:
        more = "; study.json lists more" * (len(far) > 10)
        say(f"  Zones too far from a street: {', '.join(far[:10])}{more}.")
    if report["warnings"]:  # last, where a long report cannot scroll them out of sight
        print("\nCHECK BEFORE PLANNING:")
    for sentence in report["warnings"]:
        say(f"  Warning: {sentence}")
    print()


def print_saved(path: Path) -> None:
    folder = str(path)
    quoted = subprocess.list2cmdline([folder]) if sys.platform == "win32" else shlex.quote(folder)
    say(f"Saved in {folder}. To see it on a map: lanewise serve --load {quoted}")
