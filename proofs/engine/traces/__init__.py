"""The ways to find a run that reaches a condition."""
