"""Abstract interpretation: all that a correct unit could do, given what a log leaves open.

Every step errs towards more behaviour. So what it rules out, no correct unit does.
"""
