"""Decides conditions on a transition system, with Z3."""
