"""The parts of Python 2, which Jython speaks, that a risk function is likely to lean on."""

import ast
import math
import re
import sys
from typing import Any

PRINT_STATEMENT = re.compile(r"^((?:.*:)?\s*)print\s+([^(=\s].*?)(\s+#[^'\"]*)?$")
OLD_NAMES = {"xrange": range, "unicode": str, "basestring": str, "long": int}


def parse(text: str, name: str, dialect: str, namespace: dict[str, Any]) -> ast.Module:
    """Arithmetic changes only for a file known to be Jython. The rest would fail in Python 3 anyway."""
    namespace.update(OLD_NAMES)
    tree = parse_with_print(text, name)
    if dialect != "jython":
        return tree
    namespace.update(round=round_away, _divide=divide)
    imports = [node for node in tree.body if isinstance(node, ast.ImportFrom) and node.module == "__future__"]
    if any(alias.name == "division" for node in imports for alias in node.names):
        return tree
    changed: ast.Module = ast.fix_missing_locations(OldDivision(name).visit(tree))
    return changed


def parse_with_print(text: str, name: str) -> ast.Module:
    lines = text.split("\n")
    while True:
        try:
            return ast.parse("\n".join(lines), name)
        except TabError:
            if not any("\t" in line for line in lines):
                raise
            lines = [line.expandtabs() for line in lines]
        except SyntaxError as error:
            at = min(error.lineno or 1, len(lines)) - 1
            lines[at], changed = PRINT_STATEMENT.subn(r"\1print(\2)", lines[at].rstrip())
            if not changed:
                raise


def round_away(number: float, digits: int = 0) -> float:
    """Python 3 rounds an exact tie to the even side, and Python 2 away from zero."""
    return round(
        math.nextafter(number, math.copysign(math.inf, number)) if is_tie(number, digits) else float(number),
        digits,
    )


def is_tie(number: float, digits: int) -> bool:
    if not math.isfinite(number):
        return False
    top, bottom = float(number).as_integer_ratio()
    top, bottom = top * 10 ** max(digits, 0), bottom * 10 ** max(-digits, 0)
    return bool(2 * (top % bottom) == bottom)


def divide(left: Any, right: Any, place: str) -> Any:
    if not (isinstance(left, int) and isinstance(right, int)):
        return left / right
    if left % right:
        sys.stderr.write(f"{place}: '/' on two integers drops the fraction, as it does in Jython.\n")
    return left // right


class OldDivision(ast.NodeTransformer):
    def __init__(self, name: str) -> None:
        self.name = name

    def quotient(self, node: ast.BinOp | ast.AugAssign, left: ast.expr, right: ast.expr) -> ast.expr:
        place = ast.Constant(f"{self.name}, line {node.lineno}")
        return ast.copy_location(ast.Call(ast.Name("_divide", ast.Load()), [left, right, place], []), node)

    def visit_BinOp(self, node: ast.BinOp) -> ast.AST:
        self.generic_visit(node)
        return self.quotient(node, node.left, node.right) if isinstance(node.op, ast.Div) else node

    def visit_AugAssign(self, node: ast.AugAssign) -> ast.AST:
        self.generic_visit(node)
        if not isinstance(node.op, ast.Div):
            return node
        current = ast.parse(ast.unparse(node.target), mode="eval").body
        return ast.copy_location(ast.Assign([node.target], self.quotient(node, current, node.value)), node)
