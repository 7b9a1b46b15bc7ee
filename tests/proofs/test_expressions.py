"""Generated Python must mean the same to Python, to Z3 and to the generated stepper."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from proofs.engine.solving import nonlinear
from proofs.engine.solving.solver import Solver
from proofs.model import terms
from proofs.model.codegen import Program
from proofs.model.lifter.calls import Calls
from proofs.model.lifter.source import function_tree
from proofs.model.lifter.symbols import Scalar
from proofs.model.signals import Domain, Signal
from proofs.model.system import System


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


def agree(function, points):
    lifter = Calls(None, function_tree)
    unknowns = [terms.var(name, False) for name in "xyz"]
    result = lifter.apply(function, [Scalar(unknown, int) for unknown in unknowns], {}).term
    safe = terms.and_(*(clause.term for clause in lifter.divisors))
    system = System({name: Signal(name, (), Domain(), 0) for name in "xyz"}, {}, {}, {}, ())
    step, solver = Program(system, [safe, result]).start({}), Solver()
    solver.mention(safe, result)
    for point in points:
        assert solver.check(*map(terms.eq, unknowns, map(terms.number, point)))
        for is_safe, value in (solver.values([safe, result]), step(point)):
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


@pytest.mark.parametrize("operator", ["//", "%"])
def test_division_rounds_as_python_does_for_every_sign(module_from, operator):
    function = module_from(f"def f(x, y, z):\n    return x {operator} y\n").f
    agree(function, [(x, y, 0) for x in (-7, -6, 0, 6, 7) for y in (-3, -1, 0, 1, 3)])


@pytest.mark.parametrize("op", ["*", "div"])
def test_what_is_assumed_of_a_product_or_quotient_is_true(op):
    a, b, pick = terms.var("a", False), terms.var("b", False), terms.var("pick", True)
    for second in (b, terms.ite(pick, terms.number(-3), b)):
        term = terms.BUILD[op](a, second)
        assert not Solver().check(terms.not_(nonlinear.facts(term, term)))
