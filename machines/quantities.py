"""Units. Every quantity is an integer, so no comparison suffers from rounding.

Write an amount with its unit, as in 0.3 * SECOND. The resolutions and the bounds are ours.
"""

from typing import Annotated

from machines.kit import Quantity, Role

KMH = 1000  # speeds count thousandths of a km/h
METRE = 1000  # distances count millimetres
KILOMETRE = 1000 * METRE
SECOND = 10  # timers count cycles of 100 ms (UC8.3)
CYCLE = 1
PER_MILLE = 10  # gradients count tenths of a per mille
M_S2 = 1000  # accelerations count mm/s²

# Special values, outside the range of every quantity that uses them.
NON_NOTO = -10_001
NESSUN_VINCOLO = -10_002
ATTESA_DATO = -10_003
NON_APPLICABILE = -10_004
NO_LIMITI = -10_005
NEUTRO = -10_006

Count = Annotated[int, Quantity(usual=10)]
Cycles = Annotated[int, Quantity("s", SECOND)]
Duration = Annotated[int, Quantity("s", SECOND, low=1, usual=60 * SECOND)]
Speed = Annotated[int, Quantity("km/h", KMH, usual=160 * KMH)]
Distance = Annotated[int, Quantity("m", METRE, usual=5000 * METRE)]
Acceleration = Annotated[int, Quantity("m/s²", M_S2, low=None)]
BrakedWeight = Annotated[int, Quantity("%", high=300, usual=160)]

SpeedField = Annotated[int, Quantity("km/h", KMH, names={NON_NOTO: "Non Noto"}, usual=160 * KMH)]
DistanceField = Annotated[
    int, Quantity("m", METRE, names={NON_NOTO: "Non Noto"}, usual=5000 * METRE)
]

# The roles that a block can give to the signals which describe the motion. The figures are ours.
ROLES = {
    "speed": Role(most=300 * KMH, gentle=3 * KMH // 10, steepest=KMH, top=400 * KMH),
    "distance": Role(
        usual=tuple(kmh * KMH // 36 for kmh in (0, 1, 30, 100, 160)),
        most=10 * METRE,
        speed_per_step=36,  # a millimetre a cycle is 0.036 km/h
    ),
    "pulses": Role(usual=(0, 1, 6, 30, 300)),  # more of them give a higher speed
    "fault": Role(),  # steady pulses do not set it
}
