"""Working out spreadsheet formulas, so that the engine and the workbook share one set of sums.

A formula has names, numbers, + - * / ^, one of < <= > >=, and IF, MIN and MAX. It has no leading
minus, which spreadsheets bind more tightly than Python does. Formulas come only from `sums.py`.
"""

import ast
import operator
import re
from collections.abc import Callable, Mapping
from functools import cache

NAME = re.compile(r"\b[a-z][a-z_]*\b")
FUNCTIONS: dict[str, Callable[..., float]] = {"MIN": min, "MAX": max}
OPERATORS: dict[type, Callable[[float, float], float]] = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.Div: operator.truediv,
    ast.Pow: operator.pow,
    ast.Lt: operator.lt,
    ast.LtE: operator.le,
    ast.Gt: operator.gt,
    ast.GtE: operator.ge,
}


def evaluate(formula: str, known: Mapping[str, float]) -> float:
    def visit(node: ast.expr) -> float:
        match node:
            case ast.Constant(int() | float() as number):
                return number
            case ast.Name(name):
                return known[name]
            case ast.BinOp(left, sign, right):
                return OPERATORS[type(sign)](visit(left), visit(right))
            case ast.Compare(left, [test], [right]):
                return OPERATORS[type(test)](visit(left), visit(right))
            case ast.Call(ast.Name("IF"), [condition, then, otherwise]):
                return visit(then if visit(condition) else otherwise)
            case ast.Call(ast.Name(name), arguments):
                return FUNCTIONS[name](*map(visit, arguments))
        raise ValueError(f"A spreadsheet would not read this as Python does: {formula}")

    return float(visit(_parse(formula))) + 0.0  # never -0


def rename(formula: str, names: Mapping[str, str]) -> str:
    """Put cells' addresses, or other names, in place of some of a formula's names."""
    return NAME.sub(lambda found: names.get(found[0], found[0]), formula)


@cache
def _parse(formula: str) -> ast.expr:
    return ast.parse(formula.replace("^", "**"), mode="eval").body
