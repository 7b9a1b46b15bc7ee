"""The on-board unit: the odometry, and the supervision that it feeds."""

from machines.onboard.block import Config, Inputs, Onboard, Outputs, Signals
from machines.supervision import brake

__all__ = ["BLOCK", "Config", "Inputs", "Onboard", "Outputs", "Signals", "brake"]

BLOCK = Onboard
