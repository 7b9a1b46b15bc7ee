"""The kernel: the only part of the prover that makes a verdict, and so the only one to trust.

The engines search in any way they like, and propose what they find. An invariant is checked here
for initiation, consecution and implication, and a trace is replayed. Read `proposals.py`, then
`questions.py`, then `checker.py`. `certificates.py` puts the same questions to a second solver.
`ways.py` turns the claim that there is a way out into goals of the same kind.
"""

from proofs.kernel.checker import Decision, Kernel, Proof, Refutation, Undecided

__all__ = ["Decision", "Kernel", "Proof", "Refutation", "Undecided"]
