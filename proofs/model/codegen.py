"""Turns a transition system into one flat Python function.

The generated text holds only numbered names, integers and operators: nothing that a user wrote.
"""

from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any

from proofs.model import terms
from proofs.model.model import CONFIG
from proofs.model.system import System
from proofs.model.terms import Term
from proofs.model.trace import Row, Trace

Step = Callable[[Sequence[int]], Row]

_INFIX = {"and": " and ", "or": " or ", "=": " == ", "<=": " <= ", "+": " + ", "-": " - ", "*": "*"}


class Program:
    """Computes the `wanted` conditions cycle by cycle. A boolean comes out as a Python bool."""

    def __init__(
        self, system: System, wanted: Iterable[Term], fixed: Mapping[str, int] | None = None
    ) -> None:
        """`fixed` parameters are folded into the code, which makes it faster."""
        known = {
            CONFIG + name: terms.constant(value, system.domain(CONFIG + name).is_bool)
            for name, value in (fixed or {}).items()
        }
        fold: Callable[[Term], Term] = terms.Substitution(known.get) if known else lambda t: t
        results = list(wanted)
        state = [name for name in system.support(results) if name in system.state]
        results = [fold(term) for term in results]
        updates = [fold(system.state[name].next) for name in state]

        names = {name: f"i{n}" for n, name in enumerate(system.inputs)}
        names |= {name: f"p{n}" for n, name in enumerate(system.parameters)}
        names |= {name: f"s{n}" for n, name in enumerate(state)}
        text: dict[Term, str] = {}
        lines: list[str] = []
        named = set(terms.shared_terms(results + updates))
        for term in terms.walk(results + updates):
            text[term] = names[term.value] if term.op == "var" else _python(term, text)
            if term in named:
                lines.append(f"t{len(lines)} = {text[term]}")
                text[term] = f"t{len(lines) - 1}"

        def listed(items: Iterable[str]) -> str:
            return "(" + "".join(f"{item}, " for item in items) + ")"

        held = listed(names[name] for name in state)
        body = [
            f"{held} = state",
            "while True:",
            f"    {listed(names[name] for name in system.inputs)} = yield result",
            *(f"    {line}" for line in lines),
            f"    result = {listed(text[term] for term in results)}",
            f"    {held} = {listed(text[term] for term in updates)}",
        ]
        arguments = "".join(f", {names[name]}" for name in system.parameters)
        source = f"def run(state, result{arguments}):\n" + "".join(f"    {b}\n" for b in body)
        scope: dict[str, Any] = {"__builtins__": {}}
        exec(compile(source, "<generated stepper>", "exec"), scope)
        self._run = scope["run"]
        self._initial = [system.state[name].initial for name in state]
        self._parameters = list(system.parameters.values())

    def start(self, config: Mapping[str, int]) -> Step:
        """Powers on. The result takes one cycle's inputs and returns the wanted values."""
        values = (config.get(p.name, p.default) for p in self._parameters)
        running = self._run(self._initial, None, *values)
        next(running)
        step: Step = running.send
        return step

    def run(self, trace: Trace) -> list[Row]:
        return list(map(self.start(trace.config), trace.rows))


def _python(term: Term, text: Mapping[Term, str]) -> str:
    args = [text[arg] for arg in term.args]
    match term.op:
        case "const":
            return f"({term.value})"
        case "not":
            return f"(not {args[0]})"
        case "ite":
            return f"({args[1]} if {args[0]} else {args[2]})"
        case "div" if term.args[1].op == "const":
            return f"({args[0]} // {args[1]})"
        case "div":
            return f"({args[0]} // ({args[1]} or 1))"
        case _:
            return f"({_INFIX[term.op].join(args)})"
