"""Writes a block and its monitor as C99, from the lifted model."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cache, cached_property

import jinja2

from proofs.lifter.machine import lift
from proofs.model import spec
from proofs.model.model import BEFORE, CONFIG
from proofs.model.system import System, system_of
from proofs.model.terms import Term
from sim.oracle import labels, spelling
from sim.oracle.expressions import Body, sources_of
from sim.oracle.intervals import range_of
from sim.oracle.labels import Label
from sim.oracle.records import Member, Types, wish_for
from sim.oracle.watching import Judged, Watching

# The triggers that a queue holds: if the entry does not say how many can be open, and at most.
USUAL_TRIGGERS, MOST_TRIGGERS = 4096, 100_000


@cache
def templates() -> jinja2.Environment:
    """Loads the templates. A text in them is an identifier, or passes `comment` or `string`."""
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
        self.inputs = types.record(interface.inputs)
        self.outputs = types.record(interface.outputs)
        self.parameters = types.record(interface.parameters, CONFIG)
        self.environment = types.record(watching.environment, taken=["known"])
        for chart in self.machine.charts:
            types.declare(self.machine.state[chart.variable].domain, f"{chart.name} state")
        self.properties = {self._constant_for(each): each for each in watching.properties}
        self.queues = [
            part.queue for each in watching.properties for part in each.parts if part.queue
        ]
        longest = max((queue.longest or USUAL_TRIGGERS for queue in self.queues), default=0)
        self.most_triggers = min(longest, MOST_TRIGGERS)
        self.step, self.monitor = self._step(), self._monitor()

    def files(self) -> dict[str, str]:
        """Returns the text of each file by its name."""
        return {f"{self.block}.{end}": self.rendered(f"block.{end}") for end in "ch"}

    def rendered(self, template: str, **more: object) -> str:
        """Fills in one template."""
        content = {"code": self, "b": self.types.prefix, "literal": self.types.literal}
        return templates().get_template(template).render(content, range_of=range_of, **more)

    def _constant_for(self, judged: Judged) -> str:
        """An id that several blocks have gets its block's name in front."""
        name = judged.written.name
        blocks = {each.block for each in self.watching.properties if each.written.name == name}
        return self.types.new(f"property {judged.block if len(blocks) > 1 else ''} {name}")

    def _memory(self, system: System, roots: Sequence[Term]) -> list[tuple[Member, Term]]:
        """Lists what the roots need from earlier cycles, and each total that must not fall."""
        read = {*system.support(roots), *(BEFORE + name for name in system.rising(system.inputs))}
        names = spelling.Names(["ready", "parameters", "triggers", "known"])
        return [
            (self.types.kept(names, key, self._wish_for(key), v.domain, v.initial), v.next)
            for key, v in system.state.items()
            if key in read
        ]

    def _wish_for(self, key: str) -> str:
        """A history of a block inside this one gets that block's name in front."""
        group, _, own = key.partition(".")
        if (block := self.watching.blocks.get(group)) is None:
            return wish_for(key)
        return wish_for(own) if block == self.block else f"{block} {wish_for(own)}"

    def _function(
        self,
        system: System,
        roots: Sequence[Term],
        owner: str,
        given: Mapping[str, Sequence[Member]],
        known: Mapping[Term, Label],
    ) -> Function:
        """The parameters, and all that is `given`, have been checked to be in range."""
        memory = self._memory(system, roots)
        sources = sources_of(owner, (member for member, _ in memory), system.is_typed)
        for record, members in {f"{owner}parameters.": self.parameters, **given}.items():
            sources |= sources_of(record, members, lambda _: True)
        nexts = {term: Label(f"next {m.name}", "", m.domain) for m, term in reversed(memory)}
        named = nexts | {t: label for t, label in known.items() if label.name or t not in nexts}
        return Function(Body([*roots, *(t for _, t in memory)], sources, named, self.types), memory)

    def _step(self) -> Function:
        roots = [self.machine.outputs[member.key] for member in self.outputs]
        known = labels.of_block(self.machine, self.outputs)
        given = {"inputs->": self.inputs}
        return self._function(system_of(self.machine), roots, "state->", given, known)

    def _monitor(self) -> Function:
        known = labels.of_monitor(self.watching.properties)
        given = {"inputs->": self.inputs, "outputs->": self.outputs, "world.": self.environment}
        return self._function(self.watching.system, self.watching.roots, "monitor->", given, known)

    @cached_property
    def assumptions(self) -> Body:
        """Works out the assumptions that the block makes about its parameters."""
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
            (f"!monitor->known.{m.name}", "NOT_JUDGED")
            for m in self.environment
            if m.signal in judged.needs
        ]
        cases.append((f"!{text(judged.is_judged)}", "NOT_JUDGED"))
        waiting = []
        for part in sorted(judged.parts, key=lambda part: part.is_accepted):
            if part.queue:
                number = next(n for n, queue in enumerate(self.queues) if queue is part.queue)
                fails, is_open = f"fails[{number}]", f"monitor->triggers[{number}].count > 0"
            else:
                fails, is_open = f"!{text(part.holds)}", text(part.is_open)
            cases.append((fails, "ACCEPTED" if part.is_accepted else "BROKEN"))
            waiting.append((is_open, "OPEN"))
        return [case for case in (*cases, *waiting) if case[0] not in ("!true", "false")]

    def uses(self, helper: str) -> bool:
        """Says whether any function calls the helper."""
        return any(
            helper in body.needs for body in (self.step.body, self.monitor.body, self.assumptions)
        )
