"""An agency's files as the rows of observations.csv."""

import re

import numpy as np
import pandas as pd
import shapely

from lanewise.errors import StudyError
from lanewise.geometry import Plane, split_parts
from lanewise.ingest.agency import words
from lanewise.ingest.agency.amounts import read_speeds, read_volumes, write_choice
from lanewise.ingest.agency.dates import read_dates
from lanewise.ingest.agency.roles import BACKWARD, DAILY, MODE
from lanewise.ingest.files.inputs import Inputs
from lanewise.ingest.files.layers import Layer
from lanewise.ingest.layers import codes
from lanewise.ingest.layers.cells import count_cells, find_meaning, is_blank, spell_words
from lanewise.ingest.layers.meanings import Decoder, name_values, word_questions, write_flag
from lanewise.ingest.options import Options
from lanewise.ingest.report import Report
from lanewise.study.columns import COLUMNS
from lanewise.study.model import make_empty_table
from lanewise.study.sheets.cells import NO, YES
from lanewise.words import write_count

DEVICE = r"type|kind|device|mode|operation|status"
STRENGTH = ("none", "shoulder", "advisory", "lane", "buffered", "light", "protected", "path")


def read_observations(inputs: Inputs, options: Options, report: Report) -> pd.DataFrame:
    tables = [make_empty_table("observations")]
    if inputs.signals is not None:
        points = shapely.force_2d(inputs.signals.list_parts("points")[0])
        row = {"fact": "control", "value": "signal", "file": inputs.signals.file}
        tables.append(pd.DataFrame({**row, "geometry": shapely.to_wkt(points, 7)}))
    for layer in filter(None, (*inputs.traffic, inputs.bikeways)):
        decoder = start_decoder(layer, options, report)
        tables.append(read_layer(decoder))
        report.finish(f"file {layer.file}")
    return (
        pd.concat(tables, ignore_index=True)[list(COLUMNS["observations"])].fillna("").astype("str")
    )


def start_decoder(layer: Layer, options: Options, report: Report) -> Decoder:
    shapes = layer.to_degrees()
    km = np.ones(len(shapes))  # each place weighs the same
    if layer.input == "bikeways":
        plane = Plane(shapely.get_coordinates(layer.list_parts("lines")[0]))
        km = np.nan_to_num(shapely.length(shapely.transform(shapes, plane.to_metres))) / 1000
    return Decoder(layer, options, km, report)


def read_layer(decoder: Decoder) -> pd.DataFrame:
    """Return a traffic or bikeway file's observations. The decoder keeps its questions."""
    layer, report = decoder.layer, decoder.report
    decoder.check_choices()
    found = _read_bikeways(decoder) if layer.input == "bikeways" else _read_traffic(decoder)
    found = found.reindex(columns=["fact", "value", "date", "direction"]).astype(object).fillna("")
    dates = read_dates(layer.read_text("date"))
    _warn_unread(layer, "date", dates == "", "a date, so those rows count as the oldest", report)
    for column, own in (("date", dates), ("direction", _read_directions(layer, report))):
        found[column] = np.where(found[column] == "", own[found.index], found[column])

    parts, at = split_parts(shapely.force_2d(layer.to_degrees()))
    fits = np.isin(shapely.get_dimensions(parts), [1] if layer.input == "bikeways" else [0, 1])
    if not fits.any():
        raise StudyError(f"{layer.file} holds areas, but points or lines are needed.")
    shapes = pd.Series(shapely.to_wkt(parts[fits], 7), layer.table.rows.index[at[fits]])
    unplaced = found.index.unique().difference(shapes.index)
    report.drop("row", f"no point or line in {layer.file}", len(unplaced))
    found = found.assign(street=layer.read_text("name")[found.index].to_numpy(), file=layer.file)
    found = found.join(shapes.rename("geometry"), how="inner")
    if found.empty:
        raise StudyError(
            f"No row of {layer.file} can be used: each is blank, zero, unplaced or not yet built. "
            f"Its columns were read as: {layer.roles}. To read others, give --column."
        )
    return found


