"""The lemmas that the prover finds, for a tool that is to prove the same properties."""

from collections.abc import Mapping

from proofs.engine.decide import Proof, decide_all
from proofs.loading.suite import Suite
from proofs.model.model import Property
from proofs.solver.unrolling import Problem


def claims(suite: Suite, fixed: Mapping[str, int], *, lemmas: bool) -> list[Property]:
    """The properties, and then the `lemmas`. The other tool has to prove them all."""
    found = list(suite.properties.values())
    if not lemmas:
        return found
    goals = [p.term for p in found]
    written = [p.term for p in suite.properties.values() if p.kind == "lemma"]
    decided = decide_all(Problem(suite.system, fixed), goals, lemmas=written, tidy=False)
    proofs = (d for each in decided for d in each.values() if isinstance(d, Proof))
    helping = dict.fromkeys(t for proof in proofs for t in proof.basis if t not in goals)
    stem = "found_lemma"
    while any(name.startswith(stem) for name in suite.properties):
        stem += "_"
    return found + [
        Property(f"{stem}_{number}", "lemma", "", (), suite.machine.place, term, ())
        for number, term in enumerate(helping, 1)
    ]
