"""Hazard logs: requirements in a TOML file, which is parsed and never executed.

`reading` checks a file, `entries` compiles it to observers, and `evaluator` gives the same entries
their meaning a second time, over a finished trace.
"""

from proofs.hazards.entries import Entry, Kind, entries_of
from proofs.hazards.evaluator import Failure, OpenTrigger, evaluate, require_fixed
from proofs.hazards.log import HazardLog, Statement
from proofs.hazards.reading import hazard_log_from, read_hazard_log

__all__ = [
    "Entry",
    "Failure",
    "HazardLog",
    "Kind",
    "OpenTrigger",
    "Statement",
    "entries_of",
    "evaluate",
    "hazard_log_from",
    "read_hazard_log",
    "require_fixed",
]
