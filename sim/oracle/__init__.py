"""The specification as a test oracle for a supplier's bench: as C, and as an FMU."""
