"""Streets from a line layer: its rows rated, and its lines joined where they meet."""

from collections import Counter

import numpy as np
import pandas as pd

from lanewise.errors import StudyError
from lanewise.ingest.files.layers import Layer
from lanewise.ingest.layers.columns import decode_levels
from lanewise.ingest.layers.drawing import merge_twins
from lanewise.ingest.layers.meanings import word_questions
from lanewise.ingest.layers.rows import Rows, read_rows
from lanewise.ingest.options import Options
from lanewise.ingest.report import Report
from lanewise.ingest.streets.junctions import join_lines
from lanewise.ingest.streets.lines import Lines
from lanewise.ingest.streets.street import Street, ban_riding
from lanewise.rating.criteria import LOW_STRESS, Criteria
from lanewise.study.sheets.cells import NO, NO_VALUE
from lanewise.words import write_count


def read_line_layer(layer: Layer, options: Options, criteria: Criteria, report: Report) -> Lines:
    """Rate the layer's lines and join them, or ask what its codes mean."""
    rows = read_rows(layer, options, criteria, report)
    if question := word_questions(layer.file, rows.decoder.questions):
        raise StudyError(question)
    drawing, row = rows.drawing, rows.drawing.row
    report.drop("street row", "no line is drawn", drawing.rows - len(np.unique(row)))
    report.drop("street line", "no length", (drawing.metres == 0).sum())
    levels = _read_levels(layer)
    levels[:, 1] = np.where(levels[:, 1] == 0, rows.facts["level"], levels[:, 1])
    streets, is_kept = _list_streets(rows, levels[:, 1] != 0, report)
    if not is_kept.any():
        raise StudyError(f"{layer.file} has no street that a bicycle may use. Check its tags.")

    used, rideable = is_kept[drawing.line], np.array([street.rideable for street in streets])
    xy, ends, street = join_lines(
        drawing.xyz[used], drawing.line[used], levels[row], rideable, options, drawing.plane, report
    )
    sources = [f"row {number}" for number in layer.table.rows.index[row]]
    ids = np.arange(1, len(xy) + 1).astype(str)
    calm = _find_calm_crossings(rows, xy, ends, street, ids)
    no_signals = np.empty((0, 2))
    return Lines(
        drawing.plane, xy, ids, ends, street, streets, sources, no_signals, calm_crossings=calm
    )


def _list_streets(
    rows: Rows, is_raised: np.ndarray, report: Report
) -> tuple[list[Street], np.ndarray]:
    """Return a street for each line, and which lines to keep: one of each shape."""
    drawing, names, raised = rows.drawing, rows.facts["name"].tolist(), is_raised.tolist()
    streets: list[Street] = []
    left_out: Counter[str] = Counter()
    kept: dict[int, int] = {}  # by the first line of each shape
    retraced = disagree = 0
    shapes = zip(drawing.row.tolist(), drawing.first.tolist(), drawing.metres.tolist(), strict=True)
    for line, (row, first, metres) in enumerate(shapes):
        street = rows.streets[row]
        if isinstance(street, str):
            left_out[street] += metres * (first == line)
            streets.append(ban_riding(street, ""))
            continue
        street = street._replace(name=names[row], off_ground=street.off_ground or raised[row])
        streets.append(street)
        if metres and (twin := kept.setdefault(first, line)) != line:
            street = street.reverse() if drawing.turned[line] != drawing.turned[twin] else street
            pairs = zip(streets[twin][:2], street[:2], strict=True)
            disagree += any(a and b and 0 < a.lts != b.lts > 0 for a, b in pairs)
            streets[twin], retraced = merge_twins(streets[twin], street), retraced + 1
    for why, metres in left_out.most_common():
        report.drop("ways", why, metres / 1000, "km")
    if retraced:
        worse = f" Where their ratings differed ({disagree:,}), the worse counts." * bool(disagree)
        report.notes.append(
            f"{write_count(retraced, 'line')} retraced another, and became one with it.{worse}"
        )
    return streets, np.isin(np.arange(len(streets)), list(kept.values()))


def _find_calm_crossings(
    rows: Rows, xy: np.ndarray, ends: np.ndarray, line: np.ndarray, ids: np.ndarray
) -> tuple[str, ...]:
    """Return the vertices where the agency rates the crossing low stress from every approach.

    `crossing` is for the junction at a line's end, and `crossing_backward` for that at its start.
    """
    decoder, drawing = rows.decoder, rows.drawing
    if "crossing" not in decoder.layer.roles:
        return ()
    back = "crossing_backward" if "crossing_backward" in decoder.layer.roles else "crossing"
    by_row = np.column_stack([decode_levels(decoder, role) for role in (back, "crossing")])
    ways = [
        (s.backward, s.forward) if isinstance(s, Street) else (None, None) for s in rows.streets
    ]
    arrives = np.array([[bool(rating and rating.lts) for rating in pair] for pair in ways])
    worst = np.zeros(len(xy), int)
    drawn, first, size = np.unique(line, return_index=True, return_counts=True)
    vertex = np.full((len(drawing.row), 2), -1)
    vertex[drawn] = np.column_stack([ends[first, 0], ends[first + size - 1, 1]])
    level, is_used = by_row[drawing.row], arrives[drawing.row] & (vertex >= 0)
    np.maximum.at(worst, vertex[is_used], np.where(level > 0, level, 4)[is_used])
    is_junction = np.bincount(ends.ravel(), minlength=len(xy)) > 2
    is_calm = is_junction & (worst > 0) & (worst <= LOW_STRESS)
    decoder.report.notes.append(
        f"The file rates {is_calm.sum():,} of {write_count(is_junction.sum(), 'junction')} low "
        "stress from every approach, so riders pass them. The others stop riders where they have a "
        "high-stress street and no signal."
    )
    return tuple(ids[is_calm].tolist())


def _read_levels(layer: Layer) -> np.ndarray:
    """Return each row's level at its start, along it, and at its end. Ground is 0, unknown NaN."""
    blank = pd.Series(np.nan, index=layer.table.rows.index)
    start, along, end = (
        pd.to_numeric(layer.table.spell_numbers(layer.roles[role]), errors="coerce")
        if role in layer.roles
        else blank
        for role in ("from_level", "level", "to_level")
    )
    along = along - along.fillna(0).mode()[0]  # some agencies call the ground 1
    for role, level in (("bridge", 1), ("tunnel", -1)):
        cells = layer.read_text(role).str.lower()
        marked = ~cells.isin(NO | NO_VALUE | {"0"})
        along = along.mask(marked & (along.fillna(0) == 0), np.where(cells == "tunnel", -1, level))
    return np.column_stack([start, along.fillna(0), end]).astype(float)
