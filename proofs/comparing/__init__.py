"""Compares two versions of a block: their behaviour, their properties and their assumptions."""
