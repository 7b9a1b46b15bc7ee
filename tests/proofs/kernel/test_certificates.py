"""The certificate states the kernel's questions, and cvc5 is a real second opinion on them."""

import cvc5
import pytest

from proofs.kernel import Kernel
from proofs.kernel.certificates import certificate, objections
from proofs.kernel.proposals import Invariant, Lemma
from proofs.model.terms import le, mul
from proofs.solver import second_solver
from proofs.solver.session import Session
from tests.proofs.kernel.systems import COUNT, FREE, LIMIT, X, at_most

IN_LIMIT = le(COUNT, LIMIT)
LEMMAS = (Lemma(IN_LIMIT),)


def proof_of(goal):
    return Kernel(FREE, []).check(Invariant(goal, LEMMAS, (IN_LIMIT,)))


def answers(script):
    manager = cvc5.TermManager()
    solver, symbols = cvc5.Solver(manager), cvc5.SymbolManager(manager)
    solver.setOption("incremental", "true")
    parser = cvc5.InputParser(solver, symbols)
    parser.setStringInput(cvc5.InputLanguage.SMT_LIB_2_6, script, "certificate")
    replies = []
    while not (command := parser.nextCommand()).isNull():
        replies += command.invoke(solver, symbols).split()
    return replies


def test_the_file_has_the_questions_of_the_kernel_and_cvc5_reads_it():
    proofs = {"p": proof_of(at_most(COUNT, 20)), "q\n(exit)": proof_of(at_most(mul(X, LIMIT), 180))}
    script = certificate(proofs)
    asked = {question for proof in proofs.values() for question in proof.questions}
    assert answers(script) == ["unsat"] * (len(asked) + 3)  # three are about arithmetic
    for title in ("initiation of lemma 1", "consecution of lemma 1", "implication of p"):
        assert f"; {title}\n" in script
    assert objections(proofs) == {}


def test_cvc5_refuses_what_a_faulty_z3_has_let_through(monkeypatch):
    sound = proof_of(at_most(COUNT, 20))
    monkeypatch.setattr(Session, "ask", lambda *_: False)
    proofs = {"false": proof_of(at_most(COUNT, 3)), "true": sound}
    assert objections(proofs) == {
        "false": "Z3 has a proof, but cvc5 answers sat to the implication of false"
    }
    assert "sat" in answers(certificate(proofs))


@pytest.fixture
def other_cvc5(tmp_path, monkeypatch):
    """Puts a stand-in for cvc5 first on the path of the second solver's process."""

    def install(body):
        (tmp_path / "cvc5.py").write_text(f"def TermManager():\n    {body}\n")
        monkeypatch.syspath_prepend(tmp_path)

    return install


def test_a_cvc5_that_stalls_is_stopped_and_reported(other_cvc5, monkeypatch):
    other_cvc5("while True: pass")
    monkeypatch.setattr(second_solver, "PATIENCE", 0.5)
    found = objections({"p": proof_of(at_most(COUNT, 20))})
    assert found["p"].endswith("cvc5 gives no answer within 0.5 s to the initiation of lemma 1")


@pytest.mark.parametrize("body", ["raise RuntimeError('broken')", "import os; os._exit(0)"])
def test_a_cvc5_that_crashes_accepts_nothing(other_cvc5, body):
    other_cvc5(body)
    assert "cvc5 stops" in objections({"p": proof_of(at_most(COUNT, 20))})["p"]
