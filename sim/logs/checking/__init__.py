"""Compares a recorded log with the specification. Start at `verdict.py`."""
