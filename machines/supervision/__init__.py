"""Supervision: the unit without its odometry, and with a stand-in for the brake."""

from machines.supervision.block import Config, External, Inputs, Outputs, Signals, Supervision

__all__ = ["BLOCK", "Config", "External", "Inputs", "Outputs", "Signals", "Supervision"]

BLOCK = Supervision
