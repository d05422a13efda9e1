"""A police file's rows in common terms."""

import re

import numpy as np
import pandas as pd

from lanewise.errors import StudyError
from lanewise.ingest.agency.dates import YEAR, read_dates
from lanewise.ingest.collisions import words
from lanewise.ingest.collisions.roles import ANY_CYCLIST, ANYONE, RIDERS, list_siblings
from lanewise.ingest.files.layers import Layer
from lanewise.ingest.layers.cells import count_cells, is_blank
from lanewise.ingest.layers.meanings import (
    ANY_OTHER,
    Decoder,
    Question,
    Value,
    name_values,
    word_questions,
    write_flag,
)
from lanewise.ingest.options import Options
from lanewise.ingest.report import Report
from lanewise.study.columns import SEVERITIES
from lanewise.study.sheets.cells import NO, ROUNDED_ID, YES, loosen_id
from lanewise.words import write_count

# Severities as numbers, so that the worst of several is their maximum. NaN is "not said".
RANKS = {name: float(rank) for rank, name in enumerate(SEVERITIES[::-1])}
FATAL, SERIOUS, MINOR, UNKNOWN, NONE = (RANKS[name] for name in SEVERITIES)


def start_decoder(layer: Layer, options: Options, report: Report) -> Decoder:
    return Decoder(layer, options, np.ones(len(layer.table.rows)), report)


def read_rows(decoder: Decoder) -> pd.DataFrame:
    """Return each row's `id`, `year`, `day`, whether it has a `cyclist`, and two severities.

    `worst` is anybody's injury and `rider` a rider's. NaN means that the file does not say.
    """
    layer = decoder.layer
    decoder.check_choices()
    killed, serious, injured = (_read_count(layer, role) for role in ANYONE)
    riders = [_read_count(layer, role) for role in RIDERS]
    crash, injury = (_read_severity(decoder, role, killed) for role in ("severity", "injury"))
    worst = np.fmax(np.fmax(crash, injury), _rank_counts(killed, serious, injured))

    is_rider = _read_road_users(decoder, "person")
    cyclist = np.fmax(is_rider, _read_road_users(decoder, "cyclist"))
    cyclist = np.fmax(cyclist, np.fmax.reduce(riders).clip(max=1))
    is_told = bool(ANY_CYCLIST & {*layer.roles})
    if not is_told and (is_told := _are_all_cyclists(decoder)):
        cyclist = np.ones(len(cyclist))
    for question in decoder.questions:
        question.is_open &= question.role != "person" or not is_told
        for value in question.values:
            value.km = 0
    if problem := word_questions(layer.file, decoder.questions):
        raise StudyError(problem)

    counted = _rank_counts(*riders)
    # A rider who is only counted as injured has the crash's severity, unless someone else died.
    counted = np.where((counted == UNKNOWN) & (worst < FATAL), np.fmax(worst, UNKNOWN), counted)
    counted[np.isnan(counted) & (riders[0] == 0) & (worst == FATAL)] = UNKNOWN
    counted[(counted == NONE) & _flag_uncounted(layer, "cyclists_injured")] = np.nan
    ids, dates = layer.read_text("id"), layer.read_text("date")
    years = _read_years(dates)
    rows = {
        "id": ids.map({id_: _read_id(id_) for id_ in ids.unique()}),
        "year": years,
        "day": dates.where(years.notna() & (dates.str.len() > 6) & ("person" in layer.roles), ""),
        "cyclist": cyclist,
        "worst": worst,
        "rider": np.fmax(counted, np.where(is_rider == 1, injury, np.nan)),
    }
    return pd.DataFrame(rows, index=ids.index)


def _are_all_cyclists(decoder: Decoder) -> bool:
    """For a file with no flag or count of cyclists: by the user's word, or else by its name."""
    layer, answers = decoder.layer, decoder.read_answers("cyclist")
    said = answers.get("") or answers.get(ANY_OTHER)
    is_named = words.is_of_cyclists(layer.file) and "person" not in decoder.options.meanings
    is_all = said == "cyclist" if said else is_named
    if is_all:
        decoder.report.notes.append(f"{layer.file}: every collision was taken as a cyclist's.")
    if is_all or "person" not in layer.roles:
        every = Value("", len(layer.table.rows), 0, [], "cyclist" * is_all)
        choices = list(words.ROAD_USERS)
        decoder.questions.append(Question("cyclist", "", "road user", choices, [every], False))
    return is_all


def _read_id(cell: str) -> str:
    """An id that a spreadsheet has rounded no longer tells crashes apart."""
    return "" if is_blank(cell) or ROUNDED_ID.fullmatch(cell) else loosen_id(cell)


