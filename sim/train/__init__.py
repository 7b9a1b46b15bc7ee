"""A simulated train that closes the loop around the whole unit. All of it is ours."""
