"""Odometry: from the pulses of two axles to speed and distance, with the sensors' diagnostics.

Source: RFI TC.PATC SR CM 03 M 78 H, sections 2.1 and 2.3. Left out: the RCEC record (V3A8.37).
Ours: the slip and slide estimator, the criterion for impossible dynamics, the acceleration filter
and the braking model's constants.
"""

from machines.odometry.block import Odometry
from machines.odometry.parameters import Config
from machines.odometry.signals import Aderenza, External, Guasto, Inputs, Outputs, Signals

__all__ = [
    "BLOCK",
    "Aderenza",
    "Config",
    "External",
    "Guasto",
    "Inputs",
    "Odometry",
    "Outputs",
    "Signals",
]

BLOCK = Odometry
