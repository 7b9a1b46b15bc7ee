"""Terms, signals, transition systems and traces, and where the specification is found."""
