"""Trace files, the fast stepper, log checking and the simulated train."""
