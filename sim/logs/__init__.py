"""Reads, writes and checks traces and logs, and keeps the memory file of the unit."""
