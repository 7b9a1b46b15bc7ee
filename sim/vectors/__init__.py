"""Makes test vectors for a black box, by simulation alone. Start at `plan.py`."""
