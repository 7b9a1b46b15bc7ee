"""Engines that lie get no verdict past the kernel. Each of its checks has a lie of its own."""

from dataclasses import replace

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from proofs.engines.contracts import Contracts
from proofs.engines.contracts.abstraction import Abstraction
from proofs.kernel import Kernel, Proof, Refutation, Undecided
from proofs.kernel.proposals import Counterexample, Invariant, Lemma
from proofs.model import terms
from proofs.model.evaluation import evaluate
from proofs.model.model import Variable, within
from proofs.model.problem import Problem
from proofs.model.signals import Signal, choice_of
from proofs.model.system import Feed
from proofs.model.terms import FALSE, ZERO, add, and_, eq, le, lt, mul, not_, number, or_, sub
from proofs.scheduler import Schedule, decide, decide_all
from proofs.solver import session
from proofs.solver.session import GaveUp, Session
from tests.effort import examples
from tests.proofs.kernel.systems import (
    COUNT,
    COUNTER,
    FREE,
    GO,
    LAST_S,
    LATE,
    LATER,
    LIMIT,
    NATURAL,
    S,
    X,
    at_most,
    constrained,
    decision,
    run,
)

IN_LIMIT, BELOW_4, STARTED = le(COUNT, LIMIT), at_most(COUNT, 3), lt(ZERO, COUNT)
AS_FLAG = terms.var("x", True)


def by_itself(goal, **hints):
    return Invariant(goal, (Lemma(goal, **hints),), (goal,))


# Every goal here is false. Each lie stands with the words with which the kernel refuses it.
FALSE_INVARIANTS = {
    "it fails initiation": (by_itself(STARTED), "its initiation fails"),
    "it fails consecution": (by_itself(BELOW_4), "its consecution fails"),
    "it does not imply the goal": (
        Invariant(BELOW_4, (Lemma(IN_LIMIT),), (IN_LIMIT,)),
        "its implication fails",
    ),
    "it takes a declared range for granted": (Invariant(BELOW_4), "its implication fails"),
    "the goal fails only at power-on": (
        by_itself(LATE, skips_power_on=True),
        "its initiation fails",
    ),
    "a lemma that skips power-on fails in the next cycle": (
        Invariant(
            or_(not_(LATE), LATER),
            (Lemma(LATER, 1, (LATE,), skips_power_on=True), Lemma(LATE, skips_power_on=True)),
            (LATER,),
        ),
        "its initiation fails",
    ),
    "a lemma leans on one that skips power-on, and fails in the next cycle": (
        Invariant(
            or_(not_(LATE), LATER),
            (Lemma(LATE, skips_power_on=True), Lemma(or_(not_(LATE), LATER), 1, (LATE,))),
            (or_(not_(LATE), LATER),),
        ),
        "its initiation fails",
    ),
    "the base of a k-induction fails in its middle": (
        by_itself(eq(LATE, LATER), depth=3),
        "its initiation fails",
    ),
    "a lemma is its own fact": (by_itself(BELOW_4, facts=(BELOW_4,)), "not proved before it"),
    "two lemmas are each other's facts": (
        Invariant(FALSE, (Lemma(GO, 0, facts=(FALSE,)), Lemma(FALSE, 0, facts=(GO,))), (FALSE,)),
        "not proved before it",
    ),
    "a fact is no lemma": (Invariant(BELOW_4, (), (FALSE,)), "not proved before it"),
    "a hypothesis is no lemma": (by_itself(BELOW_4, hypotheses=(FALSE,)), "not one of its lemmas"),
    "a hypothesis is used in the same cycle": (
        Invariant(GO, (Lemma(GO, 0, (GO,)),), (GO,)),
        "its implication fails",
    ),
    "the depth is negative": (by_itself(BELOW_4, depth=-1), "negative depth"),
    "a lemma reads a variable of its own": (
        Invariant(BELOW_4, (Lemma(terms.var("ghost", True)),)),
        "does not have",
    ),
    "a false equation is used to rewrite": (
        Invariant(BELOW_4, (Lemma(eq(COUNT, ZERO), rewrites=True),), (eq(COUNT, ZERO),)),
        "its consecution fails",
    ),
    "an order is used to rewrite": (
        Invariant(eq(COUNT, LIMIT), (Lemma(IN_LIMIT, rewrites=True),), (IN_LIMIT,)),
        "its implication fails",
    ),
    "two opaque terms are taken to be one": (
        Invariant(eq(X, S), opaque=(X, S)),
        "its implication fails",
    ),
    "an opaque term is taken not to change": (
        by_itself(or_(not_(LATE), eq(S, LAST_S)), opaque=(S,)),
        "its consecution fails",
    ),
    "a number is hidden as a flag": (
        Invariant(
            at_most(X, 1),
            (Lemma(at_most(AS_FLAG, 1), 0, opaque=(AS_FLAG,)),),
            (at_most(AS_FLAG, 1),),
        ),
        "mixes up flags and numbers",
    ),
    "a variable has another sort": (Invariant(BELOW_4, (Lemma(AS_FLAG),)), "mixes up"),
    "a number is an alternative": (Invariant(BELOW_4, (Lemma(or_(X, GO)),)), "mixes up"),
    "a flag is added": (Invariant(BELOW_4, (Lemma(at_most(add(X, GO), 1)),)), "mixes up"),
    "a flag equals a number": (Invariant(BELOW_4, (Lemma(eq(X, GO)),)), "mixes up"),
    "a choice has two sorts": (Invariant(BELOW_4, (Lemma(terms.ite(GO, LATE, X)),)), "mixes up"),
    "a number chooses": (Invariant(BELOW_4, (Lemma(terms.ite(X, LATE, GO)),)), "mixes up"),
    "a lemma is a number": (Invariant(BELOW_4, (Lemma(X),)), "no condition"),
    "a product is taken for something else": (
        Invariant(at_most(mul(X, S), 100)),
        "its implication fails",
    ),
}


