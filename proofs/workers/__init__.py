"""Runs solvers in processes of their own."""
