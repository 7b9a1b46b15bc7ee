"""Line supervision: the speed targets and ceilings that the line imposes.

Source: RFI TC.PATC SR CM 03 M 75 H. Left out: the RCEC record (V3A5.41), the actions at a change
of mode (V3A5.14), the search for Kr, and the braking curves of Controllo Marcia Treni, to which
the outputs go. Ours: the shape and the values of the PGOS table.
"""

from machines.line.block import Line
from machines.line.parameters import Config
from machines.line.signals import External, Inputs, Itinerario, Outputs, Rango, Signals, Validita

__all__ = [
    "BLOCK",
    "Config",
    "External",
    "Inputs",
    "Itinerario",
    "Line",
    "Outputs",
    "Rango",
    "Signals",
    "Validita",
]

BLOCK = Line
