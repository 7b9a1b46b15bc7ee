"""Abstract interpretation: all that a correct unit could do, given what a log leaves uncertain.

Every step over-approximates: it may allow too much behaviour, but never too little. So no correct
unit does what it rules out.
"""
