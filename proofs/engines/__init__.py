"""The engines, which search for invariants and traces. None is trusted: the kernel checks them.

| Engine | Where | Proposes |
| --- | --- | --- |
| Implications | `implications.py` | Invariants that tie an observer to a block with filters |
| Contracts | `contracts/` | Answers on a unit, with one part replaced by what is proved of it |
| Bounds | `bounds/` | Invariants for deadlines, and their worst runs |
| Random simulation | `simulation.py` | Traces, and sample states for the others |
| Invariant generation | `invariants/` | Nearly all invariants |
| Bounded model checking | `bmc.py` | Short traces |
| The same, for many goals at once | `witnesses.py` | Witnesses |
| k-induction | `induction.py` | Goals that hold only together, or over several cycles |
| Spacer | `spacer.py` | Invariants of another form |
| Loop acceleration | `acceleration.py` | Long traces with steady stretches |
| Guided simulation | `guided/` | Traces through rare states |

`ways/` finds ways out, and `endless.py` runs that never meet a deadline.
`engine.py` has their common interface, and `tools/` what several of them use.
"""
