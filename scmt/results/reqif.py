"""The requirement register as ReqIF 1.2, for DOORS, Polarion and their like."""

import uuid
from collections import Counter
from collections.abc import Mapping, Sequence
from datetime import UTC
from pathlib import Path
from xml.etree.ElementTree import Element, SubElement, indent, tostring

from proofs.files.output import write_text
from proofs.files.text import printable
from proofs.model import spec
from proofs.model.model import short_id
from proofs.verdicts.evidence import STATUSES, Evidence, tally
from proofs.verdicts.results import Result
from scmt import __version__
from scmt.work.provenance import Provenance

NAMESPACES = {
    "xmlns": "http://www.omg.org/spec/ReqIF/20110401/reqif.xsd",
    "xmlns:xhtml": "http://www.w3.org/1999/xhtml",
}
# Every identifier is derived from this one and a name. To change it would orphan every import.
ROOT_ID = uuid.UUID("6f1c2d0e-8a57-4b3c-9e41-5c7d90b2a6f3")
TITLE = "SCMT/SSC model: requirement register"
STATUS = "Verification Status"

# The attributes of each type, with their datatypes. ReqIF.* are the names that tools know.
TYPES = {
    "Heading": {"ReqIF.ChapterName": "XHTML"},
    "Requirement": {
        "ReqIF.ForeignID": "STRING",
        "ReqIF.Name": "XHTML",
        "ReqIF.Text": "XHTML",
        "Block": "STRING",
        STATUS: "ENUMERATION",
        "Verification Evidence": "XHTML",
        "Verification Note": "XHTML",
        "Departure": "XHTML",
    },
    "Register": {"ReqIF.Name": "XHTML", "ReqIF.Description": "XHTML"},
}

Values = Mapping[str, Sequence[str]]  # the paragraphs of each attribute


def _identifier(*name: str) -> str:
    return f"_{uuid.uuid5(ROOT_ID, repr(name))}"


def _plain(text: str) -> str:
    return printable(" ".join(text.split()))


def _refer(parent: Element, role: str, tag: str, *name: str) -> None:
    SubElement(SubElement(parent, role), f"{tag}-REF").text = _identifier(tag, *name)


class _Content:
    def __init__(self, content: Element, changed: str) -> None:
        self._changed = changed
        self._datatypes(SubElement(content, "DATATYPES"))
        self._types(SubElement(content, "SPEC-TYPES"))
        self._objects = SubElement(content, "SPEC-OBJECTS")
        SubElement(content, "SPEC-RELATIONS")
        self._specifications = SubElement(content, "SPECIFICATIONS")

    def specification(self, values: Values) -> Element:
        element = self._add(self._specifications, "SPECIFICATION", "Register")
        element.set("LONG-NAME", TITLE)
        self._values(element, "Register", values)
        _refer(element, "TYPE", "SPECIFICATION-TYPE", "Register")
        return element

    def entry(self, parent: Element, kind: str, name: str, values: Values) -> Element:
        """Adds an object below `parent`, and returns its place in the hierarchy."""
        element = self._add(self._objects, "SPEC-OBJECT", kind, name)
        self._values(element, kind, values)
        _refer(element, "TYPE", "SPEC-OBJECT-TYPE", kind)
        if (children := parent.find("CHILDREN")) is None:
            children = SubElement(parent, "CHILDREN")
        place = self._add(children, "SPEC-HIERARCHY", kind, name)
        _refer(place, "OBJECT", "SPEC-OBJECT", kind, name)
        return place

    def _add(self, parent: Element, tag: str, *name: str) -> Element:
        identity = {"IDENTIFIER": _identifier(tag, *name), "LAST-CHANGE": self._changed}
        return SubElement(parent, tag, identity | {"LONG-NAME": _plain(name[-1])})

    def _datatypes(self, parent: Element) -> None:
        self._add(parent, "DATATYPE-DEFINITION-STRING", "String").set("MAX-LENGTH", "1000")
        self._add(parent, "DATATYPE-DEFINITION-XHTML", "Text")
        enumeration = self._add(parent, "DATATYPE-DEFINITION-ENUMERATION", STATUS)
        choices = SubElement(enumeration, "SPECIFIED-VALUES")
        for key, status in enumerate(STATUSES):
            properties = SubElement(self._add(choices, "ENUM-VALUE", status), "PROPERTIES")
            SubElement(properties, "EMBEDDED-VALUE", {"KEY": str(key), "OTHER-CONTENT": ""})

    def _types(self, parent: Element) -> None:
        datatypes = {"STRING": "String", "XHTML": "Text", "ENUMERATION": STATUS}
        for kind, attributes in TYPES.items():
            tag = "SPECIFICATION-TYPE" if kind == "Register" else "SPEC-OBJECT-TYPE"
            definitions = SubElement(self._add(parent, tag, kind), "SPEC-ATTRIBUTES")
            for name, datatype in attributes.items():
                element = self._add(definitions, f"ATTRIBUTE-DEFINITION-{datatype}", kind, name)
                _refer(element, "TYPE", f"DATATYPE-DEFINITION-{datatype}", datatypes[datatype])
                if datatype == "ENUMERATION":
                    element.set("MULTI-VALUED", "false")

    def _values(self, owner: Element, kind: str, values: Values) -> None:
        """An empty value is written too, so that an import clears what an earlier one left."""
        parent = SubElement(owner, "VALUES")
        for name, datatype in TYPES[kind].items():
            paragraphs = [_plain(text) for text in values[name] if text]
            element = SubElement(parent, f"ATTRIBUTE-VALUE-{datatype}")
            _refer(element, "DEFINITION", f"ATTRIBUTE-DEFINITION-{datatype}", kind, name)
            if datatype == "STRING":
                element.set("THE-VALUE", paragraphs[0])
            elif datatype == "ENUMERATION":
                _refer(element, "VALUES", "ENUM-VALUE", paragraphs[0])
            else:
                division = SubElement(SubElement(element, "THE-VALUE"), "xhtml:div")
                for text in paragraphs:
                    (SubElement(division, "xhtml:p") if paragraphs[1:] else division).text = text


