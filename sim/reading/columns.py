"""The header: which column holds the time, which holds a signal, and which is ignored."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass

from proofs.model import spec
from proofs.model.errors import BadInput, quoted, simplified, suggestion
from proofs.model.signals import Signal
from proofs.model.values import CLOCK, converted, parse
from sim.reading import names
from sim.reading.mapping import NameMap
from sim.reading.numbers import Numbers
from sim.reading.sheet import Head
from sim.reading.units import factor, split_unit
from sim.text import printable


@dataclass(frozen=True)
class Column:
    position: int
    heading: str
    unit: str

    def __str__(self) -> str:
        return f"column {self.position + 1} ({printable(self.heading[:60]) or 'no name'})"


@dataclass(frozen=True)
class Layout:
    time: Column
    signals: dict[Signal, Column]
    ignored: tuple[Column, ...]
    width: int


def names_time(heading: str, mapping: NameMap) -> bool:
    if len(heading) > 200 or not any(map(str.isalpha, heading)) or mapping.ignores(heading):
        return False
    name = split_unit(heading)[0]
    ours = mapping.columns.get(simplified(heading)) or mapping.columns.get(simplified(name))
    return names.is_time(split_unit(ours)[0] if ours else name)


def fitting_block(head: Head, mapping: NameMap) -> str | None:
    """The block that knows the most of the columns, and has the fewest others."""

    def known(block: str) -> int:
        given = (simplified(mapping.translated(heading)[0]) for heading in head.names)
        return sum(name in names.spellings(block) for name in given)

    best = max(spec.BLOCKS, key=lambda block: (known(block), -len(spec.interface(block).signals)))
    return best if known(best) else None


def layout_of(head: Head, block: str, mapping: NameMap, origin: str) -> Layout:
    @contextmanager
    def at(column: Column) -> Iterator[None]:
        try:
            yield
        except BadInput as error:
            raise BadInput(f"{origin}:{head.line}: {column}: {error}") from error

    headings = [heading.strip() for heading in head.names]
    width = max(position for position, heading in enumerate(headings) if heading) + 1
    times: list[tuple[str, Column]] = []
    signals: dict[Signal, Column] = {}
    unknown: dict[Column, str] = {}
    ignored: list[Column] = []
    for position, heading in enumerate(headings[:width]):
        with at(Column(position, heading, "")):
            name, unit = mapping.translated(heading)
            column = Column(position, heading, unit)
            if mapping.ignores(heading) or not heading:
                ignored.append(column)
            elif names.is_time(name):
                times.append((simplified(name), column))
            elif signal := names.signal_named(name, block):
                if signal in signals:
                    raise BadInput(f"{signal.name} is repeated: see {signals[signal]}. Keep one.")
                factor(unit, signal.domain)
                signals[signal] = column
            else:
                unknown[column] = name

    time, *repeated = [c for name, c in times if name == names.TIME] or [c for _, c in times]
    for column in repeated:
        with at(column):
            raise BadInput(f"the time is repeated: see {time}. Name only one of them t.")
    absent = [signal for signal in spec.interface(block).signals if signal not in signals]
    for column, name in unknown.items():
        with at(column):
            _refuse_misspelling(name, absent, block)
    if not signals:
        valid = [signal.name for signal in absent]
        hint = suggestion(next(iter(unknown.values())), valid) if unknown else ""
        if other := fitting_block(head, mapping):
            hint = f"The columns fit the block {other}."
        raise BadInput(f"{origin}:{head.line}: no column is a signal of {block}. {hint}".strip())
    ignored += [*unknown, *(column for _, column in times if column != time)]
    return Layout(time, signals, tuple(sorted(ignored, key=lambda c: c.position)), width)


def _refuse_misspelling(name: str, absent: list[Signal], block: str) -> None:
    nearest = max(absent, key=lambda signal: names.likeness(name, signal), default=None)
    if nearest and names.likeness(name, nearest) >= 0.75 and not names.of_any_block(name):
        raise BadInput(
            f"{quoted(name)} is not a signal of {block}. The nearest valid name is {nearest.name}."
            " If the column is something else, list it under ignore in a mapping file (--map)."
        )


def cell_reader(
    signal: Signal, column: Column, theirs: dict[str, str], numbers: Numbers
) -> Callable[[str], int | None]:
    """A function from the text of a cell to its value, or to None if the cell is empty."""
    domain = signal.domain
    ratio = factor(column.unit, domain)
    is_quantity = domain.is_number and domain.unit != CLOCK
    suffix, same = column.unit or domain.unit, ratio == 1

    def read(text: str) -> int | None:
        if theirs and (ours := theirs.get(simplified(text))) is not None:
            return parse(domain, ours) if ours else None
        if not text.strip():
            return None
        if not is_quantity:
            return parse(domain, text.replace(",", ".") if text.strip()[0].isdigit() else text)
        if suffix and text.rstrip().endswith(suffix) and text.strip()[0] in "-0123456789":
            text = text.rstrip().removesuffix(suffix)
        plain = numbers.plain(text)
        return parse(domain, plain if same else converted(plain, ratio))

    return read
