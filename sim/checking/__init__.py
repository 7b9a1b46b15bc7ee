"""Compares a recorded log with the specification. Start at `replay.py`."""
