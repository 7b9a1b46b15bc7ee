"""Describes the variables of an FMU, in its modelDescription.xml."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from xml.etree import ElementTree
from xml.etree.ElementTree import Element, SubElement

from proofs.files.text import printable
from proofs.model.signals import Domain
from proofs.model.values import CLOCK, describe
from sim.oracle.c_code import Code
from sim.oracle.records import Member

# Each unit in terms of the SI, so that a tool can convert it.
_BASE_UNITS = {
    "km/h": {"m": "1", "s": "-1", "factor": repr(1 / 3.6)},
    "m/s²": {"m": "1", "s": "-2"},
    "m": {"m": "1"},
    "km": {"m": "1", "factor": "1000"},
    "mm": {"m": "1", "factor": "0.001"},
    "s": {"s": "1"},
    "%": {"factor": "0.01"},
    "‰": {"factor": "0.001"},
}
_ABILITIES = (
    "canHandleVariableCommunicationStepSize",
    "canGetAndSetFMUstate",
    "canNotUseMemoryManagementFunctions",
)


@dataclass(frozen=True)
class Variable:
    """Its position among all is its value reference."""

    name: str
    causality: str
    member: Member
    start: int

    @property
    def kind(self) -> str:
        """Returns its type in FMI."""
        domain = self.member.domain
        return "Boolean" if domain.is_bool else "Enumeration" if domain.labels else "Real"

    @property
    def is_clock(self) -> bool:
        """Says whether it is a time of day that runs on by itself."""
        signal = self.member.signal
        return self.causality == "input" and bool(
            signal and signal.domain.unit == CLOCK and not signal.event
        )


def variables_of(code: Code) -> list[Variable]:
    """Lists the variables. A parameter that has the name of a signal gets `config.` in front."""
    sides = (("input", code.inputs), ("output", code.outputs))
    found = [Variable(m.key, side, m, m.default) for side, members in sides for m in members]
    taken = {variable.name for variable in found}
    for member, (name, value) in zip(code.parameters, code.config.items(), strict=True):
        found.append(Variable(member.key if name in taken else name, "parameter", member, value))
    return found


def description(
    code: Code, variables: Sequence[Variable], guid: str, sources: Sequence[str]
) -> bytes:
    """Returns the content of modelDescription.xml."""
    root = Element(
        "fmiModelDescription",
        fmiVersion="2.0",
        modelName=code.block,
        guid=guid,
        description=f"A test oracle, and not on-board software. Specification {code.digest}",
        generationTool=code.tool,
        variableNamingConvention="flat",
    )
    abilities = dict.fromkeys(_ABILITIES, "true")
    unit = SubElement(root, "CoSimulation", abilities, modelIdentifier=code.types.prefix)
    SubElement(unit, "SourceFiles").extend([Element("File", name=name) for name in sources])
    root.extend([each for each in (_units(variables), _enumerations(variables)) if len(each)])
    SubElement(SubElement(root, "LogCategories"), "Category", name="logStatusError")
    SubElement(root, "DefaultExperiment", startTime="0", stepSize="0.1")
    SubElement(root, "ModelVariables").extend([_scalar(*pair) for pair in enumerate(variables)])
    outputs = SubElement(SubElement(root, "ModelStructure"), "Outputs")
    for index in (n for n, variable in enumerate(variables, 1) if variable.causality == "output"):
        SubElement(outputs, "Unknown", index=str(index), dependencies="")
    ElementTree.indent(root)
    return bytes(ElementTree.tostring(root, "UTF-8", xml_declaration=True))


def _unit(domain: Domain) -> str:
    return "s" if domain.unit == CLOCK else printable(domain.unit)


def _units(variables: Sequence[Variable]) -> Element:
    definitions = Element("UnitDefinitions")
    for name in dict.fromkeys(filter(None, (_unit(v.member.domain) for v in variables))):
        own = SubElement(definitions, "Unit", name=name)
        if name in _BASE_UNITS:
            SubElement(own, "BaseUnit", _BASE_UNITS[name])
    return definitions


def _enumerations(variables: Sequence[Variable]) -> Element:
    definitions = Element("TypeDefinitions")
    types = {v.member.type: v.member.domain.labels for v in variables if v.kind == "Enumeration"}
    for name, labels in types.items():
        items = SubElement(SubElement(definitions, "SimpleType", name=name), "Enumeration")
        for value, label in enumerate(labels, 1):
            SubElement(items, "Item", name=printable(label), value=str(value))
    return definitions


def _scalar(reference: int, variable: Variable) -> Element:
    scalar = Element(
        "ScalarVariable",
        name=printable(variable.name),
        valueReference=str(reference),
        description=printable(" ".join(f"{note}." for note in _notes(variable))),
        causality=variable.causality,
        variability="fixed" if variable.causality == "parameter" else "discrete",
    )
    if variable.causality != "input":
        scalar.set("initial", "exact")
    SubElement(scalar, variable.kind, _typed(variable))
    return scalar


def _notes(variable: Variable) -> Iterator[str]:
    member, domain = variable.member, variable.member.domain
    if member.meaning:
        yield member.meaning.rstrip(".")
    if variable.causality == "input" and member.signal and member.signal.event:
        yield "It is an event, and counts in each step in which it is set"
    if domain.unit == CLOCK:
        yield "It counts the seconds since midnight"
    if domain.is_number:
        yield f"Valid: {describe(domain)}"
    yield from (f"{value} means {name}" for value, name in domain.names)


def _typed(variable: Variable) -> dict[str, str]:
    domain, start = variable.member.domain, variable.start
    if domain.is_bool:
        return {"start": "true" if start else "false"}
    if domain.labels:
        return {"declaredType": variable.member.type, "start": str(start + 1)}
    amount = float(start) if domain.is_special(start) else start / domain.scale
    return {"start": repr(amount)} | ({"unit": _unit(domain)} if domain.unit else {})
