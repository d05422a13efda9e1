"""`lanewise costs`."""

import json
from pathlib import Path
from typing import Annotated

import typer

import lanewise
from lanewise.export.cost_books import KINDS, write_cost_book
from lanewise.ingest.costs.books import list_doubts
from lanewise.ingest.costs.pricing import read_costing
from lanewise.rating.facts import read_rules
from lanewise.rating.works.cost_books import BOOKS, CostBook
from lanewise.study.columns import CROSSING_TREATMENTS
from lanewise.words import write_cost
from lanewise_backend.cli.output import AsJson, say


def costs(
    book: Annotated[str, typer.Argument(help="uk, us, a cost book's file, or a study folder.")],
    out: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Write it as .xlsx, .csv or .json.")
    ] = None,
    as_json: AsJson = False,
) -> None:
    """Show a cost book, or write it out to start a city's own from."""
    found, notes = _find_book(book)
    if out:
        if (kind := out.suffix.lower().lstrip(".")) not in KINDS:
            raise lanewise.StudyError(f"End the name of {out.name} in .xlsx, .csv or .json.")
        out.write_bytes(write_cost_book(found, kind))
    if as_json:
        return print(json.dumps(found.to_json()))
    if out:
        return say(f"Saved in {out}. Edit it, then give it to import or update with --costs.")
    say(f"The cost book {found.describe()}.")
    for key, entry in found.treatments.items():
        price = write_cost(entry.price, found.currency, exact=True)
        per = "each" if key in CROSSING_TREATMENTS else "a metre"
        say(f"  {key:<11} {price:>10} {per:<8} {entry.source if entry.offered else 'Not offered'}")
    for sentence in (*list_doubts(found), *notes):
        say(sentence)


def _find_book(given: str) -> tuple[CostBook, tuple[str, ...]]:
    if given.lower() not in BOOKS and Path(given).is_dir():
        if book := read_rules(lanewise.load(given)).load_book():
            return book, ()
        raise lanewise.StudyError(
            f"{given} has no cost book. Give it one: lanewise update STUDY --costs uk|us|FILE."
        )
    costing = read_costing(given)
    if costing.name not in ("", *BOOKS):
        raise lanewise.StudyError(f"'{given}' is not a book. Give {', '.join(BOOKS)} or a file.")
    return costing.make_book(), costing.notes
