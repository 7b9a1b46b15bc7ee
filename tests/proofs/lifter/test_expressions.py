"""Generated Python must mean the same to Python, to Z3 and to the generated stepper."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from proofs.lifter.calls import Calls
from proofs.lifter.source import function_tree
from proofs.lifter.symbols import Scalar
from proofs.model import terms
from proofs.model.codegen import Program
from proofs.model.errors import LiftError
from proofs.model.signals import Domain, Signal
from proofs.model.system import System
from proofs.solver import products
from proofs.solver.solver import Solver


def numbers(depth):
    plain = st.sampled_from(["x", "y", "z"]) | st.integers(-7, 7).map("({})".format)
    if depth == 0:
        return plain
    n, c = numbers(depth - 1), conditions(depth - 1)
    return st.one_of(
        plain,
        st.builds("({} {} {})".format, n, st.sampled_from(["+", "-", "*", "//", "%"]), n),
        st.builds("{}({}, {})".format, st.sampled_from(["min", "max"]), n, n),
        st.builds("{}({})".format, st.sampled_from(["abs", "-"]), n),
        st.builds("({} if {} else {})".format, n, c, n),
    )


def conditions(depth):
    n, op = numbers(depth), st.sampled_from(["<", "<=", ">", ">=", "==", "!="])
    plain = st.builds("({} {} {})".format, n, op, n)
    if depth == 0:
        return plain | st.sampled_from(["True", "False"])
    c = conditions(depth - 1)
    return st.one_of(
        plain,
        st.builds("({} {} {} {} {})".format, n, op, n, op, n),
        st.builds("({} {} {})".format, c, st.sampled_from(["and", "or", "==", "!="]), c),
        st.builds("(not {})".format, c),
        st.builds("({} {} ({}, {}))".format, n, st.sampled_from(["in", "not in"]), n, n),
    )


def statements(depth):
    n = numbers(1)
    plain = st.one_of(
        st.builds(
            "{} {} {}".format, st.sampled_from("xyz"), st.sampled_from(["=", "+=", "//="]), n
        ),
        st.builds("x, y = {}, {}".format, n, n),
        st.builds("return {}".format, n),
    )
    if depth == 0:
        return plain
    body = st.lists(statements(depth - 1), min_size=1, max_size=2).map(indented)
    cases = st.builds("case 0 | 1:\n{}\ncase -2:\n{}".format, body, body).map(
        lambda c: indented([c])
    )
    return st.one_of(
        plain,
        st.builds("if {}:\n{}".format, conditions(1), body),
        st.builds("if {}:\n{}\nelse:\n{}".format, conditions(1), body, body),
        st.builds("match {}:\n{}".format, n, cases),
    )


def indented(parts):
    return "\n".join("    " + line for part in parts for line in part.splitlines())


def agree(function, points, *, solve=True):
    lifter = Calls(None, function_tree)
    unknowns = [terms.var(name, False) for name in "xyz"]
    result = lifter.apply(function, [Scalar(unknown, int) for unknown in unknowns], {}).term
    safe = terms.and_(*(clause.term for clause in lifter.divisors))
    system = System({name: Signal(name, (), Domain(), 0) for name in "xyz"}, {}, {}, {}, ())
    step, solver = Program(system, [safe, result]).start({}), Solver()
    solver.mention(safe, result)
    for point in points:
        answers = [step(point)]
        if solve:
            assert solver.check(*map(terms.eq, unknowns, map(terms.number, point)))
            answers.append(solver.values([safe, result]))
        for is_safe, value in answers:
            try:
                assert (is_safe, value) == (True, function(*point))
            except ZeroDivisionError:
                assert not is_safe


POINTS = st.lists(st.tuples(*[st.integers(-9, 9)] * 3), min_size=4, max_size=4)


@settings(max_examples=200)
@given(numbers(3) | conditions(2), POINTS)
def test_expressions_agree(module_from, expression, points):
    agree(module_from(f"def f(x, y, z):\n    return {expression}\n").f, points)


@settings(max_examples=120)
@given(st.lists(statements(2), min_size=1, max_size=3), POINTS)
def test_statements_agree(module_from, body, points):
    text = f"def f(x, y, z):\n{indented([*body, 'return x + 10 * y + 100 * z'])}\n"
    agree(module_from(text).f, points)


TABLES = """
ROW = (4, -1, 0)
PAIRS = ((1, 2), (-2, 0), (0, 3))
MAP = {-1: 5, 0: -3, 2: 1}
RAGGED = {0: (1,), 1: (), 2: (3, -2, 0)}
NESTED = {0: {1: 7}, 2: {0: -1, 1: 2}}
GRID = {(0, 1): 3, (1, 1): -2, (1, 0): 6}
"""
EVERY_POINT = [(x, y, z) for x in range(-4, 5) for y in (-1, 0, 1, 2) for z in (0, 3)]
LOOPS = st.sampled_from(
    [
        "y in ROW",
        "y in MAP",
        "y in MAP.values()",
        "y, z in MAP.items()",
        "y, z in PAIRS",
        "z, (y, _) in enumerate(PAIRS)",
        "y, z in zip(ROW, MAP)",
        "y in range(1, 6, 2)",
        "y in RAGGED.get(x, (2, 2))",
        "y in (x, z)",
    ]
)


def rounds(depth, *, inside):
    """Statements with loops. Only `inside` one may they break or continue."""
    test = st.sampled_from(["x < y", "y == 0", "x + y > z", "z != x", "x in MAP"]) | st.builds(
        "{}(y {} x for {}{})".format,
        st.sampled_from(["any", "all"]),
        st.sampled_from(["<", "!=", "// z <"]),
        LOOPS,
        st.sampled_from(["", " if y > 0", " for z in RAGGED.get(y, ROW) if z != 3"]),
    )
    plain = st.sampled_from(
        ["x += y", "z = 2 * z - x", "x = MAP.get(y, x)", "x, z = z, x", "return x - y", "x //= y"]
        + ["break", "continue"] * 2 * inside
    )
    if depth == 0:
        return plain

    def body(inside):
        return st.lists(rounds(depth - 1, inside=inside), min_size=1, max_size=3).map(indented)

    return st.one_of(
        plain,
        st.builds("if {}:\n{}".format, test, body(inside)),
        st.builds("if {}:\n{}\nelse:\n{}".format, test, body(inside), body(inside)),
        *[st.builds("for {}:\n{}".format, LOOPS, body(True))] * (depth > 1),
        *[st.builds("for {}:\n{}\nelse:\n{}".format, LOOPS, body(True), body(False))] * (depth > 1),
    )


def with_tables(module_from, *body):
    return module_from(f"{TABLES}\ndef f(x, y, z):\n{indented(body)}\n").f


@settings(max_examples=60)
@given(LOOPS, st.lists(rounds(2, inside=True), min_size=1, max_size=3), rounds(2, inside=False))
def test_loops_agree(module_from, loop, body, rest):
    parts = f"for {loop}:\n{indented(body)}", rest, "return x + 10 * y + 100 * z"
    agree(with_tables(module_from, *parts), EVERY_POINT, solve=False)


@pytest.mark.parametrize(
    "look_up",
    [
        "MAP[x] if x in MAP else 9",
        "MAP[x + y] if x + y in MAP.keys() else len(MAP)",
        "MAP[-1 if x > y else 2]",
        "ROW[x] if 0 <= x < len(ROW) else 9",
        "ROW[x] if -3 <= x <= 2 else 9",
        "ROW[x % 3] + ROW[-1]",
        "ROW[max(0, min(x, 2))]",
        "PAIRS[x % 3][y % 2]",
        "NESTED[x][y] if x in NESTED and y in NESTED[x] else 9",
        "NESTED.get(x, MAP).get(y, z)",
        "GRID[x, y] if (x, y) in GRID else GRID.get((y, x), 9)",
        "len(RAGGED.get(x, ROW))",
        "y in RAGGED.get(x, ROW)",
        "{True: x, False: y}[x < z]",
        "all(MAP[n] > y for n in (x, z) if n in MAP)",
        "any((x > 0, y > 0)) != all((x > 0, z > 0))",
    ],
)
def test_look_ups_agree(module_from, look_up):
    agree(with_tables(module_from, f"return {look_up}"), EVERY_POINT)


def test_a_search_leaves_what_it_found_or_what_its_else_gives(module_from):
    search = "for a, b in PAIRS:\n    if a == x:\n        found = b\n        break"
    function = with_tables(module_from, search, "else:\n    found = y", "return 10 * found + a")
    agree(function, EVERY_POINT)


KEYS = st.sampled_from(
    ["x", "x + 1", "x % 3", "x % 4", "min(x, 2)", "(x if y > 0 else 2)", "abs(x)"]
)
GUARDS = st.one_of(
    st.builds(
        "{} {} {}".format, KEYS, st.sampled_from(["<", ">=", "==", "!="]), st.integers(-3, 3)
    ),
    st.builds("{} {} {}".format, KEYS, st.sampled_from(["in", "not in"]), st.just("MAP")),
    st.sampled_from(["y > 0", "x == y", "0 <= x < 3"]),
)


@settings(max_examples=100)
@given(st.sampled_from(["MAP", "ROW"]), KEYS, GUARDS, st.sampled_from(["and", "or"]), GUARDS)
def test_a_look_up_that_is_accepted_never_misses(module_from, table, key, one, join, other):
    function = with_tables(module_from, f"return {table}[{key}] if {one} {join} {other} else 9")
    try:
        agree(function, EVERY_POINT, solve=False)
    except LiftError as refusal:
        assert "no entry for" in str(refusal) or "may lie outside" in str(refusal)


@pytest.mark.parametrize("operator", ["//", "%"])
def test_division_rounds_as_python_does_for_every_sign(module_from, operator):
    function = module_from(f"def f(x, y, z):\n    return x {operator} y\n").f
    agree(function, [(x, y, 0) for x in (-7, -6, 0, 6, 7) for y in (-3, -1, 0, 1, 3)])


@pytest.mark.parametrize("op", ["*", "div"])
def test_what_is_assumed_of_a_product_or_quotient_is_true(op):
    a, b, pick = terms.var("a", False), terms.var("b", False), terms.var("pick", True)
    for second in (b, terms.ite(pick, terms.number(-3), b)):
        term = terms.BUILD[op](a, second)
        assert not Solver().check(terms.not_(products.facts(term, term)))