@pytest.mark.parametrize("lie", FALSE_INVARIANTS)
def test_a_false_invariant_gives_no_proof(lie):
    invariant, words = FALSE_INVARIANTS[lie]
    assert isinstance(decide(FREE, invariant.goal), Refutation)
    found = decision(FREE, invariant.goal, invariant)
    assert isinstance(found, Undecided)
    assert words in found.cause


TRUE_INVARIANTS = {
    "induction": (FREE, by_itself(IN_LIMIT)),
    "an assumption": (FREE, Invariant(at_most(COUNT, 20), (Lemma(IN_LIMIT),), (IN_LIMIT,))),
    "the range of an input": (FREE, Invariant(at_most(X, 9))),
    "an input that never falls": (FREE, Invariant(le(LAST_S, S))),
    "a fixed parameter": (Problem(COUNTER, {"limit": 3}), by_itself(BELOW_4)),
    "a constraint": (constrained(not_(GO)), by_itself(not_(STARTED))),
    "an exact product": (FREE, Invariant(at_most(mul(X, LIMIT), 180))),
    "a lemma that skips power-on": (
        FREE,
        Invariant(or_(LATE, not_(STARTED)), (Lemma(LATE, skips_power_on=True),), (LATE,)),
    ),
}


@pytest.mark.parametrize("case", TRUE_INVARIANTS)
def test_a_true_invariant_gives_a_proof(case):
    problem, invariant = TRUE_INVARIANTS[case]
    assert isinstance(decision(problem, invariant.goal, invariant), Proof)


@pytest.mark.parametrize(
    ("initial", "following", "verdict"),
    [
        (0, terms.ite(GO, number(2), terms.var("mode", False)), Proof),
        (0, terms.ite(GO, number(-1), number(1)), Undecided),
        (3, number(1), Undecided),
        (0, X, Undecided),
        (0, COUNT, Undecided),
        (0, add(X, number(1)), Undecided),
    ],
)
def test_a_range_is_taken_as_given_only_where_it_plainly_holds(initial, following, verdict):
    """The count is declared as 0 to 3 too, but leaves that range."""
    mode = Variable(choice_of("abcd"[: 4 if following is COUNT else 3]), initial, following)
    problem = Problem(replace(COUNTER, state={**COUNTER.state, "mode": mode}), {})
    goal = within(mode.domain, terms.var("mode", False))
    assert isinstance(decision(problem, goal, Invariant(goal)), verdict)


