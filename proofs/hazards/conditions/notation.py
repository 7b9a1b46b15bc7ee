"""Notation that has a second likely meaning, besides the one in which it is read.

A file keeps the meaning that it has always had, so these forms are accepted. Each function gives a
remark that says how the text is read and how to write either meaning, or "" if the text is clear.
"""

import ast
import re
from collections.abc import Sequence

from proofs.hazards.conditions import tree
from proofs.hazards.conditions.syntax import Syntax
from proofs.hazards.conditions.units import Measure
from proofs.model.errors import quoted
from proofs.model.values import CLOCK

_ORDERS = (ast.Lt, ast.LtE, ast.Gt, ast.GtE)
_SMALL_UNITS = ("", "m", "mm", "s", "ms")  # those of which one may well mean thousands


def of_number(syntax: Syntax, node: ast.expr) -> str:
    """Returns a remark on a number such as 1.500, which in Italian is one thousand five hundred."""
    words, unit = syntax.words(node), syntax.unit_of(node)
    digits = words.removesuffix(unit)
    if unit.strip().lower() not in _SMALL_UNITS or not re.fullmatch(r"[1-9]\d?\.\d\d0", digits):
        return ""
    small, large = digits.rstrip("0").rstrip(".") + unit, digits.replace(".", "") + unit
    return f"{quoted(words)} is read as {small}, and not as {large}. Write one of these."


def of_values(syntax: Syntax, left: ast.expr, right: ast.expr) -> str:
    """Returns a remark on amounts after `in` that look like a range or a decimal number."""
    name, words = syntax.words(left), quoted(syntax.words(right))
    items = right.elts if isinstance(right, ast.Tuple | ast.List | ast.Set) else [right]
    match items:
        case [low, high] if isinstance(right, ast.List):
            a, b = syntax.words(low), syntax.words(high)
            return (
                f"{words} is read as two values, and not as a range. For a range write "
                f"{a} <= {name} <= {b}, and for the two values {name} in ({a}, {b})."
            )
        case [ast.BinOp(ast.Constant() as low, ast.Sub(), ast.Constant() as high)]:
            a, b = syntax.words(low), syntax.words(high)
            return (
                f"{words} is read as a subtraction, and not as a range. For a range write "
                f"{a} <= {name} <= {b}."
            )
    if re.search(r"(?<![\w.])\d+,\d", syntax.words(right)):
        return (
            f"each comma in {words} is read as the end of a value, and not as a decimal comma. "
            "Write a decimal point, as in 2.5, or put a space after the comma."
        )
    return ""


def of_chain(syntax: Syntax, node: ast.Compare, links: Sequence[tree.Formula]) -> str:
    """Returns a remark on a chain of comparisons that may not mean what it seems to.

    `v > 0 == TF` does not mean `(v > 0) == TF`, and `"22:00" < Ora < "06:00"` does not mean the
    night.
    """
    words = quoted(syntax.words(node))
    if all(isinstance(op, _ORDERS) for op in node.ops):
        return _of_night(words, links) if re.search(r"\d:\d\d", syntax.words(node)) else ""
    flags = (n for link in links for n in tree.walk(link) if _is_about_truth(n))
    if all(isinstance(op, ast.Eq) for op in node.ops) and not any(flags):
        return ""
    return (
        f"{words} is read as a chain, in which each side is compared with the next. "
        "Write and between the comparisons, or put brackets round the one that is a condition."
    )


def _is_about_truth(node: tree.Formula | tree.Amount) -> bool:
    return isinstance(node, tree.Alike) or (isinstance(node, tree.Reading) and node.is_bool)


def _of_night(words: str, links: Sequence[tree.Formula]) -> str:
    bounds = [link for link in links if isinstance(link, tree.Compare)]
    lows = [link.left.value for link in bounds if isinstance(link.left, tree.Number)]
    highs = [link.right.value for link in bounds if isinstance(link.right, tree.Number)]
    if not lows or not highs or max(lows) <= min(highs):
        return ""
    return f"{words} is never true, as it does not run over midnight. Join its two ends with or."


def of_neighbours(measures: Sequence[Measure]) -> str:
    """Returns a remark on a bare number beside a time of day. It counts seconds, not hours."""
    bare = [each.constant for each in measures if each.unit is None and each.constant]
    if not bare or all(each.unit != CLOCK for each in measures):
        return ""
    number = f"{float(abs(bare[0])):.15g}" if abs(bare[0]) < 10**15 else "the number"
    return (
        f"{number} beside a time of day is read as seconds, and not as hours or minutes. "
        'Write a time of day in quotes, as in "22:00", and a span with its unit, as in 30 min.'
    )


def of_duration(function: str, words: str, measure: Measure) -> str:
    """Returns a remark on a bare whole number as a duration. It counts seconds, not cycles."""
    if measure.unit is not None or not measure.constant or measure.constant % 1:
        return ""
    reading = "is read as seconds, and not as cycles"
    return f"{quoted(words)} in {function} {reading}. Give it its unit, s."
