"""Suspected gaps in the RFI text, each stated as the property that a reader would expect.

The machines follow the text, so the prover confirms a gap by refuting that property.
"""
