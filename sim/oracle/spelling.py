"""Spells names and texts in C, so that nothing a user wrote can become code."""

import re
import textwrap
import unicodedata
from collections.abc import Iterable

WIDTH = 100
LONGEST_STRING = 1000  # characters; C99 promises 4,095 bytes

# The keywords of C and C++, and the macros that usual headers and compilers define.
_RESERVED = """
    alignas alignof and and_eq asm assert auto bitand bitor bool break case catch char class compl
    concept const const_cast consteval constexpr constinit continue decltype default delete do
    double dynamic_cast else enum errno explicit export extern false far float for friend goto i386
    if inline int interface linux long max min mutable namespace near new noexcept not not_eq
    nullptr operator or or_eq private protected public register reinterpret_cast requires restrict
    return short signed sizeof small static static_assert static_cast struct switch template this
    thread_local throw true try typedef typeid typename typeof typeof_unqual union unix unsigned
    using virtual void volatile wchar_t while xor xor_eq
    DELETE EOF ERROR EXIT_FAILURE EXIT_SUCCESS FALSE I IN MB_CUR_MAX NULL OUT RAND_MAX TRUE WIN32
    WIN64 WINNT
"""
_OF_HEADERS = re.compile(
    r"u?int\w*_t|(U?INT\w*|SIZE|PTRDIFF|WCHAR|WINT|SIG_ATOMIC)_(MIN|MAX|C|WIDTH)|FMI2?_\w+"
)
_IN_WORDS = str.maketrans({"‰": "per mille", "−": "-", "×": "x", "·": "*", "Δ": "delta "})


def _plain(text: str) -> str:
    letters = unicodedata.normalize("NFKD", text.translate(_IN_WORDS))
    return "".join(c for c in letters if not unicodedata.combining(c))


def identifier(text: str) -> str:
    """Returns the letters and digits of a text as a name that starts with a letter."""
    words = re.findall(r"[A-Za-z0-9]+", _plain(text).replace("*", " star "))
    name = "_".join(words)
    return name if name[:1].isalpha() else "_".join(["the", *words])


class Names:
    """Gives out the identifiers of one scope, each of them once."""

    def __init__(self, taken: Iterable[str] = ()) -> None:
        self.taken = {*_RESERVED.split(), *taken}

    def new(self, wish: str) -> str:
        """Returns the identifier of the wish, with a number at its end if that one is taken."""
        stem = identifier(wish)
        stem = f"the_{stem}" if _OF_HEADERS.fullmatch(stem) else stem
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
