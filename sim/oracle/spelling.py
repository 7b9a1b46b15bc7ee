"""Spells names and texts in C, so that nothing a user wrote can become code."""

import re
import textwrap
import unicodedata
from collections.abc import Iterable

WIDTH = 100
LONGEST_STRING = 1000  # characters; C99 promises 4,095 bytes

# The keywords of C and C++, and the macros that usual headers and compilers define.
_RESERVED = """
    alignas alignof and asm assert auto bool break case catch char class compl const constexpr
    continue default delete do double else enum errno explicit export extern false far float for
    friend goto i386 if inline int interface linux long max min mutable namespace near new not
    nullptr operator or private protected public register restrict return short signed sizeof small
    static struct switch template this throw true try typedef typename typeof union unix unsigned
    using virtual void volatile while xor DELETE EOF ERROR FALSE I IN NULL OUT TRUE
"""
_OF_STDINT = re.compile(r"u?int\w*_t|U?INT\w*_(MIN|MAX|C|WIDTH)|(SIZE|PTRDIFF|WCHAR|WINT|SIG)_\w+")
_IN_WORDS = str.maketrans({"‰": "per mille", "−": "-", "×": "x", "·": "*", "Δ": "delta "})


def _plain(text: str) -> str:
    letters = unicodedata.normalize("NFKD", text.translate(_IN_WORDS))
    return "".join(c for c in letters if not unicodedata.combining(c))


class Names:
    """Gives out the identifiers of one scope, each of them once."""

    def __init__(self, taken: Iterable[str] = ()) -> None:
        self.taken = {*_RESERVED.split(), *taken}

    def new(self, wish: str) -> str:
        stem = re.sub(r"[\W_]+", "_", _plain(wish).replace("*", " star "), flags=re.ASCII).strip(
            "_"
        )
        stem = stem if stem[:1].isalpha() and not _OF_STDINT.fullmatch(stem) else f"the_{stem}"
        name, count = stem, 1
        while name in self.taken:
            name = f"{stem}_{(count := count + 1)}"
        self.taken.add(name)
        return name


def _harmless(text: str) -> str:
    """Returns one line of ASCII, which holds no trigraph and neither end of a comment."""
    words = " ".join(_plain(text).split())
    words = re.sub(r"[^ -\[\]-~]", lambda found: f"<U+{ord(found[0]):04X}>", words)
    return re.sub(r"(?<=\*)(?=/)|(?<=/)(?=\*)|(?<=\?)(?=\?)", " ", words)


def comment(text: str, indent: int = 0) -> str:
    """Makes a comment, which goes on in further lines if it is long. The first is not indented."""
    lines = textwrap.wrap(_harmless(text), WIDTH - indent - 6, break_on_hyphens=False)
    return "/* " + f"\n{' ' * indent} * ".join(lines) + " */"


def string(text: str) -> str:
    """Makes a string literal of the text in UTF-8."""
    data = text[:LONGEST_STRING].encode(errors="backslashreplace")
    spelt = (chr(b) if 32 <= b < 127 and chr(b) not in '"\\?' else f"\\{b:03o}" for b in data)
    return f'"{"".join(spelt)}"'
