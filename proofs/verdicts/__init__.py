"""From a block and its properties to verdicts that have been checked."""
