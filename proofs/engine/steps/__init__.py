"""The steps that `decide` takes. Each sees only the goals that are still open."""
