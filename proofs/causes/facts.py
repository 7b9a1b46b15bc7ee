"""Puts the plain reasons into words: the values of inputs and parameters, and the comparisons."""

from dataclasses import dataclass, field

from proofs.causes.run import Run
from proofs.model import terms, values
from proofs.model.model import BEFORE
from proofs.model.signals import Domain
from proofs.model.terms import Term

_LONGEST_TEXT = 80  # of a comparison that is quoted from the source
_MOST_EXCLUDED = 4  # values, of which it is said that an input does not have them


@dataclass(frozen=True)
class Fact:
    """One reason. If it is the value of an input or a parameter, `name` says of which."""

    text: str
    name: str = ""
    cycle: int = 0


def stated(name: str, domain: Domain, value: int) -> str:
    """Returns a value with its name, such as `v = 30 km/h`."""
    if " " in name:  # the name is a phrase
        shown = ("true" if value else "false") if domain.is_bool else ""
        return f"{name} is {shown or values.show_with_unit(domain, value)}"
    return f"{name} = {values.show_with_unit(domain, int(value))}"


@dataclass
class _Reading:
    is_pinned: bool = False  # a comparison with its very value came out true
    is_compared: bool = False  # a comparison already shows its value
    excluded: list[int] = field(default_factory=list)


class Facts:
    """Collects the facts of one link, whose own time is that of `cycle`."""

    def __init__(self, run: Run, cycle: int) -> None:
        self._run, self._model, self._cycle = run, run.model, cycle
        self._readings: dict[tuple[str, int], _Reading] = {}
        self._comparisons: list[Fact] = []

    def read(self, name: str, cycle: int) -> None:
        """Notes that an input or a parameter is among the reasons."""
        self._reading(name, cycle)

    def compare(self, term: Term, cycle: int) -> None:
        """Notes that a comparison of two numbers or named values is among the reasons."""
        left, right = term.args
        holds, own = self._run.value(term, cycle), self._source(left, cycle)
        if term.op == "=" and right.op == "const" and own:
            self._reading(*own).is_pinned |= bool(holds)
            self._reading(*own).excluded += [] if holds else [right.value]
        elif text := self._in_words(term, cycle, bool(holds)):
            self._comparisons.append(Fact(text + self._when(cycle)))

    def listed(self, *, with_defaults: bool) -> list[Fact]:
        """Returns the facts. A switch at its default is among them only `with_defaults`."""
        found = list(dict.fromkeys(self._comparisons))
        for (name, cycle), reading in self._readings.items():
            if name.startswith("history."):
                continue  # the input of an observer is no part of the run that the user sees
            parameter = self._model.system.parameters.get(name)
            is_usual = (
                parameter and parameter.switch and self._run.config[name] == parameter.default
            )
            if with_defaults or not is_usual:
                text = "" if reading.is_compared else self._value_of(name, cycle, reading)
                found.append(Fact(text, parameter.name if parameter else name, cycle))
        return found

    def _reading(self, name: str, cycle: int) -> _Reading:
        key = name, self._cycle if name in self._run.config else cycle
        return self._readings.setdefault(key, _Reading())

    def _source(self, term: Term, cycle: int) -> tuple[str, int] | None:
        """Returns the input or parameter of which a term is a plain copy, with its cycle."""
        while term.op == "var" and self._model.is_a_copy(term.value) and cycle >= 0:
            defined = self._model.definition(term.value)
            assert defined
            term, cycle = defined[0], cycle - defined[1]
        is_given = term.op == "var" and not self._model.definition(term.value)
        return (term.value, cycle) if is_given else None

    def _when(self, cycle: int) -> str:
        if cycle == self._cycle:
            return ""
        return " at power-on" if cycle < 0 else f" at {self._run.time(cycle)}"

    def _value_of(self, name: str, cycle: int, reading: _Reading) -> str:
        signal = self._model.signals.get(name) or self._model.system.parameters[name]
        value = self._run.config[name] if name in self._run.config else self._run.after(name, cycle)
        if signal.event and value == signal.default:
            return f"no {signal.name} comes{self._when(cycle)}"
        text, domain = stated(signal.name, signal.domain, value) + self._when(cycle), signal.domain
        # That a packet is not absent goes without saying.
        excluded = [v for v in dict.fromkeys(reading.excluded) if domain.admits(v)]
        excluded = [v for v in excluded if not (signal.event and v == signal.default)]
        if reading.is_pinned or not 0 < len(excluded) <= _MOST_EXCLUDED:
            return text
        return f"{text} (not {' or '.join(values.show_with_unit(domain, v) for v in excluded)})"

    def _in_words(self, term: Term, cycle: int, holds: bool) -> str:
        sides = [self._chosen(side, cycle) for side in term.args]
        words = {"=": ("differs from", "equals"), "<=": ("is above", "is at most")}[term.op]
        if self._rank(sides[0]) > self._rank(sides[1]):
            sides.reverse()
            words = ("is below", "is at least") if term.op == "<=" else words
        written = self._model.expressions
        if term.op == "<=" and term not in written and terms.not_(term) in written:
            words = words[0], words[0].replace("is ", "is not ")  # the source has `<` or `>`
        domain = next(filter(None, map(self._model.domain_of, (*sides, *term.args))), None)
        if sides[0].op == "const":
            return ""  # the tests that chose these values say it all
        if sides[1] is terms.ZERO and " " in self._name(sides[0]) and domain and domain.is_time:
            return ""  # that is only how an observer knows that its timer runs
        if term.op == "=" and sides[1].op == "const" and domain:
            is_amount = domain.is_number and domain.admits(sides[1].value)
            if holds or not is_amount or sides[1].value in self._model.specials:
                return ""  # the value itself is shown
        texts = [self._spelt(side, cycle, domain) if domain else "" for side in sides]
        if not (domain and all(texts)):
            return self._quoted(term, holds)
        for n, side in enumerate(sides):
            if side.op != "const":
                texts[n] += f" ({values.show_with_unit(domain, self._run.value(side, cycle))})"
            if own := self._source(side, cycle):
                self._reading(*own).is_compared = True
        return f"{texts[0]} {words[holds]} {texts[1]}"

    def _quoted(self, term: Term, holds: bool) -> str:
        for each, is_true in ((term, holds), (terms.not_(term), not holds)):
            text = clause.text if (clause := self._model.expressions.get(each)) else ""
            for prefix in ("self.", "config.", "now."):
                text = text.replace(prefix, "")
            if 0 < len(text) <= _LONGEST_TEXT:
                return f"({text}) is {'true' if is_true else 'false'}"
        return ""

    def _rank(self, side: Term) -> int:
        """A signal is written first, then a parameter, and a constant last."""
        return 2 if side.op == "const" else int(side.op == "var" and side.value in self._run.config)

    def _chosen(self, term: Term, cycle: int) -> Term:
        while term.op == "ite" and not self._name(term):
            term = term.args[1 if self._run.value(term.args[0], cycle) else 2]
        return term

    def _name(self, term: Term) -> str:
        model = self._model
        name = model.after_cycle(term.value) if term.op == "var" else model.outputs.get(term)
        if (name := name or model.variables.get(term)) is None:
            return model.functions[term].name if term in model.functions else ""
        if parameter := model.system.parameters.get(name):
            return parameter.name
        if name in model.state and model.is_a_copy(name) and model.state[name].next.op == "var":
            return f"the previous {self._name(model.state[name].next)}"
        if name in model.state:
            return model.name_of(name)
        return f"the previous {name.removeprefix(BEFORE)}" if name.startswith(BEFORE) else name

    def _spelt(self, term: Term, cycle: int, domain: Domain) -> str:
        """Writes a sum of named values and constants. For any other term it returns nothing."""
        term = self._chosen(term, cycle)
        if term.op == "const":
            is_label = not domain.labels or domain.admits(term.value)
            return values.show_with_unit(domain, term.value) if is_label else ""
        if name := self._name(term):
            own = self._model.domain_of(term)
            return name if own and (own.unit, own.scale) == (domain.unit, domain.scale) else ""
        parts = [self._spelt(arg, cycle, domain) for arg in term.args if term.op in ("+", "-")]
        if not (parts and all(parts)) or sum(map(len, parts)) > _LONGEST_TEXT:
            return ""
        is_sum = term.op == "-" and any(sign in parts[1] for sign in (" + ", " - "))
        return f"{parts[0]} {term.op} {f'({parts[1]})' if is_sum else parts[1]}"
