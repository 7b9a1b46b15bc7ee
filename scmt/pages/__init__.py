"""Self-contained HTML pages: one for the evidence, and one for a trace."""
