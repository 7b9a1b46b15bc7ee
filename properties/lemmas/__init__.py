"""Facts about private variables that help the proofs along. None is evidence of anything."""
