"""The odometry's requirements, in our own words. Standstill and Roll-Away are listed apart."""

from properties.register.entry import Departure, Requirement

TESTS = "tests/machines/test_odometry.py"
NO_FORMULA = "Formula 2-1 is lost in our copy. We take one edge as π · DR / (IG · ris) of track."
OUR_ESTIMATOR = "The slip and slide estimator is ours, so a real unit's estimate will differ."
OUR_FILTER = "The filter is ours: first order, with a time constant of 0.4 s."
AN_OUTPUT = "The functions that are to receive it are missing; we prove the output."
BOARD = "The interface board is not modelled: the fault is an input, named as the board found it."
SILENT_PAIR = "On both channels, the wait is Tmin_odo_fail and never less than the filter time."
REPORTED = "It is proved only from the cycle in which the board reports the fault."
NO_MARGIN_AT_REST = Departure(
    "errodo is not added to an estimate of 0.",
    "Otherwise v is never 0 once errodo is set, and the Roll-Away count of V3A8.3 never starts.",
    'errodo_at_rest = "added"',
)
STEP_FROM_REST = Departure(
    "Two axles that step from rest to any speed up to Salto_da_fermo are believed at once, "
    "although no train starts so.",
    "A typed trace often starts its train with such a step. The speed then errs on the high side.",
    "Salto_da_fermo = 3",
)