def _values_of(item: Evidence, results: Mapping[str, Result]) -> Values:
    requirement = item.requirement
    return {
        "ReqIF.ForeignID": [requirement.id],
        "ReqIF.Name": [short_id(requirement.id)],
        "ReqIF.Text": [requirement.sentence],
        "Block": [item.block],
        STATUS: [item.status],
        "Verification Evidence": [
            f"{name} ({result.status.value}): {result.obligation.sentence}"
            if (result := results.get(name))
            else f"{name} (a test, which this export did not run)"
            for name in item.names
        ],
        "Verification Note": [item.note],
        "Departure": [item.departure],
    }


def write_reqif(
    path: Path, found: Sequence[Evidence], results: Sequence[Result], origin: Provenance
) -> None:
    """Writes the requirements and their evidence as a ReqIF file, with a chapter per block.

    Nothing in it depends on the time of the run, so one commit always gives the same bytes.
    """
    changed = max(origin.date, origin.last_edit or origin.date).astimezone(UTC).isoformat()
    facts = [*origin.facts(), ("Specification digest", spec.digest())]
    about = [f"{label}: {text}" for label, text in facts]
    about += [tally([item.status for item in found]), "The wording is ours, and not RFI's."]
    root = Element("REQ-IF", NAMESPACES)
    header = SubElement(SubElement(root, "THE-HEADER"), "REQ-IF-HEADER")
    header.set("IDENTIFIER", _identifier("REQ-IF-HEADER"))
    for tag, text in (
        ("COMMENT", "\n".join(about)),
        ("CREATION-TIME", changed),
        ("REQ-IF-TOOL-ID", f"scmt {__version__}"),
        ("REQ-IF-VERSION", "1.0"),  # as the schema of ReqIF 1.2 fixes it
        ("SOURCE-TOOL-ID", "scmt"),
        ("TITLE", TITLE),
    ):
        SubElement(header, tag).text = text
    content = _Content(SubElement(SubElement(root, "CORE-CONTENT"), "REQ-IF-CONTENT"), changed)
    register = content.specification({"ReqIF.Name": [TITLE], "ReqIF.Description": about})
    chapters = {
        block: content.entry(register, "Heading", block, {"ReqIF.ChapterName": [block]})
        for block in dict.fromkeys(item.block for item in found)
    }
    by_name, seen = {result.obligation.name: result for result in results}, Counter[str]()
    for item in found:
        name = item.requirement.id
        seen[name] += 1  # an id that is registered twice fails the command, but the file is valid
        name += f" ({seen[name]})" * (seen[name] > 1)
        content.entry(chapters[item.block], "Requirement", name, _values_of(item, by_name))
    indent(root)
    write_text(path, f'<?xml version="1.0" encoding="UTF-8"?>\n{tostring(root, "unicode")}\n')
