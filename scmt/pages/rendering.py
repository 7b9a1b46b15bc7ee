"""Fills in the templates. Every value is escaped, and a page can load nothing from outside."""

import base64
import hashlib
from collections.abc import Mapping
from functools import cache
from importlib.resources import files
from pathlib import Path

import jinja2
from markupsafe import escape

from proofs.files.output import replacing
from proofs.files.text import printable
from proofs.model import spec, values
from proofs.model.model import short_id
from scmt import __version__
from scmt.text import causes
from scmt.text.terminal import plural
from sim.logs.reading.times import seconds


@cache
def _environment() -> jinja2.Environment:
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("scmt.pages"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters.update(
        plural=plural, printable=printable, seconds=seconds, short_id=short_id
    )
    environment.filters.update(cause_sentence=causes.sentence, cause_meaning=causes.meaning)
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":")}
    environment.globals.update(
        describe=values.describe, show=values.show_with_unit, version=__version__
    )
    return environment


def write_page(
    path: Path, template: str, short_names: Mapping[str, str] | None = None, /, **content: object
) -> None:
    """Fills in a template. Each path in `short_names` is replaced, wherever the page has it."""
    name = "why.js" if template == "trace.html" else "search.js"
    script = (files("scmt.pages") / "templates" / name).read_text(encoding="utf-8")
    script_hash = base64.b64encode(hashlib.sha256(script.encode()).digest()).decode()
    content |= {"script": script, "script_hash": script_hash, "digest": spec.digest()}
    with replacing(path) as file:
        for text in _environment().get_template(template).generate(content):
            for whole, short in (short_names or {}).items():
                text = str(text).replace(str(escape(whole)), str(escape(short)))
            file.write(text)
