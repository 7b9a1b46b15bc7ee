"""A block with its properties, lemmas and assumptions as one Lustre node, for JKind or Kind 2."""

import re
import unicodedata
from collections.abc import Iterable, Mapping

from proofs.loading.suite import Suite
from proofs.model import terms
from proofs.model.model import BEFORE, Property, short_id, within
from proofs.model.problem import Problem
from proofs.model.signals import Domain
from proofs.model.terms import Term
from proofs.model.values import describe

_INFIX = {"and", "or", "=", "<=", "+", "-", "*", "div"}

_RESERVED = """
    activate and array assert assume automaton bool case check condact const contract current div
    else elsif ensure enum every exists false fby floor forall frame function guarantee if import
    imported include initial int let merge mod mode node not of opaque or pre real require restart
    resume returns state struct subrange tel then true type unless until var when with xor
"""


def _kind(is_bool: bool) -> str:
    return "bool" if is_bool else "int"


def _note(domain: Domain) -> str:
    if domain.labels:
        return " -- " + ", ".join(f"{n} {label}" for n, label in enumerate(domain.labels))
    steps = f", in steps of 1/{domain.scale}" if domain.scale != 1 else ""
    return "" if domain.is_bool else f" -- {describe(domain)}{steps}"


def _text(term: Term, text: Mapping[Term, str]) -> str:
    args = [text[arg] for arg in term.args]
    if term.op in _INFIX:
        return f"({f' {term.op} '.join(args)})"
    if term.op == "ite":
        return f"(if {args[0]} then {args[1]} else {args[2]})"
    if term.op == "not":
        return f"(not {args[0]})"
    return str(term.value).lower() if term.value >= 0 else f"({term.value})"


class _Node:
    def __init__(self) -> None:
        self.locals: list[str] = []
        self.equations: list[str] = []
        self.text: dict[Term, str] = {}
        self._names = set(_RESERVED.split())

    def name(self, wish: str) -> str:
        name = re.sub(r"\W", "_", wish, flags=re.ASCII)
        name = name if name[0].isalpha() else f"p_{name}"
        while name in self._names:
            name += "_"
        self._names.add(name)
        return name

    def define(self, name: str, is_bool: bool, body: str, note: str = "") -> None:
        self.locals.append(f"{name}: {_kind(is_bool)};{note}")
        self.equations.append(f"{name} = {body};")

    def spell(self, roots: list[Term]) -> None:
        named = set(terms.shared_terms(roots))
        for term in terms.walk(roots, self.text):
            self.text[term] = _text(term, self.text)
            if term in named:
                name = self.name(f"t{len(self.locals)}")
                self.define(name, term.is_bool, self.text[term])
                self.text[term] = name


def lustre(
    suite: Suite, stated: Iterable[Property], fixed: Mapping[str, int], heading: Iterable[str]
) -> str:
    """Returns the text of one Lustre node, with the block and the `stated` properties."""
    system, node = suite.system, _Node()
    constants = Problem(system, fixed).constants
    fold = terms.Substitution(constants.get)
    claims = {node.name(found.name): found for found in stated}

    def var(name: str) -> Term:
        return terms.var(name, system.domain(name).is_bool)

    inputs = []
    free = [name for name in system.parameters if name not in constants]
    for name in [*system.inputs, *free]:
        domain = system.domain(name)
        given = node.text[var(name)] = node.name(f"in_{name}")
        inputs.append((f"{given}: {_kind(domain.is_bool)}", _note(domain)))
        if name in system.parameters:  # a parameter keeps the value that it has at power-on
            held = node.text[var(name)] = node.name(name)
            node.define(held, domain.is_bool, f"{given} -> pre {held}")
    results = [*system.outputs.values(), *(found.term for found in claims.values())]
    state = [name for name in system.support(results) if name in system.state]
    node.text |= {var(name): node.name(name) for name in state}

    assumed = [within(system.domain(name), var(name)) for name in [*system.inputs, *free]]
    assumed += [terms.le(var(BEFORE + name), var(name)) for name in system.rising(system.inputs)]
    assumed = [fold(term) for term in (*assumed, *system.assumptions)]
    typed = terms.and_(*(within(system.domain(n), var(n)) for n in state if system.is_typed(n)))
    node.spell([*assumed, typed, *map(fold, (*results, *(system.state[n].next for n in state)))])

    for name in state:
        v = system.state[name]
        first = _text(v.start, {})
        body = f"{first} -> pre {node.text[fold(v.next)]}"
        node.define(node.text[var(name)], v.domain.is_bool, body, _note(v.domain))
    outputs = []
    for signal in suite.machine.interface.outputs:
        name = node.name(f"out_{signal.name}")
        outputs.append((f"{name}: {_kind(signal.domain.is_bool)}", _note(signal.domain)))
        node.equations.append(f"{name} = {node.text[fold(system.outputs[signal.name])]};")
    for name, found in claims.items():
        node.define(name, True, node.text[fold(found.term)], _about(found))
    well_typed = node.name("stored_values_keep_their_types")
    node.define(well_typed, True, node.text[typed], " -- lemma")

    lines = [
        *(f"-- {line}" for line in heading),
        f"node {node.name(suite.block)}(",
        *_declared(inputs),
        ") returns (",
        *_declared(outputs),
        ");",
        "var",
        *(f"  {line}" for line in node.locals),
        "let",
        *(f"  assert {node.text[term]};" for term in assumed if term is not terms.TRUE),
        *(f"  {line}" for line in node.equations),
        "  --%MAIN;",
        *(f"  --%PROPERTY {name};" for name in (*claims, well_typed)),
        "tel;",
    ]
    plain = unicodedata.normalize("NFKD", "\n".join(lines).replace("‰", "per mille"))
    return plain.encode("ascii", "ignore").decode() + "\n"


def _about(found: Property) -> str:
    return (
        f" -- {found.kind} {' '.join(' '.join(map(short_id, found.requirements)).split())}".rstrip()
    )


def _declared(variables: list[tuple[str, str]]) -> list[str]:
    last = len(variables) - 1
    return [f"  {text}{';' * (n < last)}{note}" for n, (text, note) in enumerate(variables)]
