"""Finding the table in a sheet: below its titles, and without its totals and footnotes."""

import re
from collections.abc import Collection
from math import isclose

from lanewise.errors import StudyError
from lanewise.study.sheets.cells import NO_VALUE, is_number, loosen_name, spell_number

Row = tuple[int, list[str]]  # the line's number in the file, and its cells

TOTAL = re.compile(
    r"(grand |sub-?)?(totals?|totale|totaal|totalt|sum|summe|suma|soma|gesamt\w*|insgesamt"
    r"|zusammen|razem|ensemble|итого|合計|合计)\b",
    re.IGNORECASE,
)
LINE = re.compile(r"(SRID=\d+;)?(MULTI)?LINESTRING\s*[ZM]*\s*\(", re.IGNORECASE)
TOP = 60  # rows searched for the header


def find_table(
    rows: list[Row], file: str, expected: Collection[str]
) -> tuple[list[str], list[Row], list[str]]:
    """Return the column names, the data rows, and a sentence for each kind of row left out."""
    at = _find_header(rows, expected)
    line, header = rows[at]
    if not expected and _is_data(header):
        raise StudyError(f"{file}, row {line}: there is no header. Add a row of column names.")
    body = _fit_rows(rows[at + 1 :], header, file)
    labels = 0
    while labels < min(3, len(body) - 1) and _is_second_header(body[labels][1], body[labels + 1 :]):
        labels += 1
    end = len(body)
    while end > labels + 1 and len(header) > 1 and _is_footnote(body[end - 1][1]):
        end -= 1
    data = body[labels:end]
    repeats = {number for number, cells in data if cells == header}
    totals = _find_totals(data)
    left_out = {
        "titles": [number for number, _ in rows[:at]],
        "further headers": [number for number, _ in body[:labels]] + sorted(repeats),
        "totals": sorted(totals),
        "footnotes": [number for number, _ in body[end:]],
    }
    notes = [describe_rows(file, lines, what) for what, lines in left_out.items() if lines]
    # A blank header cell is often the lower half of a merged one.
    above = [cells for _, cells in reversed(rows[:at]) if sum(map(bool, cells)) > 1]
    names = [
        name or next((cells[i] for cells in above if cells[i : i + 1] not in ([], [""])), "")
        for i, name in enumerate(header)
    ]
    skipped = repeats | totals
    return names, [row for row in data if row[0] not in skipped], notes


def describe_rows(file: str, lines: list[int], what: str) -> str:
    """Say which rows of a file were left out, and as what."""
    listed = ", ".join(map(str, lines[:10])) + (" and more" if len(lines) > 10 else "")
    return f"{file}: left out row{'s' * (len(lines) > 1)} {listed} ({what})."


def _find_header(rows: list[Row], expected: Collection[str]) -> int:
    wanted = {loosen_name(name) for name in expected}
    hits = [len(wanted & {loosen_name(cell) for cell in cells}) for _, cells in rows[:TOP]]
    if max(hits):
        return hits.index(max(hits))
    sample = [cells for _, cells in rows[: 4 * TOP]]
    data = [cells for cells in sample if _is_data(cells)] or sample
    used = [
        i
        for i in range(max(map(len, data)))
        if sum(len(cells) > i and cells[i] != "" for cells in data) > len(data) / 2
    ]
    needed = used[1:] if len(used) > 2 else used  # the ids' column may go unnamed
    for at, cells in enumerate(sample[:TOP]):
        if sum(len(cells) > i and cells[i] != "" for i in needed) >= 0.8 * len(needed):
            return at - 1 if at and _is_data(cells) else at
    return 0


def _is_data(cells: list[str]) -> bool:
    """Headers are words, or years."""
    values = [
        cell
        for cell in cells
        if (is_number(cell) and not re.fullmatch(r"(19|20)\d\d", cell)) or cell.endswith("))")
    ]
    return len(values) >= max(1, sum(map(bool, cells)) / 3)


def _fit_rows(rows: list[Row], header: list[str], file: str) -> list[Row]:
    width = len(header)
    fitted = []
    for line, cells in rows:
        if len(cells) != width:
            if any(cells[width:]):
                if any(map(is_number, cells)) or line != rows[-1][0]:
                    raise StudyError(
                        f"{file}, row {line}: there are {len(cells)} cells but {width} column "
                        "names. Put quotes around cells that hold the separator, or name the "
                        "extra column."
                    )
                cells = [" ".join(cells)]  # a footnote with commas in it
            cells = (cells + [""] * width)[:width]
        fitted.append((line, cells))
    return fitted


def _is_second_header(cells: list[str], below: list[Row]) -> bool:
    """Words above columns of numbers. One such word alone could be a typing error."""
    if all(re.fullmatch(r"[-–—=]*", cell) for cell in cells):  # a rule, or units for no column
        return True
    sample = [row for _, row in below[:50]]
    counted = [
        cell
        for i, cell in enumerate(cells)
        if cell.casefold() not in NO_VALUE
        and sum(is_number(row[i]) for row in sample) > len(sample) / 2
    ]
    if not counted or any(map(is_number, counted)):
        return False
    coded = sum(bool(re.search(r"\d", row[0])) for row in sample) > len(sample) / 2
    return len(counted) > 1 or not cells[0] or (coded and not re.search(r"\d", cells[0]))


def _is_footnote(cells: list[str]) -> bool:
    filled = [cell for cell in cells if cell]
    wordy = " " in cells[0] or cells[0].endswith(":") or cells[0].startswith(("#", "*", "_", "©"))
    has_value = any(map(is_number, filled)) or _has_line(cells)
    return wordy and len(filled) <= max(1, len(cells) // 3) and not has_value


def _has_line(cells: list[str]) -> bool:
    """A row that draws a street is data, however few of its other cells are filled."""
    return any(LINE.match(cell) for cell in cells)


def _find_totals(rows: list[Row]) -> set[int]:
    """Rows labelled as totals, or with no label, that have gaps or add up as totals do."""
    suspects = {line: cells for line, cells in rows if TOTAL.match(cells[0])}
    if rows and not rows[-1][1][0]:
        suspects[rows[-1][0]] = rows[-1][1]
    suspects = {line: cells for line, cells in suspects.items() if not _has_line(cells)}
    if not suspects or len(suspects) > max(1, len(rows) / 3):
        return set()
    others = [cells for line, cells in rows if line not in suspects]
    columns = list(zip(*others, strict=True))
    always = [i for i, column in enumerate(columns) if all(column)]
    sums = [
        (i, mark, sum(float(spell_number(cell, mark) or 0) for cell in column))
        for i, column in enumerate(columns)
        for mark in ".,"
    ]
    totals = set()
    for line, cells in suspects.items():
        adds_up = len(others) > 1 and any(
            total and isclose(float(spell_number(cells[i], mark) or 0), total, rel_tol=1e-4)
            for i, mark, total in sums
        )
        labelled = TOTAL.match(next(cell for cell in cells if cell))
        if adds_up or (labelled and not all(cells[i] for i in always)):
            totals.add(line)
    return totals