def test_a_proof_of_another_goal_is_no_proof_of_this_one():
    assert isinstance(decision(FREE, BELOW_4, by_itself(IN_LIMIT)), Undecided)


def test_a_question_that_was_refused_is_refused_again():
    kernel = Kernel(FREE, [])
    assert [type(kernel.check(by_itself(BELOW_4))) for _ in range(2)] == [Undecided] * 2


def test_a_lemma_is_checked_again_if_its_support_has_changed():
    kernel, goal = Kernel(FREE, []), or_(LATE, not_(STARTED))
    assert isinstance(kernel.check(TRUE_INVARIANTS["a lemma that skips power-on"][1]), Proof)
    assert isinstance(kernel.check(Invariant(goal, (Lemma(LATE),), (LATE,))), Undecided)


def test_a_solver_that_gives_up_proves_nothing(monkeypatch):
    def give_up(*_):
        raise GaveUp("resource limit")

    monkeypatch.setattr(Session, "ask", give_up)
    assert "gets no answer" in decision(FREE, IN_LIMIT, by_itself(IN_LIMIT)).cause


def test_the_clock_is_reported_as_time_and_not_as_a_budget(monkeypatch):
    monkeypatch.setattr(session, "BACKSTOP_SECONDS", 0.002)
    x, y, z = (add(term, number(1)) for term in (S, LAST_S, COUNT))
    cubes = [mul(v, mul(v, v)) for v in (x, y, z)]
    fermat = Invariant(not_(and_(lt(ZERO, z), eq(add(cubes[0], cubes[1]), cubes[2]))))
    cause = decision(FREE, fermat.goal, fermat).cause
    assert cause.startswith("time: ") and "resource" not in cause


# Every goal here is true of its problem, so no legal run breaks it.
ILLEGAL_TRACES = {
    "it does not break the goal": (FREE, IN_LIMIT, run((1, 0, 0), (1, 0, 0))),
    "an input is out of range": (FREE, at_most(X, 9), run((0, 10, 0))),
    "an input is a fraction": (FREE, or_(at_most(X, 0), le(number(1), X)), run((0, 0.5, 0))),
    "an input falls": (FREE, le(LAST_S, S), run((0, 0, 5), (0, 0, 4))),
    "a row is too short": (FREE, IN_LIMIT, run((0, 0))),
    "a parameter is out of range": (FREE, lt(ZERO, LIMIT), run((0, 0, 0), limit=0)),
    "a parameter is missing": (
        Problem(COUNTER, {"limit": 3}),
        BELOW_4,
        replace(run(*[(1, 0, 0)] * 6), config={}),
    ),
    "a fixed parameter is changed": (
        Problem(COUNTER, {"limit": 3}),
        BELOW_4,
        run(*[(1, 0, 0)] * 6),
    ),
    "an assumption is broken": (FREE, at_most(LIMIT, 20), run((0, 0, 0), limit=21)),
    "a constraint is broken": (constrained(not_(GO)), not_(GO), run((1, 0, 0))),
    "a constraint was broken earlier": (
        constrained(not_(GO)),
        not_(STARTED),
        run((1, 0, 0), (0, 0, 0)),
    ),
    "an input was out of range earlier": (
        FREE,
        le(ZERO, LAST_S),
        run((0, 0, -1), (0, 0, 0)),
    ),
}


@pytest.mark.parametrize("lie", ILLEGAL_TRACES)
def test_an_illegal_trace_gives_no_refutation(lie):
    problem, goal, trace = ILLEGAL_TRACES[lie]
    assert isinstance(decide(problem, goal), Proof)
    assert isinstance(decision(problem, goal, Counterexample(trace)), Undecided)


