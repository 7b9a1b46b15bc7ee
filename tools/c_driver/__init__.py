"""Compiles the exported C of a block together with a small program, and drives it from Python."""