def _read_years(cells: pd.Series) -> pd.Series:
    # Only dates that do not spell out their year are parsed, as a region's file has millions.
    years = (
        cells.str.normalize("NFKC").str.replace(r"[ T]\d{4}$", "", regex=True).str.extract(YEAR)[0]
    )
    years = years.fillna(read_dates(cells[years.isna()]).str[:4])
    return pd.to_numeric(years, errors="coerce").astype(float)


def _read_count(layer: Layer, role: str) -> np.ndarray:
    cells = layer.read_text(role)
    if role not in layer.roles:
        return np.full(len(cells), np.nan)

    def read(cell: str) -> float:
        word = "" if cell.startswith("-") else words.spell_code(cell)
        return float(word) if word.isdecimal() else float(word in YES or word == "x")

    return cells.map({cell: read(cell) for cell in cells.unique()}).to_numpy(dtype=float)


def _flag_uncounted(layer: Layer, role: str) -> np.ndarray:
    """A blank is "not known" in a column that writes its zeros out, and else a zero."""
    cells = layer.read_text(role)
    distinct = cells.unique()
    has_zeros = any(words.spell_code(cell) in ("0", *NO) for cell in distinct)
    unknown = [c for c in distinct if c.startswith("-") or (has_zeros and is_blank(c))]
    return cells.isin(unknown).to_numpy()


def _rank_counts(killed: np.ndarray, serious: np.ndarray, injured: np.ndarray) -> np.ndarray:
    cases = [killed > 0, serious > 0, (injured > 0) & (serious == 0), injured > 0, injured == 0]
    return np.select(cases, [FATAL, SERIOUS, MINOR, UNKNOWN, NONE], np.nan)


def _read_severity(decoder: Decoder, role: str, killed: np.ndarray) -> np.ndarray:
    cells = decoder.layer.read_text(role)
    known = _find_scale(cells, killed) if role == "severity" else {}
    return _decode(decoder, role, known).map(RANKS).to_numpy(dtype=float)


def _find_scale(cells: pd.Series, killed: np.ndarray) -> dict[str, str]:
    """Tell which way numbers run from the one that the crashes with deaths have."""
    codes = {cell: words.spell_code(cell) for cell in cells.unique() if not cell.startswith("-")}
    fatal = {codes.get(cell) for cell in cells[killed > 0].unique()}
    for scale in (words.WORST_FIRST, words.WORST_LAST):
        is_spanned = scale is words.WORST_FIRST or "0" in codes.values()
        if is_spanned and fatal == {code for code in scale if scale[code] == "fatal"}:
            return {cell: scale[code] for cell, code in codes.items() if code in scale}
    return {}


def _read_road_users(decoder: Decoder, role: str) -> np.ndarray:
    layer = decoder.layer
    if role not in layer.roles:
        return np.full(len(layer.table.rows), np.nan)
    rides = _decode(decoder, role, {}) == "cyclist"
    said = decoder.read_answers(role)
    for column in list_siblings(layer.table, layer.roles[role]):
        cells = layer.table.rows[column]
        found = words.read_road_users(column, counts := count_cells(cells))
        own = [cell for cell in counts if said.get(loosen_id(cell), found.get(cell)) == "cyclist"]
        rides |= cells.isin(own)
    return rides.to_numpy(dtype=float)


def _decode(decoder: Decoder, role: str, known: dict[str, str]) -> pd.Series:
    """Return each row's meaning, and say how its values were read."""
    layer, meanings = decoder.layer, decoder.decode(role, known=known)
    if role not in layer.roles:
        return meanings
    cells, where = layer.read_text(role), f"{layer.file}, '{layer.roles[role]}'"
    is_filled = ~cells.isin([cell for cell in cells.unique() if is_blank(cell)])
    decoder.ask(role, is_filled.to_numpy(), pd.Series("", index=cells.index))
    question = decoder.questions[-1]
    question.values = [v for v in question.values if v.meaning or not is_blank(v.value)]
    read = [
        f"{name_values(sorted(own.unique()))} as {meaning}"
        for meaning in question.choices
        if meaning != "other" and len(own := cells[meanings == meaning])
    ]
    if read:
        decoder.report.notes.append(re.sub(r"[\x00-\x1f]", " ", f"{where}: {'; '.join(read)}."))
    if len(unread := cells[is_filled & (meanings == "")]) and not question.is_open:
        decoder.report.warn(
            f"{where}: {name_values(list(unread.unique()))} not understood, in "
            f"{write_count(len(unread), 'row')}. Add {write_flag(role, 'VALUE')}."
        )
    return meanings
