"""Reads charts, guards, actions and properties, and turns them into terms."""
