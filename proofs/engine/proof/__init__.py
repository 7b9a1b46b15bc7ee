"""The ways to prove that a condition always holds."""
