"""The on-board unit: the five blocks wired together, and a stand-in for the brake."""

from machines.onboard.block import Config, Inputs, Onboard, Outputs, Signals

__all__ = ["BLOCK", "Config", "Inputs", "Onboard", "Outputs", "Signals"]

BLOCK = Onboard
