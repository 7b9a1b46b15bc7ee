"""What line supervision must do.

`terms` and `routes` name the conditions that the properties share, and `history` remembers what
the ground has sent. Each of the other modules states the properties of one subject.
"""
