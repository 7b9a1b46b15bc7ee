"""Terms as SMT-LIB text."""

from collections.abc import Mapping

from proofs.model import terms
from proofs.model.terms import Term

STAND_INS = {"*": "times", "div": "quotient"}  # unknown functions, in place of non-linear ones


def symbol(name: str) -> str:
    """Returns the name between bars, which is how SMT-LIB quotes a symbol."""
    return f"|{name}|"


def sort(is_bool: bool) -> str:
    """Returns the SMT-LIB sort of a flag or of a number."""
    return "Bool" if is_bool else "Int"


def node(term: Term, text: Mapping[Term, str], op: str | None = None) -> str:
    """Returns the text of one term, given that of its arguments. `op` replaces its operator."""
    if term.op == "var":
        return symbol(term.value)
    if term.op != "const":
        return f"({op or term.op} {' '.join([text[arg] for arg in term.args])})"
    if term.is_bool:
        return "true" if term.value else "false"
    return str(term.value) if term.value >= 0 else f"(- {-term.value})"


def expression(root: Term) -> str:
    """Returns the text of a whole term, with a `let` for each part that it uses twice."""
    named = set(terms.shared_terms([root]))
    text: dict[Term, str] = {}
    lets: list[str] = []
    for term in terms.walk([root]):
        text[term] = node(term, text)
        if term in named:
            name = f"?t{len(lets)}"
            lets.append(f"(let (({name} {text[term]}))\n  ")
            text[term] = name
    return "".join(lets) + text[root] + ")" * len(lets)


def applied(function: str, arguments: list[str]) -> str:
    """Returns the text of a call, which is the bare name if there are no arguments."""
    return f"({function} {' '.join(arguments)})" if arguments else function


def question(title: str, given: list[str], claim: str) -> list[str]:
    """Returns commands that ask if the claim follows from what is given. Unsat means it does."""
    asserted = [f"(assert {fact})" for fact in (*given, f"(not {claim})")]
    return [f"; {title}", "(push 1)", *asserted, "(check-sat)", "(pop 1)"]
