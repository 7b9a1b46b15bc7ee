"""Reads traces and logs as people save them. Start at `log.py`."""
