"""Reads and writes the users' files: logs, traces, configurations and the memory."""
