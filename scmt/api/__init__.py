"""The Python API. Import its names from `scmt`."""

import scmt


def __getattr__(name: str) -> object:
    return getattr(scmt, name)
