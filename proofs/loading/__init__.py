"""Loads a specification whole: each block with its properties, wiring and hazard logs."""
