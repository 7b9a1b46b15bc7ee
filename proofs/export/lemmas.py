"""The lemmas that the prover finds, for a tool that is to prove the same properties."""

from collections.abc import Mapping

from proofs.kernel import Proof
from proofs.loading.suite import Suite
from proofs.model.model import Property
from proofs.model.problem import Problem
from proofs.model.terms import Substitution
from proofs.scheduler import decide_all


def claims(suite: Suite, fixed: Mapping[str, int], *, lemmas: bool) -> list[Property]:
    """Returns the suite's properties and, with `lemmas`, the lemmas that their proofs use.

    The other tool has to prove them all.
    """
    found = list(suite.properties.values())
    if not lemmas:
        return found
    goals = [p.term for p in found]
    written = [p.term for p in suite.properties.values() if p.kind == "lemma"]
    decided = decide_all(Problem(suite.system, fixed), goals, hints=written, tidy=False)
    proofs = (d for each in decided for d in each.values() if isinstance(d, Proof))
    # A lemma about the state is stated of the state that each cycle leaves.
    after = Substitution({name: v.next for name, v in suite.system.state.items()}.get)
    used = (lemma.term for proof in proofs for lemma in proof.invariant.lemmas)
    stated = (after(term) if suite.system.is_about_state(term) else term for term in used)
    helping = dict.fromkeys(term for term in stated if term not in goals)
    stem = "found_lemma"
    while any(name.startswith(stem) for name in suite.properties):
        stem += "_"
    return found + [
        Property(f"{stem}_{number}", "lemma", "", (), suite.machine.place, term, ())
        for number, term in enumerate(helping, 1)
    ]
