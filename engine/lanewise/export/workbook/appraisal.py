"""The appraisal's sheets: `appraisal`, `parameters`, and the years of each case.

Each parameter's cell has the parameter's name, and each line of `appraisal` has its name and its
case, such as `new_km_low`. Shaded cells are inputs. All other figures are formulas.
"""

from collections.abc import Iterator, Mapping
from string import ascii_uppercase
from typing import Any

from lanewise.analysis.appraisal.formulas import rename
from lanewise.analysis.appraisal.parameters import MONEY, MOST_YEARS
from lanewise.analysis.appraisal.sums import (
    BENEFITS,
    CASES,
    COSTS,
    FACTORS,
    INPUTS,
    LINES,
    RESULTS,
    STEPS,
    Sums,
    work_out,
)
from lanewise.export.workbook.book import Book, Figure, Heading

Json = dict[str, Any]
Rows = Iterator[list[Any]]

YEARLY = (*FACTORS, *BENEFITS, *COSTS)
COLUMNS = dict(zip(["year", *(line.name for line in YEARLY)], ascii_uppercase, strict=False))
SECTIONS = {
    "Results": RESULTS,
    "Benefits, in present values": BENEFITS,
    "Costs, in present values": COSTS,
    "Steps": STEPS,
    "Inputs from the plan": INPUTS,
}
WHOLE, FINE = "#,##0", "#,##0.000"
YOURS = "Changed for this study"


def add_appraisal(book: Book, found: Json) -> None:
    """`found` is what `appraise_plan` returned."""
    values = {row["name"]: row["value"] for row in found["parameters"]}
    sums = {
        case: work_out(case, {name: line[case] for name, line in found["lines"].items()}, values)
        for case in CASES
    }
    book.add_sheet("appraisal", _list_lines(found), (78, 16, 16, 16, 15, 22))
    book.add_sheet("parameters", _list_parameters(found), (40, 15, 16, 13, 13, 22, 90))
    for case in CASES:
        book.add_sheet(f"years_{case}", _list_years(case, sums[case]), (7, *[14] * len(YEARLY)))


def _list_lines(found: Json) -> Rows:
    yield list(map(Heading, ("Benefits and costs", *map(str.title, CASES), "Unit", "Name")))
    yield [found["disclaimer"]]
    for title, lines in SECTIONS.items():
        yield [Heading(title)]
        for line in lines:
            own, figures = found["lines"][line.name], []
            is_large = max(abs(own[case]) for case in CASES) >= 100
            pattern = WHOLE if is_large or line.unit.startswith(MONEY) else FINE
            for case in CASES:
                formula, column = rename(line.formula, _name_lines(case)), COLUMNS.get(line.name)
                if column:
                    formula = f"SUM(years_{case}!{column}2:{column}{MOST_YEARS + 2})"
                shown = "0" if line.name == "cost_year" else pattern
                name = f"{line.name}_{case}"
                figures.append(Figure(own[case], formula, name, shown, editable=not formula))
            yield [line.label, *figures, own["unit"], line.name]
        if lines is RESULTS:
            yield _span_ratios(found["benefit_cost_ratio"])
        yield []
    yield [Heading("Notes, as exported. They do not follow changes to the shaded cells.")]
    assumed = (f"{case.title()}: {found['cases'][case]['assumes']}" for case in CASES)
    for sentence in (*found["warnings"], *found["demand"]["sentences"], *assumed, *found["notes"]):
        yield [sentence]


def _span_ratios(ratio: Json) -> list[Any]:
    names = [f"benefit_cost_ratio_{case}" for case in CASES]
    formulas = (f"MIN({','.join(names)})", names[1], f"MAX({','.join(names)})")
    figures = (Figure(ratio[c], f, pattern=FINE) for c, f in zip(CASES, formulas, strict=True))
    return ["Its range: the least case, the middle case and the greatest", *figures]


def _list_parameters(found: Json) -> Rows:
    yield list(map(Heading, ("Parameter", "Value", "Unit", "uk", "us", "Name", "Source")))
    column, group = {"uk": "D", "us": "E"}[found["values"]], None
    is_converted = any(p["name"] == "exchange_rate" and p["used"] for p in found["parameters"])
    row = 1
    for own in found["parameters"]:
        if own["group"] != group:
            row += 1
            yield [Heading(group := own["group"])]
        row += 1
        follows_rate = is_converted and found["priced"] and own["is_money"] and not own["changed"]
        formula = f"{column}{row}*exchange_rate" if follows_rate else ""
        pattern = WHOLE if own["is_money"] and own["value"] >= 1000 else "General"
        value = Figure(own["value"], formula, own["name"], pattern, editable=True)
        usual = (Figure(own[key], pattern=pattern) for key in ("uk", "us"))
        source = YOURS if own["changed"] else own["source"]
        yield [own["label"], value, own["unit"], *usual, own["name"], source]


def _list_years(case: str, sums: Sums) -> Rows:
    yield list(map(Heading, ("Year", *(line.label for line in YEARLY))))
    for year, figures in enumerate(sums.years):
        names = {**_name_lines(case), **{key: f"{at}{year + 2}" for key, at in COLUMNS.items()}}
        yield [
            year,
            *(
                Figure(figures[line.name], rename(line.formula, names), pattern=pattern)
                for line in YEARLY
                for pattern in [FINE if line in FACTORS[1:] else WHOLE]
            ),
        ]


def _name_lines(case: str) -> Mapping[str, str]:
    return {name: f"{name}_{case}" for name in ("collision_cut", *(line.name for line in LINES))}
