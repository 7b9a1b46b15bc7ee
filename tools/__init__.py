"""Benchmarks, validation and upkeep. None of it is installed."""
