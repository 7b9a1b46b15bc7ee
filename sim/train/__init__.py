"""A simulated train in a closed loop with the whole unit. None of it comes from RFI's text."""
