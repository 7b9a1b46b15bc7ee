"""Writes a block and its monitor as C99, from the lifted model."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cache, cached_property

import jinja2

from proofs.lifter.machine import lift
from proofs.model import spec, terms
from proofs.model.model import BEFORE, CONFIG, Machine, short_id
from proofs.model.system import System, system_of
from proofs.model.terms import Term
from sim.oracle import spelling
from sim.oracle.expressions import Body, Label, sources_of
from sim.oracle.intervals import range_of
from sim.oracle.records import Member, Types
from sim.oracle.watching import Judged, Watching

LEAST_TRIGGERS, MOST_TRIGGERS = 256, 100_000  # that a queue holds


@cache
def templates() -> jinja2.Environment:
    """Each text that goes into a template is an identifier, or passes `comment` or `string`."""
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("sim.oracle"),
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
    )
    environment.filters.update(comment=spelling.comment, string=spelling.string)
    return environment


@dataclass(frozen=True)
class Function:
    """A step: its body, and each field of its memory with the term that it is then given."""

    body: Body
    memory: Sequence[tuple[Member, Term]]


class Code:
    """The two files of one block. `config` gives the starting value of every parameter."""

    def __init__(
        self, block: str, config: Mapping[str, int], watching: Watching, tool: str
    ) -> None:
        self.block, self.config, self.watching, self.tool = block, config, watching, tool
        self.machine, self.types, self.digest = lift(block), Types(block), spec.digest()
        interface, types = self.machine.interface, self.types
        self.inputs, self.outputs = (
            types.signals(interface.inputs),
            types.signals(interface.outputs),
        )
        self.parameters = types.signals(interface.parameters, CONFIG)
        self.environment = types.signals(watching.environment, start="the ")
        self.properties = {
            types.new(f"is {each.written.name}"): each for each in watching.properties
        }
        self.queues = [
            part.queue for each in watching.properties for part in each.parts if part.queue
        ]
        longest = max((queue.longest for queue in self.queues), default=0)
        self.most_triggers = min(max(longest, LEAST_TRIGGERS), MOST_TRIGGERS)
        self.step, self.monitor = self._step(), self._monitor()

    def files(self) -> dict[str, str]:
        """Returns the text of each file by its name."""
        return {f"{self.block}.{end}": self.rendered(f"block.{end}") for end in "ch"}

    def rendered(self, template: str, **more: object) -> str:
        content = {"code": self, "b": self.types.prefix, "literal": self.types.literal}
        return templates().get_template(template).render(content, range_of=range_of, **more)

    def _function(
        self,
        system: System,
        roots: Sequence[Term],
        owner: str,
        given: Mapping[str, Sequence[Member]],
        labels: dict[Term, Label],
    ) -> Function:
        """The parameters, and all that is `given`, have been checked to be in range."""
        rising = [
            BEFORE + member.key
            for member in self.inputs
            if member.signal and member.signal.never_falls
        ]
        read = {*system.support(roots), *rising}
        own = {name: variable for name, variable in system.state.items() if name in read}
        taken = ["ready", "parameters", "triggers", *(f"has_{m.name}" for m in self.environment)]
        memory = [(m, own[m.key].next) for m in self.types.variables(own, taken)]
        sources = sources_of(owner, (member for member, _ in memory), system.is_typed)
        for record, members in {f"{owner}parameters.": self.parameters, **given}.items():
            sources |= sources_of(record, members, lambda _: True)
        for member, term in memory:
            labels.setdefault(term, Label(f"next {member.name}", "", member.domain))
        body = Body([*roots, *(term for _, term in memory)], sources, labels, self.types)
        return Function(body, memory)

    def _step(self) -> Function:
        machine, labels = self.machine, _of_charts(self.machine)
        for member in self.outputs:
            note = member.signal.meaning if member.signal else ""
            labels.setdefault(machine.outputs[member.key], Label(member.name, note, member.domain))
        roots = [machine.outputs[member.key] for member in self.outputs]
        for key, variable in machine.state.items():
            name = key.removeprefix("machine.")
            labels.setdefault(variable.next, Label(f"next {name}", "", variable.domain))
        for clause in machine.expressions:
            note = f"{clause.text} ({clause.place})"
            known = labels.get(clause.term, Label("", ""))
            labels[clause.term] = replace(known, note=known.note or note)
        return self._function(
            system_of(machine), roots, "state->", {"inputs->": self.inputs}, labels
        )

    def _monitor(self) -> Function:
        labels: dict[Term, Label] = {}
        for each in self.watching.properties:
            cited = ", ".join(
                short_id(r) for r in each.written.requirements if r != each.written.name
            )
            note = f"{each.written.name}: {each.written.sentence}" + f" ({cited})" * bool(cited)
            labels.setdefault(each.parts[0].holds, Label(f"holds {each.written.name}"[:50], note))
        given = {"inputs->": self.inputs, "outputs->": self.outputs, "world.": self.environment}
        return self._function(self.watching.system, self.watching.roots, "monitor->", given, labels)

    @cached_property
    def assumptions(self) -> Body:
        roots = [clause.term for clause in self.machine.assumptions.values()]
        return Body(
            roots, sources_of("parameters->", self.parameters, lambda _: True), {}, self.types
        )

    def before(self, function: Function, member: Member) -> str:
        """Returns the field of a memory that holds an input's value of the cycle before."""
        return next(own.name for own, _ in function.memory if own.key == BEFORE + member.key)

    def cases_of(self, judged: Judged) -> list[tuple[str, str]]:
        """Lists the conditions for each verdict on a property. The first that is true counts."""
        text = self.monitor.body.text
        cases = [
            (f"!monitor->has_{m.name}", "NOT_JUDGED")
            for m in self.environment
            if m.signal in judged.needs
        ]
        cases.append((f"!{text(judged.is_judged)}", "NOT_JUDGED"))
        waiting = []
        for part in sorted(judged.parts, key=lambda part: part.is_accepted):
            fails, is_open = f"!{text(part.holds)}", text(part.is_open)
            if part.queue:
                number = next(n for n, queue in enumerate(self.queues) if queue is part.queue)
                fails, is_open = f"fails[{number}]", f"monitor->triggers[{number}].count > 0"
            cases.append((fails, "ACCEPTED" if part.is_accepted else "BROKEN"))
            waiting.append((is_open, "OPEN"))
        return [case for case in (*cases, *waiting) if case[0] not in ("!true", "false")]

    def uses(self, helper: str) -> bool:
        return any(
            helper in body.needs for body in (self.step.body, self.monitor.body, self.assumptions)
        )


def _of_charts(machine: Machine) -> dict[Term, Label]:
    """Names each guard and each transition, with the requirements that it cites."""
    labels: dict[Term, Label] = {}
    for chart in machine.charts:
        path = chart.variable.removeprefix("machine.").removesuffix("state").replace(".", " ")
        for t in chart.transitions:
            cited = ", ".join(map(short_id, t.requirements))
            note = f"{chart.name}: {t}, if {t.guard}" + f" ({cited})" * bool(cited) + f". {t.place}"
            labels.setdefault(t.taken, Label(f"{path}{t.source} to {t.target}", note))
            for clause in t.conditions:
                name, term = clause.text.removeprefix("not "), clause.term
                if name.isidentifier():
                    term = term if name == clause.text else terms.not_(term)
                    labels.setdefault(term, Label(path + name, ""))
    return labels