def test_a_legal_trace_is_cut_where_it_first_breaks_the_goal():
    found = decision(FREE, BELOW_4, Counterexample(run(*[(1, 0, 0)] * 9, (0, 99, 0))))
    assert (found.trace, found.shortest) == (run(*[(1, 0, 0)] * 5), False)


def feeding(value):
    """A unit that feeds a value to a part which takes it to be 0 or more, and which stores it."""
    feed = Feed(Signal("v", (), NATURAL, 0), value)
    state = {**COUNTER.state, "stored": Variable(NATURAL, 0, value)}
    return Problem(replace(COUNTER, state=state, feeds=(feed,)), {})


@pytest.mark.parametrize(
    ("offset", "guarantee", "verdict"),
    [(0, "claimed", Proof), (5, "claimed", Undecided), (5, "assumed", Undecided)],
)
def test_a_false_contract_gives_no_proof(monkeypatch, offset, verdict, guarantee):
    """The engine skips its own proof of the contract, which is true only with no offset."""
    problem = feeding(sub(add(X, S), number(offset)))
    goal = le(ZERO, terms.var("stored", False))

    def lie(self, half: Abstraction):
        return tuple(Lemma(term, depth=0) for term in half.contract if guarantee == "claimed")

    monkeypatch.setattr(Contracts, "_guarantee", lie)
    found = next(decide_all(problem, [goal], engines=[Contracts(Schedule)]))[goal]
    assert isinstance(found, verdict)
    assert isinstance(found, Proof) or "the kernel refused" in found.cause


def test_only_the_kernel_makes_a_verdict():
    proof = decision(FREE, IN_LIMIT, by_itself(IN_LIMIT))
    with pytest.raises(TypeError, match="only the kernel"):
        Proof(object(), by_itself(BELOW_4), {})
    with pytest.raises(TypeError, match="only the kernel"):
        Refutation(None, run((0, 0, 0)))
    with pytest.raises(ValueError, match="seal"):
        replace(proof, invariant=by_itself(BELOW_4))


ATOMS = [GO, LATE, LATER, IN_LIMIT, BELOW_4, STARTED, eq(COUNT, ZERO), eq(S, LAST_S), FALSE]
LITERALS = st.sampled_from([*ATOMS, *map(not_, ATOMS)])
CONDITIONS = st.lists(LITERALS, min_size=1, max_size=3).map(lambda some: or_(*some))


@st.composite
def proposals(draw):
    pool = draw(st.lists(CONDITIONS, min_size=1, max_size=3, unique=True))

    def some(among):
        return tuple(term for term in among if draw(st.booleans()))

    lemmas = tuple(
        Lemma(
            term,
            draw(st.integers(0, 2)),
            some(pool),
            some(pool[:n]),
            draw(st.booleans()),
            some([S, COUNTER.state["count"].next]),
            draw(st.booleans()),
        )
        for n, term in enumerate(pool)
    )
    return Invariant(draw(st.sampled_from(pool)), lemmas, tuple(pool))


def holds_in_every_state(goal):
    """By visiting every state, with a limit of 5. Of s it matters only whether it grows."""
    variables = {name: terms.var(name, v.domain.is_bool) for name, v in COUNTER.state.items()}
    following = [COUNTER.state[name].next for name in ("count", "late", "later")]
    states = [(0, False, False)]
    for state in states:
        for go in (False, True):
            for s in (0, 1):
                known = {**dict(zip(variables.values(), (*state, 0), strict=True)), LIMIT: 5}
                values = evaluate([goal, *following], known | {GO: go, S: s, X: 0})
                if not values[goal]:
                    return False
                if (after := tuple(map(values.get, following))) not in states:
                    states.append(after)
    return True


@settings(max_examples=examples(600))
@given(proposals())
def test_no_random_proposal_proves_what_a_visit_to_every_state_disproves(invariant):
    found = Kernel(Problem(COUNTER, {"limit": 5}), []).check(invariant)
    assert isinstance(found, Undecided) or holds_in_every_state(invariant.goal)
