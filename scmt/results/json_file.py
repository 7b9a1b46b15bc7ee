"""The header that every JSON result has."""

import json
from collections.abc import Collection
from pathlib import Path
from typing import Any

from proofs.files.output import write_text
from proofs.model import spec
from scmt import __version__
from scmt.work.basis import Basis


def write_json(
    path: Path, content: dict[str, Any], basis: Basis, judged: Collection[str | None] = ()
) -> None:
    """Writes `content` as JSON, after a header that gives the format and what was judged.

    `judged` names obligations or blocks.
    """
    specification = {"folder": str(spec.ROOT), "digest": spec.digest()}
    head = {"format": 1, "scmt": __version__, "specification": specification}
    write_text(path, json.dumps(head | basis.as_json(judged) | content, indent=1) + "\n")