REQUIREMENTS = (
    Requirement(
        "V3A8.37",
        "The odometry's data reach the event recorder.",
        external="The SCMT-RCEC interface, which defines the record. Nothing stands in for it.",
    ),
    Requirement("UC8.2", "No operating mode suspends the measurement of speed and distance."),
    Requirement(
        "UC8.3",
        "The odometry runs on a fixed cycle, provisionally 100 ms.",
        tests=(f"{TESTS}::test_a_cycle_lasts_100_ms",),
        unprovable="The cycle is the model's unit of time; keeping to it is a scheduler's job.",
    ),
    Requirement(
        "UC8.9",
        "Each of the grades Ia_A to Ia_F has a configurable gradient.",
        parameters=tuple(f"GPendenza_Ia_{letter}" for letter in "ABCDEF"),
    ),
    Requirement(
        "UC8.5", "Each axle's speed scales with its own wheel diameter.", parameters=("DR1", "DR2")
    ),
    Requirement(
        "V3A8.1",
        "Maintenance data say whether each sensor is magnetic or optical.",
        tests=(f"{TESTS}::test_the_sensor_type_is_stored_and_ig_alone_sets_the_speed",),
        unprovable="The text gives no rule from type to pulses a turn, so no output depends on it.",
    ),
    Requirement(
        "UC8.6",
        "Each axle's speed allows for its own sensor's pulses a turn.",
        parameters=("IG1", "IG2"),
    ),
    Requirement(
        "UC8.7", "The train's PPF sets dr, the braking rate on which slide correction relies."
    ),
    Requirement(
        "UC8.8",
        "The slip and slide algorithm is tuned by configuration.",
        external="RFI's odometry algorithm, which names its parameters. Our estimator has two of "
        "its own: Tolleranza_aderenza and Accelerazione_max.",
    ),
    Requirement("UC8.13", "The margin added to the speed is configurable.", parameters=("errodo",)),
    Requirement(
        "V3A8.29",
        "The mileage at which maintenance falls due is configurable.",
        parameters=("Stot_Manut",),
    ),
    # Counting
    Requirement("UC8.15", "A sound sensor gives four edges to a pulse.", stand_in=NO_FORMULA),
    Requirement(
        "UC8.16",
        "From the first cycle of a fault on one channel, its axle's count is doubled.",
    ),
    Requirement(
        "UC8.17",
        "With a fault on both channels of a sensor, the estimate rests on the other axle alone.",
        stand_in=OUR_ESTIMATOR,
    ),
    Requirement(
        "UC8.18",
        "With a fault on one channel of each axle, both counts are doubled.",
    ),
    Requirement(
        "UC8.19",
        "A fault on three or four channels raises Errore_Canale_odometrico.",
        stand_in="Controllo Modalità Operative is missing: the error is an output, and our brake "
        "answers it as it does a Roll-Away error.",
    ),
    # Speed, acceleration and distance
    Requirement(
        "UC8.20",
        "Slip and slide do not falsify the distance.",
        external="The Trenitalia and RFI documents on the odometry algorithm. An estimator of our "
        "own stands in, with properties of its own.",
    ),
    Requirement(
        "UC8.21",
        "di is Ki · g · i in the modes with line data, a set value in calibration, and else 0.",
        stand_in="Ki is in the braking model, which we lack: it is a parameter. g is 9.81 m/s².",
    ),
    Requirement("UC8.22", "The braking grade in force selects the gradient, by Tabella 2-1."),
    Requirement("UC8.23", "Reaching an announced grade updates di."),
    Requirement(
        "UC8.24",
        "dr is linear in PPF in the running modes, a set value in calibration, and else 1.2 m/s².",
        stand_in="A and B are in the braking model, which we lack: they are parameters.",
    ),
    Requirement(
        "UC8.25",
        "An axle's rim speed follows from one cycle's edges, its DR, its IG and its resolution.",
        partial=NO_FORMULA,
    ),
    Requirement(
        "UC8.26",
        "An axle's acceleration is the change of its rim speed over one cycle.",
    ),
    Requirement(
        "UC8.27",
        "The axles' accelerations are smoothed.",
        external=f"The Trenitalia documents, which define the filter Tau. {OUR_FILTER}",
    ),
    Requirement(
        "V3A8.35",
        "The train's acceleration is an output, for Controllo Marcia Treni.",
        stand_in=f"{OUR_FILTER} {AN_OUTPUT}",
    ),
    Requirement(
        "UC8.28",
        "One turning axle is enough to start the distance, and none is not.",
        partial="Proved of an axle that begins to turn as a train can. We take a leap from rest "
        "for a transient of V3A8.12. On one axle it starts the distance only after "
        "T_anomalia_dinamica, and on both only if it is no more than Salto_da_fermo.",
    ),
    Requirement(
        "UC8.29",
        "The estimate depends on which axles adhere, and the distance is its integral.",
        partial="RFI's way to judge adhesion and to correct the speed is in documents that we "
        "lack, so only our own estimator is proved. s sums the estimate, without errodo.",
    ),
    Requirement(
        "UC8.30",
        "Other functions see the estimate plus errodo, as a whole km/h.",
        departure=NO_MARGIN_AT_REST,
    ),
    Requirement(
        "V3A8.25",
        "The speed is an output, for the supervision functions.",
        stand_in=AN_OUTPUT,
    ),
    Requirement(
        "V3A8.26",
        "The distance is an output, for Controllo Marcia Treni.",
        stand_in=AN_OUTPUT,
    ),
    Requirement(
        "V3A8.BLE_001",
        "The speed is an output, for the braking procedures.",
        stand_in=AN_OUTPUT,
    ),
    # Mileage
    Requirement(
        "V3A8.30",
        "The total distance carries on from one power-on to the next.",
        stand_in="The memory itself is hardware, and is not modelled. Stot_fine is what it is "
        "given in each cycle, and the parameter Stot_iniziale is what it holds at power-on.",
    ),
    Requirement("V3A8.31", "Stot counts whole kilometres."),
    Requirement("V3A8.32", "Updating the maintenance data restarts Stot from zero."),
    Requirement("V3A8.33", "Running with Stot above Stot_Manut raises one non-vital error."),
    Requirement("V3A8.34", "The driver gets at most one call for maintenance per power-on."),
    # Diagnostics
    Requirement(
        "V3A8.27",
        "The wait before an odometer failure is configurable.",
        parameters=("Tmin_odo_fail",),
    ),
    Requirement(
        "V3A8.28",
        "The tolerated speed difference between the axles is configurable.",
        parameters=("Soglia_DVGIT",),
    ),
    Requirement(
        "V3A8.6",
        "On two wires, a signal that stays out of tolerance costs its channel: a warning for the "
        "sensor's first, fatal for its last.",
        stand_in=BOARD,
    ),
    Requirement(
        "V3A8.7",
        "On three wires, a supply that stays out of tolerance costs its channel: a warning for the "
        "sensor's first, fatal for its last.",
        stand_in=BOARD,
    ),
    Requirement(
        "V3A8.8",
        "On two wires, a cable that stays detached costs its channel: a warning for the sensor's "
        "first, fatal for its last.",
        stand_in=BOARD,
    ),
    Requirement(
        "V3A8.9",
        "On three wires, a supply cable that stays detached costs its channel: a warning for the "
        "sensor's first, fatal for its last.",
        stand_in=BOARD,
    ),
    Requirement(
        "V3A8.10",
        "On three wires, a detached data cable costs its channel, but two at once are fatal only "
        "after Tmin_odo_fail.",
        stand_in=f"{BOARD} {SILENT_PAIR}",
    ),
    Requirement(
        "V3A8.11",
        "In motion, a stuck signal costs its channel, but two at once are fatal only after "
        "Tmin_odo_fail.",
        stand_in=f"{BOARD} {SILENT_PAIR}",
        partial="Proved only for motion that some pulse or the estimate shows. Sensors that all "
        "stick at rest hide the motion too.",
    ),
    Requirement(
        "V3A8.12",
        "Lasting noise costs its channel: a warning for the sensor's first, fatal for its last. A "
        "lasting acceleration that no train can have is an error too.",
        stand_in=f"{BOARD} The text leaves the criterion for the acceleration to the supplier.",
        partial="Pulses are counted by axle, so an impossible acceleration excludes no single "
        "channel. On both axles it is fatal by our criterion, and on one only through V3A8.16.",
        departure=STEP_FROM_REST,
    ),
    Requirement(
        "V3A8.13",
        "A lasting abnormal current costs its channel: a warning for the sensor's first, fatal for "
        "its last.",
        stand_in=BOARD,
    ),
    Requirement(
        "V3A8.14",
        "Lasting faults on both channels cost the sensor, whatever their kinds and their order.",
    ),
    Requirement(
        "V3A8.15",
        "Each sensor is diagnosed on its own, and one silent axle is enough for the fatal error.",
        partial="The text does not define a silent axle, and wants the error as soon as one is "
        "recognised. Proved of a lost sensor, and of an axle at zero beside a turning one after "
        "Tmin_odo_fail.",
    ),
    Requirement(
        "V3A8.36",
        "If enabled, an icon shows a lasting speed difference between the axles, and goes out a "
        "set time after it ends.",
        parameters=("Vis_Ico_odo_warning", "Tmin_odo_warning", "T_Ico_odo_warning"),
    ),
    Requirement("V3A8.16", "A speed difference that outlasts Tmin_odo_fail is fatal."),
    Requirement("V3A8.17", "A sensor with no channel left is a fatal error."),
    Requirement(
        "V3A8.18",
        "A fault that the board can see is recognised in under 500 ms.",
        partial=f"The board, whose delay this limits, is not modelled. {REPORTED}",
    ),
    Requirement(
        "V3A8.19",
        "A fault that takes software to see is recognised in under 1500 ms.",
        partial=f"The text does not say which faults these are. {REPORTED}",
    ),
    Requirement(
        "V3A8.20",
        "A channel that stays faulty is excluded at most 1500 ms after the fault is recognised.",
        stand_in="The configuration is held to T_filtro_anomalie ≤ 1.4 s.",
        partial="It does not hold of the same slow fault on both channels of a sensor, which "
        "waits for Tmin_odo_fail (V3A8.10, V3A8.11).",
    ),
)
