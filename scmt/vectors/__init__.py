"""A set of test vectors: making it, saving it with its index, and looking things up there."""
