"""What Jupyter shows for a study, a plan and a comparison. Nothing here scores a plan."""

from collections.abc import Iterable, Sequence
from html import escape

from lanewise.access import Score
from lanewise.notebook.palette import STRESS
from lanewise.study import Study
from lanewise.study.opportunities import counts_trips
from lanewise.study.settings import read_credits
from lanewise.study.spatial.street_map import map_streets, read_text
from lanewise.words import write_amount, write_cost, write_count

LEFT = 'style="text-align:left"'
WARNING = f'style="border-left:4px solid {STRESS[3].colour};padding-left:.7em"'


def summarise_study(study: Study) -> str:
    settings, metres = study.settings, map_streets(study).street_metres
    report = settings.extra.get("import_report")
    report = report if isinstance(report, dict) else {}
    counts = (
        write_count(len(getattr(study, f"{thing}s")), thing)
        for thing in ("link", "node", "project", "zone")
    )
    rows = [
        (f"LTS {lts}. {pen.label}", f"{metres[study.links['lts'] == lts].sum() / 1000:,.1f}")
        for lts, pen in STRESS.items()
    ]
    dropped = [f"Left out: {item.get('sentence')}" for item in report.get("dropped", ())]
    counted = "trips" if counts_trips(study) else settings.opportunity
    return write_card(
        settings.name,
        write_text(
            f"{', '.join(counts)}. It counts {counted} within {settings.minutes:g} minutes, by the "
            f"{settings.measure} measure. Costs are in {settings.cost_unit}."
        ),
        *(f"<p {WARNING}>{escape(str(line))}</p>" for line in report.get("warnings", ())),
        write_table(("Traffic stress", "Street km"), rows),
        _fold("Import report", [*report.get("summary", ()), *report.get("notes", ()), *dropped]),
        _fold("Credits", read_credits(settings.extra)),
    )


def summarise_plan(scored: Score) -> str:
    study, unit, listed = scored.study, "", []
    if study is not None:
        unit = study.settings.cost_unit
        chosen = study.projects[study.projects["project"].isin(scored.projects)]
        named = zip(chosen["project"], read_text(chosen, "name"), chosen["cost"], strict=True)
        listed = [
            f"{project}: {name or 'unnamed'} ({write_cost(cost, unit)})"
            for project, name, cost in named
        ]
    rows = [
        ("Projects", f"{len(scored.projects):,}"),
        *([("New signals", f"{len(scored.signals):,}")] if scored.signals else []),
        ("Cost", write_cost(scored.cost, unit)),
        ("Score today", write_amount(scored.baseline)),
        ("Score with the plan", write_amount(scored.score)),
    ]
    if share := scored.detour_share:
        rows.append(("Gain from long detours", f"{share:.0%}"))
    if (bound := getattr(scored, "bound", None)) is not None:
        rows.append(("No plan can score over", write_amount(bound)))
    if method := getattr(scored, "method", None):
        rows.append(("Method", f"{method}, {getattr(scored, 'seconds', 0):.1f} s"))
    return write_card(
        scored.headline.sentence,
        *map(write_text, getattr(scored, "notes", ())),
        write_table((), rows),
        _fold("Projects", listed),
    )


def write_card(title: str, *parts: str) -> str:
    """`parts` are HTML. The classes stop Jupyter from reading dollar signs as mathematics."""
    return (
        '<div class="tex2jax_ignore mathjax_ignore" style="max-width:48em">'
        f"<p><strong>{escape(title)}</strong></p>{''.join(parts)}</div>"
    )


def write_text(text: str) -> str:
    return f"<p>{escape(text)}</p>"


def write_table(header: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    """Each row is a label, then its figures."""

    def write_row(cells: Sequence[str], tag: str) -> str:
        label, *figures = map(escape, cells)
        rest = "".join(f'<{tag} style="text-align:right">{cell}</{tag}>' for cell in figures)
        return f"<tr><{tag} {LEFT}>{label}</{tag}>{rest}</tr>"

    head = f"<thead>{write_row(header, 'th')}</thead>" if header else ""
    body = "".join(write_row(row, "td") for row in rows)
    return f'<table style="margin-left:0">{head}<tbody>{body}</tbody></table>'


def _fold(title: str, lines: Sequence[object]) -> str:
    items = "".join(f"<li>{escape(str(line))}</li>" for line in lines)
    return f"<details><summary>{title}</summary><ul>{items}</ul></details>" if items else ""
