"""Packs the C of a block as an FMI 2.0 co-simulation unit, with its sources and its binaries."""

import hashlib
import io
import tempfile
import uuid
import zipfile
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from xml.etree import ElementTree

from proofs.files.output import write_bytes
from proofs.files.text import printable
from proofs.model.signals import Domain
from proofs.model.values import CLOCK
from sim.logs.reading.crowding import FAST, HELD
from sim.logs.reading.times import CYCLE, JITTER, LONGEST, SECOND
from sim.oracle.c_code import Code
from sim.oracle.compilers import compilers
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
_TIMES = {
    "SECOND": SECOND,
    "CYCLE": CYCLE,
    "JITTER": JITTER,
    "FAST": FAST,
    "HELD": HELD,
    "LONGEST": LONGEST,
}


@dataclass(frozen=True)
class Variable:
    """Its position among all is its value reference."""

    name: str
    causality: str
    member: Member
    start: int

    @property
    def kind(self) -> str:
        domain = self.member.domain
        return "Boolean" if domain.is_bool else "Enumeration" if domain.labels else "Real"

    @property
    def is_clock(self) -> bool:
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


def write(path: Path, code: Code) -> list[str]:
    """Writes the FMU, and returns the platforms for which it has a binary."""
    available, variables, name = compilers(), variables_of(code), code.types.prefix
    sources = code.files()
    guid = f"{{{uuid.UUID(hashlib.sha256(''.join(sources.values()).encode()).hexdigest()[:32])}}}"
    sources[f"{code.block}_fmi.h"] = code.rendered("fmi.h")
    sources[f"{code.block}_fmi.c"] = code.rendered(
        "fmi.c", variables=variables, guid=guid, times=_TIMES
    )
    compiled = [file for file in sources if file.endswith(".c")]
    content = {"modelDescription.xml": _description(code, variables, guid, compiled)}
    content |= {f"sources/{file}": text.encode() for file, text in sources.items()}
    with tempfile.TemporaryDirectory(prefix="scmt-fmu-") as folder:
        for file, text in sources.items():
            Path(folder, file).write_bytes(text.encode())
        for compiler in available:
            library = compiler.build(Path(folder), compiled, name)
            content[f"binaries/{compiler.platform}/{library.name}"] = library.read_bytes()
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as archive:
        for file, data in content.items():
            entry = zipfile.ZipInfo(
                file
            )  # it has no date, so that the same input gives the same file
            entry.external_attr = 0o100755 << 16 if file.startswith("binaries/") else 0o100644 << 16
            archive.writestr(entry, data, zipfile.ZIP_DEFLATED)
    write_bytes(path, packed.getvalue())
    return [compiler.platform for compiler in available]


def _unit(domain: Domain) -> str:
    return "s" if domain.unit == CLOCK else domain.unit


def _description(
    code: Code, variables: Sequence[Variable], guid: str, sources: Sequence[str]
) -> bytes:
    add = ElementTree.SubElement
    root = ElementTree.Element(
        "fmiModelDescription",
        fmiVersion="2.0",
        modelName=code.block,
        guid=guid,
        description=f"A test oracle, and not on-board software. Specification {code.digest}",
        generationTool=code.tool,
        variableNamingConvention="flat",
    )
    abilities = (
        "canHandleVariableCommunicationStepSize",
        "canGetAndSetFMUstate",
        "canNotUseMemoryManagementFunctions",
    )
    unit = add(
        root, "CoSimulation", dict.fromkeys(abilities, "true"), modelIdentifier=code.types.prefix
    )
    files = add(unit, "SourceFiles")
    for name in sources:
        add(files, "File", name=name)
    if units := dict.fromkeys(filter(None, (_unit(v.member.domain) for v in variables))):
        definitions = add(root, "UnitDefinitions")
        for name in units:
            own = add(definitions, "Unit", name=name)
            if name in _BASE_UNITS:
                add(own, "BaseUnit", _BASE_UNITS[name])
    if types := {
        v.member.type: v.member.domain.labels for v in variables if v.kind == "Enumeration"
    }:
        definitions = add(root, "TypeDefinitions")
        for name, labels in types.items():
            items = add(add(definitions, "SimpleType", name=name), "Enumeration")
            for value, label in enumerate(labels, 1):
                add(items, "Item", name=printable(label), value=str(value))
    add(add(root, "LogCategories"), "Category", name="logStatusError")
    add(root, "DefaultExperiment", startTime="0", stepSize="0.1")
    add(root, "ModelVariables").extend(_scalars(variables))
    outputs = add(add(root, "ModelStructure"), "Outputs")
    for index in (n for n, variable in enumerate(variables, 1) if variable.causality == "output"):
        add(outputs, "Unknown", index=str(index), dependencies="")
    ElementTree.indent(root)
    return bytes(ElementTree.tostring(root, "UTF-8", xml_declaration=True))


def _scalars(variables: Sequence[Variable]) -> Iterator[ElementTree.Element]:
    for reference, variable in enumerate(variables):
        signal, domain, start = variable.member.signal, variable.member.domain, variable.start
        assert signal
        notes = [signal.meaning.rstrip(".")] * bool(signal.meaning)
        notes += ["An event: it counts in each step in which it is set"] * (
            signal.event and variable.causality == "input"
        )
        notes += ["In seconds since midnight"] * (domain.unit == CLOCK)
        notes += [f"{value} means {name}" for value, name in domain.names]
        scalar = ElementTree.Element(
            "ScalarVariable",
            name=variable.name,
            valueReference=str(reference),
            description=printable("".join(f"{note}. " for note in notes).strip()),
            causality=variable.causality,
            variability="fixed" if variable.causality == "parameter" else "discrete",
        )
        if variable.causality != "input":
            scalar.set("initial", "exact")
        own = {"start": "true" if start else "false"}
        if domain.labels:
            own = {"declaredType": variable.member.type, "start": str(start + 1)}
        elif domain.is_number:
            own = {
                "start": repr(float(start) if domain.is_special(start) else start / domain.scale)
            }
            own |= {"unit": _unit(domain)} if domain.unit else {}
        ElementTree.SubElement(scalar, variable.kind, own)
        yield scalar
