"""The engines, which search for invariants and traces. None is trusted: the kernel checks them.

| Engine | Where | Proposes |
| --- | --- | --- |
| Contracts | `contracts/` | Answers on a unit, with one part replaced by what is proved of it |
| Random simulation | `simulation.py` | Traces, and sample states for the others |
| Invariant generation | `invariants/` | Nearly all invariants |
| Bounded model checking | `bmc.py` | Short traces |
| The same, for many goals at once | `witnesses.py` | Witnesses |
| k-induction | `induction.py` | Goals that hold only together, or over several cycles |
| Spacer | `spacer.py` | Invariants of another form |
| Loop acceleration | `acceleration.py` | Long traces with steady stretches |
| Guided simulation | `guided/` | Traces through rare states |

`engine.py` has their common interface, and `tools/` what several of them use.
"""