def _read_traffic(decoder: Decoder) -> pd.DataFrame:
    layer, options, report = decoder.layer, decoder.options, decoder.report
    amounts = [read_speeds(layer, options, report)]
    if "volume" in layer.roles:
        amounts.append(read_volumes(layer, options, report).assign(fact="volume"))
    found = pd.concat(amounts)
    is_other = layer.read_text("mode").map(spell_words).str.match(MODE)
    report.drop("row", f"not a count of all motor traffic, in {layer.file}", is_other.sum())
    has_amounts = len(found) > 0 or "volume" in layer.roles
    found = found[~found.index.isin(is_other.index[is_other])]
    found["value"] = [f"{value:g}" for value in found["value"]]

    file, columns = spell_words(layer.file), layer.table.rows.columns
    named = find_meaning(file, words.CONTROL_WORDS)
    is_mixed = "stop" in file and re.search(words.SIGNAL, file)
    if is_mixed or (has_amounts and re.search(f"{DAILY}|count|vol|speed", file)):
        named = None
    if not (named or has_amounts) and any(re.match(r"(?i)signal.?(id|n[ou])", c) for c in columns):
        named = "signal"
    if "control" in layer.roles:
        control = _decode(decoder, "control", "control")
    elif named in words.CONTROLS[:2]:
        control = pd.Series(named, layer.table.rows.index)
        for column in (c for c in columns if re.search(DEVICE, spell_words(c))):  # a few flashers
            cells = layer.table.rows[column]
            own = cells.map(words.read_controls("", count_cells(cells[~cells.map(is_blank)])))
            control = control.mask(own.notna() & (own != "signal") & (cells.str.len() > 2), own)
        report.notes.append(f"{layer.file} was read as {named}s, going by its name or columns.")
    elif has_amounts:
        return found
    else:
        raise StudyError(
            f"{layer.file} has no column that is clearly daily motor traffic, a speed or a type of "
            f"control. Its columns are: {', '.join(columns[:30]) or 'none'}. Name one, as in "
            f"{write_choice(layer, 'volume', 'COLUMN')} (or speed, or control). Peak-hour, bicycle "
            "and truck counts cannot be used. If every point is a signal, give it as --signals."
        )
    status = _read_statuses(layer)
    control = control.mask((status == "gone") & control.isin(words.CONTROLS[:2]), "none")
    is_other = (control == "other") | (status == "unbuilt")
    why = f"not a working signal or all-way stop, in {layer.file}"
    report.drop("row", why, is_other.sum())
    control = control[~is_other & (control != "")]
    return pd.concat([found, control.to_frame("value").assign(fact="control")])


def _read_bikeways(decoder: Decoder) -> pd.DataFrame:
    layer, report = decoder.layer, decoder.report
    if "bikeway" not in layer.roles and "*" not in decoder.read_answers("bikeway"):
        raise StudyError(
            f"{layer.file} does not say what type each bikeway is. Its columns are: "
            f"{', '.join(layer.table.rows.columns[:30]) or 'none'}. Choose one, as in --column "
            f"bikeway=COLUMN. If all are alike, give {write_flag('bikeway', '*')} with one of: "
            f"{', '.join(words.BIKEWAYS)}."
        )
    is_built = _read_statuses(layer) == ""
    is_built &= read_dates(layer.read_text("date")) <= pd.Timestamp.now().strftime("%Y-%m-%d")
    file = spell_words(layer.file)
    if "status" not in layer.roles and re.search(words.NOT_YET, file) and "exist" not in file:
        report.warn(f"{layer.file} is named like a plan, but was read as bikeways that exist.")
    roles = ["bikeway", *({"bikeway_backward"} & layer.roles.keys())]
    kinds = pd.concat([_decode(decoder, role, "bikeway", is_built) for role in roles], axis=1)
    is_built &= (kinds != "unbuilt").any(axis=1)
    why = f"proposed or removed, in {layer.file}"
    report.drop("bikeways", why, decoder.km[~is_built].sum(), "km")
    is_drawn = re.search(BACKWARD, spell_words(layer.roles.get("bikeway_backward", "")))
    rows = [
        (row, *side)
        for row, *own in kinds[is_built].itertuples()
        for side in _pair_sides(own, is_drawn=bool(is_drawn))
    ]
    found = pd.DataFrame(rows, columns=["row", "value", "direction"]).set_index("row")
    return found.assign(fact="facility")


