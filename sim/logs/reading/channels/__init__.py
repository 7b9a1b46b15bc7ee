"""Reads the files in which each channel has its own times: VCD, ITF and MDF."""
