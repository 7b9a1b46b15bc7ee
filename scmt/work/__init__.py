"""Runs the work of a command in the worker processes, and gathers their answers."""
