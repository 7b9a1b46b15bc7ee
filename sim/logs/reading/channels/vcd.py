"""A value change dump as a recording: that of a logic analyser or a simulator, or our own."""

import math
import re
from collections.abc import Iterator, Sequence
from pathlib import Path

from proofs.model import spec
from proofs.model.errors import BadInput, quoted, simplified
from proofs.model.signals import Domain
from proofs.model.values import CLOCK, show
from sim.logs.reading.channels.recording import (
    PREVIEW,
    Channel,
    Moment,
    Recording,
    Use,
    Values,
    in_seconds,
    note,
)
from sim.logs.reading.channels.vcd_buses import buses_of
from sim.logs.reading.channels.vcd_changes import Changes
from sim.logs.reading.channels.vcd_head import Declarations, Words
from sim.logs.reading.sheet import Line, Unknown
from sim.logs.reading.times import CYCLE, cycle_of, reading_of

_SETTING = re.compile(r'(\w+) ?= ?(?:("[^"]*"|\S+)( #.*)?$)?')


def open_vcd(path: Path, origin: str) -> Recording:
    """Reads the head of a dump. Ours has ticks of one cycle, and only the scopes of one block."""
    words = Words(path, origin)
    head = Declarations(words)
    scopes = {variable.scope for variable in head.variables}
    for block in spec.BLOCKS if head.tick == CYCLE and scopes else ():
        if scopes <= {(block, "inputs"), (block, "outputs")}:
            return OwnDump(words, head, block)
    return Dump(words, head)


class Dump(Recording):
    """Each variable is a channel. A second declaration of one name and one code adds nothing."""

    def __init__(self, words: Words, head: Declarations) -> None:
        super().__init__(words.origin)
        self._words, self._head, self.line = words, head, head.line
        self.comments = [(line, f"# {text}") for line, text in head.comments]
        firsts: dict[tuple[str, str], int] = {}
        for n, variable in enumerate(head.variables):
            firsts.setdefault((variable.code, variable.name), n)
        self._variables = list(firsts.values())  # the number of each channel's
        self._buses = buses_of(head.variables)
        self.channels = [*map(self._channel, self._variables), *(b.channel for b in self._buses)]
        if lines := sorted(set(head.unread)):
            self.remarks.append(
                f"Lines of the head that are not read: {len(lines)}, from line {lines[0]}."
            )

    def moments(self, uses: Sequence[Use]) -> Iterator[Moment]:
        """Gives the changes, and ends with the last cycle that the recording covers in full."""
        buses = {
            n: bus for n, bus in enumerate(self._buses, len(self._variables)) if uses[n].is_read
        }
        limits = self._limits(uses) | {wire: None for bus in buses.values() for wire in bus.wires}
        changes, now = Changes(self._words, self._head, limits), Values()
        channels = {variable: n for n, variable in enumerate(self._variables)}
        last = None  # the time of the last row
        for time, given in self._completed(changes):
            values = {channels[n]: value for n, value in given.items()}
            now |= given if buses else {}
            values |= {n: bus.value(now) for n, bus in buses.items() if given.keys() & bus.wires}
            is_read = any(uses[n].is_read for n in values)
            if last is None and not is_read:
                yield time, {}  # the recording begins here all the same
            if last is None or is_read:
                last = time
            yield time, values
        self._note_end(changes)
        end = (cycle_of(changes.end) - 1) * CYCLE
        if last is not None and cycle_of(last) < cycle_of(end):
            yield end, {}

    def _channel(self, n: int) -> Channel:
        kind, _, _, name, scope, line = self._head.variables[n]
        return Channel(name, ".".join(scope), line, is_instant=kind == "event")

    def _limits(self, uses: Sequence[Use]) -> dict[int, int | None]:
        pairs = zip(self._variables, uses, strict=False)  # the buses come last
        return {n: None if u.is_read else PREVIEW for n, u in pairs if u.is_read or u.is_previewed}

    def _completed(self, changes: Changes) -> Iterator[Moment]:
        return iter(changes)

    def _note_end(self, changes: Changes) -> None:
        end = f"t = {in_seconds(changes.end)} s"
        if changes.off:
            self.remarks.append(f"$dumpoff in line {changes.off[0]} ends the recording at {end}.")
        elif not changes.ends_with_time:
            self.remarks.append(
                f"No time follows the last values, at {end}, so the file may be cut short."
            )


