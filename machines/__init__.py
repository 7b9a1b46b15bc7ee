"""The specification: one module or package for each block of the on-board unit.

Each block offers the records `Config`, `Inputs`, `Outputs` and `Signals`, and the class `BLOCK`,
whose `step` runs one 100 ms cycle.
"""

BLOCKS = (
    "train_trip",
    "roll_away",
    "appointment",
    "odometry",
    "line",
    "supervision",
    "onboard",
)

# Each other block runs in the unit exactly once, unless it is declared to stand alone.
UNIT = "onboard"
STAND_ALONE: tuple[str, ...] = ()