def _pair_sides(kinds: list[str], *, is_drawn: bool) -> list[tuple[str, str]]:
    """Where it is not said which side is which, only the weaker one is sure to hold both ways."""
    sides = [words.BIKEWAYS.get(kind, ("", "")) for kind in kinds]
    if len(sides) == 2 and sides[0] != sides[1] and is_drawn:
        ways = zip(sides, ("along", "against"), strict=True)
        sides = [(kind, own if own in ("both", "contraflow") else way) for (kind, own), way in ways]
    elif len(sides) == 2 and not (sides[0][1] or sides[1][1]) and sides[0] != sides[1]:
        weak, strong = sorted((kind for kind, _ in sides), key=("", *STRENGTH).index)
        sides = [(weak, ""), (strong, "" if strong in ("none", "path") else "one")]
    return [side for side in dict.fromkeys(sides) if side[0]]


def _decode(decoder: Decoder, role: str, kind: str, matters: pd.Series | bool = True) -> pd.Series:
    """Return each row's meaning. A few unknown values are left out, and many are a question."""
    layer, meanings = decoder.layer, decoder.decode(role)
    decides = ~layer.read_text(role).map(is_blank) & matters
    if role == kind:
        decoder.ask(role, decides.to_numpy(), layer.read_text("name"))
    for question in decoder.questions if kind == "control" else ():
        for value in question.values:
            value.km = 0
    if problem := word_questions(layer.file, decoder.questions):
        raise StudyError(problem)
    what = f"a known {kind}, so those rows were not used. Add {write_flag(kind, 'VALUE')}"
    _warn_unread(layer, role, (meanings == "") & decides, what, decoder.report)
    return meanings


def _read_statuses(layer: Layer) -> pd.Series:
    """Return "unbuilt", "gone", or "" for what is there today."""
    name = spell_words(layer.roles.get("status", ""))

    def read(cell: str) -> str:
        word = spell_words(cell)
        is_flag = re.search(r"exist|built|active|installed|propos|planned|removed", name)
        if is_flag and word in YES | {"1"}:
            word = name
        elif is_flag and word in NO | {"0"}:
            return "" if re.search(f"{words.NOT_YET}|{words.GONE}", name) else "unbuilt"
        if re.search(words.GONE, word):
            return "gone"
        if re.match(r"exist|built|complete", word):
            return ""
        is_coming = re.search(f"{words.NOT_YET}|{codes.UNBUILT}|recommend|concept|progress", word)
        return "unbuilt" if is_coming or (word == "p" and has_e) else ""

    cells = layer.read_text("status")
    has_e = cells.str.lower().eq("e").any()  # E and P: existing and proposed
    return cells.map({cell: read(cell) for cell in cells.unique()})


def _read_directions(layer: Layer, report: Report) -> pd.Series:
    cells = layer.read_text("direction")
    found = cells.map({cell: words.read_direction(cell) for cell in cells.unique()})
    _warn_unread(layer, "direction", found.isna(), "a direction, and was read as just one", report)
    if layer.input == "bikeways" and "side" in spell_words(layer.roles.get("direction", "")):
        return found.fillna("one").mask(found != "", "one")  # the north side is not northbound
    return found.fillna("one")


def _warn_unread(layer: Layer, role: str, unread: pd.Series, what: str, report: Report) -> None:
    cells = layer.read_text(role)[unread]
    cells = cells[[not is_blank(cell) and cell.strip("0-") != "" for cell in cells]]
    if len(cells):
        report.warn(
            f"{layer.file}: in {write_count(len(cells), 'row')}, '{layer.roles[role]}' "
            f"({name_values(cells.unique().tolist())}) is not {what}."
        )
