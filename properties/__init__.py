"""What must hold: invariants, lemmas, findings and the requirement register."""
