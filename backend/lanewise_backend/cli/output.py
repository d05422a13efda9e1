"""How the commands print a plan and their progress."""

import json
import sys
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import asdict
from textwrap import wrap
from typing import Annotated, Any, TextIO

import typer
from rich.console import Console
from rich.progress import BarColumn, Progress, TextColumn, TimeElapsedColumn

import lanewise
from lanewise.access.long_gains import describe_share
from lanewise.analysis.corridors import PlannedCorridor, list_corridors
from lanewise.analysis.safety import Safety, assess_safety, describe_safety
from lanewise.export.riders import warn_about_limit
from lanewise.proposals.scoring import read_plan
from lanewise.proposals.words import write_length
from lanewise.words import write_amount, write_cost, write_count, write_list

HOT_SPOTS_SHOWN = 3  # of each kind; --json has more
AsJson = Annotated[bool, typer.Option("--json", help="Print one JSON object.")]


def say(text: str = "", *, file: TextIO | None = None) -> None:
    """Text from users' files must not steer the terminal."""
    print("".join(letter if letter.isprintable() else " " for letter in text), file=file)


def say_wrapped(text: str, *, indent: int = 0) -> None:
    for line in wrap(text, 99 - indent, break_on_hyphens=False):
        say(" " * indent + line)


def say_table(rows: Sequence[Sequence[str]]) -> None:
    """Each row is a label, then its figures."""
    widths = [max(map(len, cells)) for cells in zip(*rows, strict=True)]
    for label, *figures in rows:
        say("  ".join([label.ljust(widths[0]), *map(str.rjust, figures, widths[1:])]))


def print_json(
    scored: lanewise.Score, *, seconds: float, bound: float | None = None, **more: Any
) -> None:
    keys = (
        "projects",
        "signals",
        "cost",
        "signal_cost",
        "baseline",
        "score",
        "gain",
        "detour_share",
    )
    figures = {key: getattr(scored, key) for key in keys}
    figures["headline"] = asdict(scored.headline)
    if scored.study and (safety := assess_safety(scored.study, read_plan("plan", scored))):
        figures["safety"] = describe_safety(safety)
    print(json.dumps({**figures, "bound": bound, "seconds": seconds, **more}))


def find_corridors(study: lanewise.Study, scored: lanewise.Score) -> list[PlannedCorridor]:
    return list_corridors(study, read_plan("plan", scored))


def print_rider_warning(study: lanewise.Study) -> None:
    if study.settings.rider and (warning := warn_about_limit(study)):
        say(warning, file=sys.stderr)


def print_plan(study: lanewise.Study, scored: lanewise.Score) -> None:
    say(scored.headline.sentence)
    if corridors := find_corridors(study, scored):
        _print_corridors(study, scored, corridors)
    if safety := assess_safety(study, read_plan("plan", scored)):
        _print_safety(safety, has_plan=bool(corridors))
    _print_score(scored)


def _print_safety(safety: Safety, *, has_plan: bool) -> None:
    say()
    say_wrapped(f"{safety.record} {safety.sentence * has_plan}")
    for spots in (safety.worst_corridors, safety.worst_junctions):
        for spot in spots[:HOT_SPOTS_SHOWN]:
            if spot is spots[0]:
                say(f"The worst {spot.kind}s:")
            treated = f", {spot.treated.total:,} treated" * has_plan
            say(f"  {spot.name}: {write_count(spot.collisions.total, 'collision')}{treated}")
    say_wrapped(" ".join(safety.caveats[not has_plan :]))


def print_others_plan(study: lanewise.Study, scored: lanewise.Score) -> None:
    say(scored.headline.sentence)
    cost = write_cost(scored.cost, study.settings.cost_unit)
    say(f"The plan was made for another rider, and keeps their works, which cost {cost}.")
    _print_score(scored)


def _print_score(scored: lanewise.Score) -> None:
    print(f"\nScore {scored.score:,.2f}; today {scored.baseline:,.2f}; gain {scored.gain:,.2f}")
    if scored.headline.detail:
        say(scored.headline.detail)
    if share := scored.detour_share:
        print(describe_share(share), "--detour 1.25 leaves those out.")


def _print_corridors(
    study: lanewise.Study, scored: lanewise.Score, corridors: list[PlannedCorridor]
) -> None:
    unit, headline = study.settings.cost_unit, scored.headline
    what = "% of trips" if headline.what == "trips" else f" {headline.what}".replace(" %", "%", 1)
    kinds = Counter(corridor.kind for corridor in corridors)
    counts = write_list([write_count(kinds[kind], kind) for kind in sorted(kinds)])
    say()
    say(f"{counts}, {write_cost(scored.cost, unit)}. Each gain is what would be lost without it.")
    for number, corridor in enumerate(corridors, 1):
        figures = [
            write_length(corridor.metres) * (corridor.metres > 0),
            write_cost(corridor.cost, unit) * (corridor.cost > 0),
            f"gain {'about ' * corridor.estimated}{write_amount(corridor.reach)}{what}",
        ]
        ids = {"Projects": corridor.projects, "New signals at": corridor.signals}
        listed = " ".join(f"{key}: {', '.join(own)}." for key, own in ids.items() if own)
        say(f"{number:>3}. {corridor.name}: {', '.join(filter(None, figures))}")
        for sentence in (*corridor.sentences, listed):
            for line in wrap(sentence, 94, break_on_hyphens=False):
                say(f"     {line}")


@contextmanager
def show_progress() -> Iterator[Callable[[lanewise.Progress], None] | None]:
    """Yield a callback that draws a bar on standard error, or None when that is no terminal."""
    console = Console(stderr=True)
    if not console.is_terminal:
        yield None
        return
    words = TextColumn("{task.description}", markup=False)
    with Progress(words, BarColumn(), TimeElapsedColumn(), console=console, transient=True) as bar:
        task = bar.add_task("Getting ready", total=1)

        def draw(progress: lanewise.Progress) -> None:
            said = progress.best.headline.rounded if progress.best else None
            so_far = f": {said.today} to {said.planned} so far" if said else ""
            bar.update(task, description=progress.stage + so_far, completed=progress.fraction)

        yield draw