class OwnDump(Dump):
    """A signal with named values has a second variable, `…_name`. The two must agree."""

    is_cyclic = True

    def __init__(self, words: Words, head: Declarations, block: str) -> None:
        self._interface = spec.interface(block)
        self._signals = {s.name.replace(".", "_"): s for s in self._interface.signals}
        super().__init__(words, head)
        variables = head.variables
        texts = {(v.scope, v.name): n for n, v in enumerate(variables) if v.kind == "string"}
        self._names = {  # the variable that holds the names, by that of the numbers
            n: texts[key]
            for n, variable in enumerate(variables)
            if (key := (variable.scope, f"{variable.name}_name")) in texts
        }
        self._variables = [n for n in self._variables if n not in self._names.values()]
        self.channels, self._buses = [self._channel(n) for n in self._variables], []
        self.comments = [(line, self._comment(text)) for line, text in head.comments]
        self.comments.append((variables[0].line, f"# block: {block}"))

    def _comment(self, text: str) -> str:
        found, parameters = _SETTING.match(text), map(simplified, self._interface.defaults())
        if found and (found[2] or simplified(found[1]) in parameters):
            return f"# config: {text}"
        return f"# {text}" if re.match(r"environment: \w+ is ", text) else note(text)

    def _channel(self, n: int) -> Channel:
        channel = super()._channel(n)
        signal = self._signals.get(channel.name)
        return channel._replace(name=signal.name) if signal else channel

    def _limits(self, uses: Sequence[Use]) -> dict[int, int | None]:
        return dict.fromkeys((*self._variables, *self._names.values()))

    def _completed(self, changes: Changes) -> Iterator[Moment]:
        now: Values = {}
        numbers = {name: n for n, name in self._names.items()}
        for time, values in changes:
            now |= values
            changed = dict.fromkeys(numbers.get(n, n) for n in values)
            yield time, {n: self._value(n, now) for n in changed}

    def _value(self, n: int, now: Values) -> Line:
        if n not in self._names:
            return now[n]
        (line, number), (name_line, name) = now[n], now[self._names[n]]
        variable = self._head.variables[n]
        signal = self._signals.get(variable.name)
        if signal and not _agree(signal.domain, number, name):
            raise BadInput(
                f"{self.origin}:{max(line, name_line)}: channel {signal.name} is {quoted(number)},"
                f" but {variable.name}_name is {quoted(name)}. Make the two agree."
            )
        is_plain = signal and signal.domain.is_number and signal.domain.unit != CLOCK
        return (line, number) if is_plain and number != "nan" else (name_line, name)

    def _note_end(self, changes: Changes) -> None:
        if not changes.ends_with_time or changes.off:
            cause = "the file is cut short: it does not end with the time at which its run ends."
            raise self._words.refusal(changes.line, cause)


def _agree(domain: Domain, number: str, name: str) -> bool:
    """A name that we do not know is left for the reader of the cell, who can say what is valid."""
    if isinstance(name, Unknown) or (isinstance(number, Unknown) and number != "nan"):
        return isinstance(name, Unknown) and isinstance(number, Unknown)
    if domain.labels:
        labels = [show(domain, n).replace(" ", "_") for n in range(len(domain.labels))]
        return name not in labels or number == str(labels.index(name))
    shown, given = reading_of(name), reading_of(number)
    if shown is None or given is None:
        return shown is None and number == "nan"
    return math.isclose(shown, given, rel_tol=1e-14, abs_tol=1e-6)
