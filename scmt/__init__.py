"""An executable, formally verified model of the SCMT and SSC on-board train protection logic."""

__version__ = "0.1.0"
