"""Packs the C of a block as an FMI 2.0 co-simulation unit, with its sources and its binaries."""

import hashlib
import io
import tempfile
import uuid
import zipfile
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path

from proofs.files.output import write_bytes
from proofs.files.text import printable
from proofs.model.errors import BadInput
from sim.logs.reading.crowding import FAST, HELD
from sim.logs.reading.times import CYCLE, JITTER, LONGEST, SECOND
from sim.oracle.c_code import Code
from sim.oracle.compilers import compilers
from sim.oracle.description import Variable, description, variables_of

_TIMES = {
    "SECOND": SECOND,
    "CYCLE": CYCLE,
    "JITTER": JITTER,
    "FAST": FAST,
    "HELD": HELD,
    "LONGEST": LONGEST,
}


def write(path: Path, code: Code) -> list[str]:
    """Writes the FMU, and returns the platforms for which it has a binary."""
    available, variables = compilers(), variables_of(code)
    for variable in variables:
        _require_one_meaning(variable)
    sources = code.files()
    guid = f"{{{uuid.UUID(hashlib.sha256(''.join(sources.values()).encode()).hexdigest()[:32])}}}"
    sources[f"{code.block}_fmi.h"] = code.rendered("fmi.h")
    sources[f"{code.block}_fmi.c"] = code.rendered(
        "fmi.c", variables=variables, guid=guid, times=_TIMES
    )
    compiled = [file for file in sources if file.endswith(".c")]
    content = {"modelDescription.xml": description(code, variables, guid, compiled)}
    content |= {f"sources/{file}": text.encode() for file, text in sources.items()}
    with tempfile.TemporaryDirectory(prefix="scmt-fmu-") as folder:
        for file, text in sources.items():
            Path(folder, file).write_bytes(text.encode())
        for compiler in available:
            library = compiler.build(Path(folder), compiled, code.types.prefix)
            content[f"binaries/{compiler.platform}/{library.name}"] = library.read_bytes()
    write_bytes(path, _packed(content))
    return [compiler.platform for compiler in available]


def _require_one_meaning(variable: Variable) -> None:
    """A special value is given as its code, so that number must not be a valid amount too."""
    domain = variable.member.domain
    for code, name in domain.names:
        if replace(domain, names=()).admits(code * domain.scale):
            raise BadInput(
                printable(
                    f"in an FMU, {variable.name} = {code} would be both an amount and {name}."
                    f" Give {name} another code, or use --format c."
                )
            )


def _packed(content: Mapping[str, bytes]) -> bytes:
    """The entries have no date, so that the same input gives the same file."""
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as archive:
        for file, data in content.items():
            entry = zipfile.ZipInfo(file)
            entry.external_attr = (0o100755 if file.startswith("binaries/") else 0o100644) << 16
            archive.writestr(entry, data, zipfile.ZIP_DEFLATED)
    return packed.getvalue()
