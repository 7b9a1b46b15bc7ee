"""Seeds faults in the lifted machines, to test the properties and to make test vectors."""
