"""Puts a transition system to a solver: unrolled, sliced or abstracted."""
