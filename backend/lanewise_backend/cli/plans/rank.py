"""`lanewise rank`."""

import json
import sys
from pathlib import Path
from time import monotonic
from typing import Annotated, Any

import typer

import lanewise
from lanewise.access.scoring import apply_choices
from lanewise.analysis.ranking import RankOptions, rank_listing, read_listing
from lanewise.export.exports import check_path
from lanewise.export.rankings import WRITERS, export_ranking
from lanewise.study.choices import Choices
from lanewise.words import write_amount, write_cost
from lanewise_backend.cli import output
from lanewise_backend.cli.flags import add_flags
from lanewise_backend.cli.output import say

HEADER = ("No.", "Cost", "Alone", "With others", "Cost so far", "Gain so far", "Proposal")


@add_flags(RankOptions, Choices)
def rank(
    study: Annotated[Path, typer.Argument(help="A study folder.")],
    *,
    proposals: Annotated[
        Path,
        typer.Option(metavar="FILE", help="Lines, and points for crossings. Its own costs win."),
    ],
    crs: Annotated[
        str | None, typer.Option(help="The file's coordinate system, if it states none.")
    ] = None,
    layer: Annotated[str | None, typer.Option(help="The layer or sheet to read.")] = None,
    column: Annotated[
        list[str] | None,
        typer.Option(metavar="ROLE=COLUMN", help="Which is the id, name or cost. May be repeated."),
    ] = None,
    out: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Save as .xlsx, .csv or .geojson.")
    ] = None,
    as_json: output.AsJson = False,
    **given: Any,
) -> None:
    """Rank your own proposals: cost, gain, and a good order of building, beside the search."""
    if out:
        check_path(out, WRITERS)
    options = RankOptions(seconds=given["seconds"], seed=given["seed"])
    listing = read_listing(proposals, crs=crs, layer=layer, columns=_read_columns(column or []))
    loaded, started = apply_choices(lanewise.load(study), Choices.read(given)), monotonic()
    with output.show_progress() as draw:

        def report(stage: str, fraction: float) -> None:
            if draw:
                draw(lanewise.Progress(stage, fraction, monotonic() - started, None))

        ranking = rank_listing(loaded, listing, options, report=report)
    for note in ranking["notes"]:
        say(note, file=sys.stderr)
    if as_json:
        print(json.dumps({**ranking, "seconds": monotonic() - started}))
    else:
        _print_ranking(ranking)
    if out:  # last, so that a full disk does not lose the ranking
        export_ranking(ranking, out)


def _read_columns(given: list[str]) -> dict[str, str]:
    if bad := [text for text in given if "=" not in text]:
        raise lanewise.StudyError(f"--column is {bad[0]!r}. Write it like cost=ESTIMATE.")
    # The import's spelling, projects:cost=COLUMN, is what its errors suggest.
    return dict(text.removeprefix("projects:").split("=", 1) for text in given)


def _print_ranking(ranking: dict[str, Any]) -> None:
    def cost(amount: float) -> str:
        return write_cost(amount, ranking["cost_unit"])

    def reach(gain: float) -> str:
        return write_amount(gain * ranking["reach_per_gain"])

    say(ranking["sentence"])
    rows = [
        (
            str(row["order"]),
            cost(row["cost"]),
            *(reach(row[key]) for key in ("gain", "gain_with_others")),
            cost(row["total_cost"]),
            reach(row["total_gain"]),
            row["name"],
        )
        for row in ranking["proposals"]
        if row["order"]
    ]
    if rows:
        print()
        say(f"In order of building. Gains are in {ranking['reach_unit']}.")
        widths = [max(map(len, cells)) for cells in zip(HEADER, *rows, strict=True)]
        for *figures, name in (HEADER, *rows):
            say("  ".join([*map(str.rjust, figures, widths), name]))
    if ranking["search"]:
        print(f"\nThe search with the same money, in {ranking['search_seconds']:g} seconds:")
    for row in ranking["search"]:
        gains = f"the list gains {reach(row['list_gain'])}, and the search {reach(row['gain'])}"
        say(f"  For {cost(row['cost'])}, up to no. {row['count']}, {gains}.")
    if faulty := [row for row in ranking["proposals"] if not row["matched"]]:
        print("\nNot matched, or only in part:")
    for row in faulty:
        say(f"  {row['name']} (row {row['row']}): {row['note']}")
