"""Says why a signal has its value in a run. It reads only the lifted model, and needs no solver.

| Module | Its job |
| --- | --- |
| `run` | It holds every value of the run. |
| `reasons` | It finds what decides a term, and from that the complete set of causes. |
| `landmarks` | It knows which terms the source has a name for. |
| `facts`, `links` | They put the reasons into words, from one landmark to the next. |
| `chain` | It chooses the links that fit on a screen. |
"""

from proofs.causes.chain import USUAL, Cause, Explainer
from proofs.causes.facts import Fact
from proofs.causes.landmarks import Landmarks
from proofs.causes.run import Run

__all__ = ["USUAL", "Cause", "Explainer", "Fact", "Landmarks", "Run"]
