"""Turns a transition system into one flat Python function.

The generated text holds only numbered names, integers and operators: nothing that a user wrote.
"""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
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
        """With `fixed` parameters the code is tuned for long runs, with those values folded in."""
        known = _constants(system, {CONFIG + name: v for name, v in (fixed or {}).items()})
        fold: Callable[[Term], Term] = terms.Substitution(known.get) if known else lambda t: t
        results = list(wanted)
        state = [name for name in system.support(results) if name in system.state]
        results = [fold(term) for term in results]
        updates = [fold(system.state[name].next) for name in state]

        used = set(terms.variables(*results, *updates))
        parameters = [name for name in system.parameters if name in used]
        names = {name: f"i{n}" if name in used else "_" for n, name in enumerate(system.inputs)}
        names |= {name: f"p{n}" for n, name in enumerate(parameters)}
        names |= {name: f"s{n}" for n, name in enumerate(state)}
        held = _listed(names[name] for name in state)

        def cycle(roots: list[Term]) -> list[str]:
            lines, texts = _straight_line(roots, names)
            count = len(results)
            return [
                *lines,
                f"result = {_listed(texts[:count])}",
                f"{held} = {_listed(texts[count:])}",
            ]

        lines = cycle(results + updates)
        absent = {n: s.default for n, s in system.inputs.items() if s.event and n in used}
        if fixed and absent:  # most cycles have no event, and take a shorter way
            quiet = terms.Substitution(_constants(system, absent).get)
            test = (
                f"if {_listed(names[n] for n in absent)} == {_listed(map(str, absent.values()))}:"
            )
            short = [*cycle([quiet(root) for root in results + updates]), "continue"]
            lines = [test, *(f"    {line}" for line in short), *lines]
        body = [
            f"{held} = state",
            "while True:",
            f"    {_listed(names[name] for name in system.inputs)} = yield result",
            *(f"    {line}" for line in lines),
        ]
        arguments = "".join(f", {names[name]}" for name in parameters)
        source = f"def run(state, result{arguments}):\n" + "".join(f"    {b}\n" for b in body)
        scope: dict[str, Any] = {"__builtins__": {}}
        exec(compile(source, "<generated stepper>", "exec"), scope)
        self._run = scope["run"]
        self._initial = {name: system.state[name].initial for name in state}
        self._parameters = [system.parameters[name] for name in parameters]

    def start(self, config: Mapping[str, int], state: Mapping[str, int] | None = None) -> Step:
        """Returns a function that runs one cycle: it takes the inputs, and gives the wanted values.

        The run starts at power-on, or in `state` if that is given.
        """
        values = (config.get(p.name, p.default) for p in self._parameters)
        running = self._run(map((state or self._initial).__getitem__, self._initial), None, *values)
        next(running)
        step: Step = running.send
        return step

    def run(self, trace: Trace) -> list[Row]:
        """Runs a trace from power-on, and returns the wanted values in each of its cycles."""
        return list(map(self.start(trace.config), trace.rows))


def started_after(system: System, run: Trace, wanted: Sequence[Term] = ()) -> tuple[System, Row]:
    """Returns the system that starts where a run ends, and that run's last `wanted` values."""
    last = Program(system, [*(v.next for v in system.state.values()), *wanted]).run(run)[-1]
    values = zip(system.state.items(), last, strict=False)
    state = {name: replace(variable, initial=int(value)) for (name, variable), value in values}
    inputs = {
        name: replace(signal, default=value) if signal.never_falls else signal
        for (name, signal), value in zip(system.inputs.items(), run.rows[-1], strict=True)
    }
    return replace(system, inputs=inputs, state=state), last[len(state) :]


def _constants(system: System, values: Mapping[str, int]) -> dict[str, Term]:
    return {name: terms.constant(v, system.domain(name).is_bool) for name, v in values.items()}


def _listed(items: Iterable[str]) -> str:
    return "(" + "".join(f"{item}, " for item in items) + ")"


def _straight_line(roots: list[Term], names: Mapping[str, str]) -> tuple[list[str], list[str]]:
    """Assignments for the terms that are used twice, and then the text of each root.

    Python branches on a negation for free, so it is the negated term that gets the name.
    """
    named = set(terms.shared_terms(roots))
    text: dict[Term, str] = {}
    lines: list[str] = []
    for term in terms.walk(roots):
        text[term] = names[term.value] if term.op == "var" else _python(term, text)
        if term in named:
            subject = terms.unnegated(term)
            if not text[subject].isidentifier():
                lines.append(f"t{len(lines)} = {text[subject]}")
                text[subject] = f"t{len(lines) - 1}"
            text[term] = text[term] if subject is term else _python(term, text)
    return lines, [text[root] for root in roots]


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
