"""Measures the odometry against recorded runs of real trains, with simulated slip and slide."""
