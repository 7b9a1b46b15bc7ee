"""Two versions of a block, run side by side on the same inputs."""

from collections.abc import Mapping
from dataclasses import replace

from proofs.comparing.merging import OTHER, joined
from proofs.comparing.signals import counterpart, taken_over, translated
from proofs.comparing.sweeping import swept
from proofs.engine.decide import Decision, Proof, Refutation, decide
from proofs.engine.proof.induction import inductive_subset
from proofs.engine.steps.agenda import SIMULATED
from proofs.engine.traces.simulation import Simulation
from proofs.engine.traces.walks import Walker
from proofs.model import terms
from proofs.model.codegen import Program
from proofs.model.model import CONFIG, Machine
from proofs.model.signals import Signal
from proofs.model.terms import Substitution, Term
from proofs.model.trace import Trace
from proofs.solver.solver import EFFORT
from proofs.solver.unrolling import Problem


class Pair:
    def __init__(self, own: Problem, machine: Machine, other: Machine, fixed: Mapping[str, int]):
        """`own` is a problem about `machine`. `fixed` holds the other version's own parameters."""
        self._other = other
        system, interface = own.system, machine.interface
        inputs, parameters = dict(system.inputs), dict(system.parameters)
        self._given: dict[str, Term] = {}
        computed = taken_over(other, machine)
        for signal in other.interface.inputs:
            self._given[signal.name] = (
                computed[signal.name]
                if signal.name in computed
                else _shared(signal, interface.inputs, inputs, "")
            )
        for signal in other.interface.parameters:
            self._given[CONFIG + signal.name] = (
                terms.constant(fixed[signal.name], signal.domain.is_bool)
                if signal.name in fixed
                else _shared(signal, interface.parameters, parameters, CONFIG)
            )
        settled = Substitution(own.constants.get)
        self._given = {name: settled(term) for name, term in self._given.items()}
        state = {name: replace(v, next=settled(v.next)) for name, v in system.state.items()}
        self._own = {name: state[name] for name in machine.state}
        self._added, carry = joined(self._own, other.state, self._given)

        self._outputs = list(map(settled, machine.outputs.values()))
        self.same: dict[str, Term] = {}  # for each output, that the versions agree on it
        for signal in interface.outputs:
            if match := counterpart(signal, other.interface.outputs):
                theirs = translated(carry(other.outputs[match.name]), match.domain, signal.domain)
                self.same[signal.name] = terms.eq(settled(machine.outputs[signal.name]), theirs)
        self.agree = terms.and_(*self.same.values())
        assumed = (*system.assumptions, *(carry(c.term) for c in other.assumptions.values()))
        both = replace(
            system,
            inputs=inputs,
            parameters=parameters,
            state=state | self._added,
            outputs={name: settled(term) for name, term in system.outputs.items()},
            constraints=tuple(map(settled, system.constraints)),
            assumptions=tuple(dict.fromkeys(assumed)),
        )
        self.problem = replace(own, system=both)

    def seen_by_other(self, trace: Trace) -> Trace:
        """A run of the pair, as the inputs and parameters of the other version."""
        rows = Program(self.problem.system, self._given.values()).run(trace)
        count = len(self._other.interface.inputs)
        names = (parameter.name for parameter in self._other.interface.parameters)
        config = dict(zip(names, map(int, rows[0][count:]), strict=True))
        return Trace(config, tuple(tuple(map(int, row[:count])) for row in rows))

    def parts_on(self, trace: Trace, *, last: bool = False) -> Trace | None:
        """The run up to the first cycle in which the outputs differ, or up to the `last` one."""
        system = self.problem.system
        rest = tuple(signal.default for signal in system.inputs.values())
        rows = tuple((*row, *rest[len(row) :])[: len(rest)] for row in trace.rows)
        whole = Trace(trace.config, rows)
        agreed = Program(system, [self.agree]).run(whole)
        cycles = [cycle for cycle, (agree,) in enumerate(agreed) if not agree]
        return whole.until(cycles[-1 if last else 0]) if cycles else None

    def compare(self, *, tidy: bool = True, effort: int = EFFORT) -> Decision:
        """A proof that the outputs always agree, or a run on which they do not."""
        if self.agree is terms.TRUE:
            return Proof()
        simulation = Simulation(self.problem, [self.agree])
        simulation.explore(SIMULATED // 3)
        if not simulation.broken and self._agree_as_one(self._partners(), sweep=tidy):
            return Proof()
        if simulation.broken and not tidy:
            return Refutation(simulation.broken[self.agree].trace(), shortest=False)
        return decide(self.problem, self.agree, tidy=tidy, effort=effort)

    def _partners(self) -> dict[str, tuple[str, dict[int, int]]]:
        """For each variable that only the other has, one of ours that it may be a copy of.

        With it goes a table from our values to theirs, for an enum. Random runs suggest both.
        """
        system = self.problem.system
        wanted = [name for name in system.support([self.agree]) if name in self._added]
        namesakes = {name: name.removeprefix(OTHER) for name in wanted}
        tables = {name: self._by_label(name, own) for name, own in namesakes.items()}
        partners = {n: (namesakes[n], table) for n, table in tables.items() if table is not None}
        wanted = [name for name in wanted if name not in partners]
        if not wanted:
            return partners
        names = [*self._own, *wanted]
        program = Program(system, [system.state[name].next for name in names])
        walker = Walker(system, self.problem.fixed)
        rows = [[system.state[name].initial for name in names]]
        rows += [
            list(r)
            for walk in (walker.walk(30) for _ in range(300))
            if walk
            for r in program.run(walk)
        ]
        seen = dict(zip(names, zip(*rows, strict=True), strict=True))
        for name in wanted:
            theirs = self._added[name].domain
            for own in sorted(self._own, key=lambda own: own != namesakes[name]):
                ours = self._own[own].domain
                table = dict(zip(seen[own], seen[name], strict=True))
                if ours.is_bool == theirs.is_bool and seen[own] == seen[name]:
                    partners[name] = own, {}
                elif not (ours.is_number or theirs.is_number) and seen[name] == tuple(
                    map(table.get, seen[own])
                ):
                    partners[name] = own, table
                else:
                    continue
                break
            namesake = self._own.get(namesakes[name])
            if namesake and namesake.domain.is_bool == theirs.is_bool:
                partners.setdefault(name, (namesakes[name], {}))
        return partners

    def _by_label(self, name: str, own: str) -> dict[int, int] | None:
        """The table between namesakes that have the same values, in whatever order."""
        ours, theirs = self._own[own].domain if own in self._own else None, self._added[name].domain
        if ours == theirs:
            return {}
        if ours and ours.labels and sorted(ours.labels) == sorted(theirs.labels):
            return {value: theirs.labels.index(label) for value, label in enumerate(ours.labels)}
        return None

    def _image(self, name: str, ours: Term, table: Mapping[int, int]) -> Term:
        """The value of their variable that goes with a value of ours."""
        is_bool = self._added[name].domain.is_bool
        result = terms.constant(0, is_bool) if table else ours
        for value, image in table.items():
            test = terms.eq(ours, terms.constant(value, ours.is_bool))
            result = terms.ite(test, terms.constant(image, is_bool), result)
        return result

    def _agree_as_one(
        self, partners: Mapping[str, tuple[str, dict[int, int]]], *, sweep: bool
    ) -> bool:
        """Takes the partners to be one variable, and proves that they could never have parted."""
        images, conditions = {}, [self.agree]
        for name, (own, table) in partners.items():
            ours, theirs = self._own[own], self._added[name]
            if table.get(ours.initial, ours.initial) != theirs.initial:
                return False
            images[name] = self._image(name, terms.var(own, ours.domain.is_bool), table)
            conditions.append(terms.eq(theirs.next, self._image(name, ours.next, table)))
        merge = Substitution(images.get)
        system = self.problem.system
        state = {name: replace(v, next=merge(v.next)) for name, v in system.state.items()}
        merged = replace(self.problem, system=replace(system, state=state))
        same = merge(terms.and_(*conditions))
        if inductive_subset(merged, {"same": same}, EFFORT // 10):
            return True
        if not sweep:
            return False
        same = swept(merged, [*self._outputs, *(v.next for v in self._own.values())], same)
        return bool(inductive_subset(merged, {"same": same}))


def _shared(signal: Signal, ours: tuple[Signal, ...], known: dict[str, Signal], kind: str) -> Term:
    """Our signal of the same name, or else a new unknown, which is added to those `known`."""
    if match := counterpart(signal, ours):
        term = terms.var(kind + match.name, match.domain.is_bool)
        return translated(term, match.domain, signal.domain, signal.default)
    known[kind + OTHER + signal.name] = replace(signal, name=OTHER + signal.name, never_falls=False)
    return terms.var(kind + OTHER + signal.name, signal.domain.is_bool)
