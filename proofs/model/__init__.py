"""The lifter and the transition system. Nothing here uses a solver."""
