"""Recognises the id of a requirement in a sentence."""

import importlib
import pkgutil
import re
from contextlib import suppress
from functools import cache

from properties import register

_RFI = r"UC\d+\.\d+|V3A\d+\.(?:BLE_)?\d+|SyRS-\w+"


@cache
def id_pattern() -> re.Pattern[str]:
    """Returns the regular expression that matches the id of a requirement.

    It matches RFI's forms, and the form of each other id in the register. If the register has SR.1,
    then SR.2 matches as well.
    """
    ids: list[str] = []
    for module in pkgutil.iter_modules(register.__path__, f"{register.__name__}."):
        with suppress(Exception):  # the inventory says what is wrong with it
            ids += [str(entry.id) for entry in importlib.import_module(module.name).REQUIREMENTS]
    own = (name for name in ids if re.match(r"[A-Za-z].*\d", name) and not re.search(_RFI, name))
    forms = {re.sub(r"\d+", r"\\d+", re.escape(name)) + r"(?!\w)" for name in own}
    longest_first = sorted(forms, key=lambda form: (-len(form), form))
    return re.compile(rf"\b(?:{'|'.join([_RFI, *longest_first])})")
