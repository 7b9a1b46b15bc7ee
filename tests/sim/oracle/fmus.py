"""Runs a trace file through an FMU with FMPy. It knows only what modelDescription.xml says."""

import csv
import re
from contextlib import contextmanager

import fmpy
from fmpy.fmi2 import FMU2Slave

ACCESS = {"Real": "Real", "Boolean": "Boolean", "Enumeration": "Integer"}


def table_in(text):
    return list(csv.DictReader(line for line in text.splitlines() if not line.startswith("#")))


def value_of(variable, cell):
    """Gives the number that stands for a trace's cell."""
    if variable.type == "Enumeration":
        return next(int(item.value) for item in variable.declaredType.items if item.name == cell)
    if special := re.search(rf"(-?\d+) means {re.escape(cell)}\.", variable.description):
        return float(special[1])
    if ":" in cell:
        return float(sum(int(n) * 60**power for power, n in enumerate(cell.split(":")[::-1])))
    return int(cell) if variable.type == "Boolean" else float(cell)


class Slave:
    def __init__(self, path):
        self.description = described = fmpy.read_model_description(path)
        self.variables = {variable.name: variable for variable in described.modelVariables}
        self.fmu = FMU2Slave(
            guid=described.guid,
            modelIdentifier=described.coSimulation.modelIdentifier,
            unzipDirectory=fmpy.extract(path, path.with_suffix(".unpacked")),
        )

    def set(self, name, value):
        variable = self.variables[name]
        getattr(self.fmu, f"set{ACCESS[variable.type]}")([variable.valueReference], [value])

    def get(self, name):
        variable = self.variables[name]
        return getattr(self.fmu, f"get{ACCESS[variable.type]}")([variable.valueReference])[0]

    def power_on(self, start=0.0, **parameters):
        self.fmu.setupExperiment(startTime=start)
        self.fmu.enterInitializationMode()
        for name, value in parameters.items():
            self.set(name, value)
        self.fmu.exitInitializationMode()

    def apply(self, row):
        """An empty cell leaves a level as it is, and sets an event back."""
        for name, cell in row.items():
            variable = None if name == "t" else self.variables.get(name)  # a parameter is called t
            if variable and cell:
                self.set(name, value_of(variable, cell))
            elif variable and "It is an event" in variable.description:
                kinds = {"Real": float, "Enumeration": int, "Boolean": "true".__eq__}
                self.set(name, kinds[variable.type](variable.start))


@contextmanager
def opened(path):
    slave = Slave(path)
    slave.fmu.instantiate()
    try:
        yield slave
    finally:
        slave.fmu.freeInstance()


def assert_same_as_run(path, trace, ran, milliseconds=100):
    """Takes one step for each row of `trace`. `ran` is what `scmt run` prints for it."""
    cycles = table_in(ran)
    with opened(path) as slave:
        outputs = [v for v in slave.variables.values() if v.causality == "output"]
        slave.power_on()
        for n, row in enumerate(table_in(trace)[:-1]):
            slave.apply(row)
            slave.fmu.doStep(n * milliseconds / 1000, milliseconds / 1000)
            last = ((n + 1) * milliseconds - 10) // 100  # the cycle before that of the next row
            expected = {v.name: value_of(v, cycles[last][v.name]) for v in outputs}
            assert {name: slave.get(name) for name in expected} == expected, row["t"]
