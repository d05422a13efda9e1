"""Finding the column of a projects file that holds their costs."""

import re

from lanewise.study.sheets.cells import spell_name
from lanewise.study.sheets.money import parse_money
from lanewise.study.sheets.tables import Table

COST = re.compile(r"cost|kosten|(?<![a-z])(cout|custo|coste|price|capex|presupuesto|montant)")
BUDGET = re.compile(r"budget|estimate(?!d)|funding|investment")
NOT_A_COST = re.compile(
    r"(?<![a-z])(year|yr|date|length|code|source|status|time|id)(?![a-z])|compl"
)
RATE = re.compile(
    r"(?<![a-z])(per|unit|je|pro|ratio|benefit|score|rank|pct|km|mile|mi|ft)(?![a-z])"
)


def rank_costs(table: Table) -> tuple[list[str], dict[str, str]]:
    """Return the columns that could be the cost, best first, and why others are not."""
    ranks, passed_over = {}, {}
    for column in table.rows.columns:
        name = spell_name(column)
        cells = [cell for cell in table.rows[column].unique().tolist() if re.search(r"\d", cell)]
        is_named = COST.search(name) or BUDGET.search(name)
        sample = cells[: 500 if is_named else 20]
        sums = [money for cell in sample if len(cell) < 60 and (money := parse_money(cell))]
        has_signs = 2 * sum(money.currency is not None for money in sums) > len(sample)
        is_other = NOT_A_COST.search(name) and not has_signs
        if not (is_named or has_signs) or (is_other and not COST.search(name)):
            continue
        if is_other:
            passed_over[column] = "not a cost, going by its name"
        elif RATE.search(name) or re.search(r"/\s*(k?m|mi|ft)\b", column):
            passed_over[column] = "a rate or a score, not a project's cost"
        elif not sums:
            passed_over[column] = "not in sums of money"
        else:
            is_whole = re.fullmatch(r"cost|kosten|cout|costo|custo", name) or re.search(
                r"total|gesamt", name
            )
            is_running = re.search(r"maint|annual|operat", name)
            ranks[column] = (not is_named, bool(is_running), not COST.search(name), not is_whole)
    return sorted(ranks, key=ranks.__getitem__), passed_over
