"""Tells VCD, ITF and MDF from other files by their first bytes, so that a pipe works as well."""

import io
import re
from contextlib import ExitStack
from pathlib import Path

from proofs.files.text import decoded, open_bytes
from sim.logs.reading.channels.itf import ItfTrace
from sim.logs.reading.channels.mdf import FINALISED, UNFINALISED, open_mdf
from sim.logs.reading.channels.recording import Recording
from sim.logs.reading.channels.vcd import open_vcd

_START = 1 << 16  # bytes
_VCD = re.compile(r"^[ \t]*\$(date|version|comment|timescale|scope|var)\s", re.MULTILINE)
_ITF = re.compile(r'\s*\{\s*"(#meta|params|vars|states|loop)"')


def recording_in(path: Path, name: str, origin: str, stack: ExitStack) -> Recording | None:
    """Opens the file if it is one of the three. `name` is the one that the user gave it."""
    with open_bytes(path) as file:
        start = file.read(_START)
    if start.startswith((FINALISED, UNFINALISED)) and b"\0" in start[:64]:
        return open_mdf(path, origin, stack)
    text, name = decoded(io.BytesIO(start), start).read(), name.lower()
    if _VCD.search(text) and ("$enddefinitions" in text or "$var" in text or name.endswith(".vcd")):
        return open_vcd(path, origin)
    if _ITF.match(text) or (name.endswith(".itf.json") and text.strip()):
        return ItfTrace(path, origin)
    return None
