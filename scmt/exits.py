"""The exit codes of every command."""

HOLDS = 0
FAILED = 1  # violated, vacuous, a mismatch or a difference
BAD_INPUT = 2
UNDECIDED = 3
INTERNAL_ERROR = 70
INTERRUPTED = 130
PIPE_CLOSED = 141
