"""Describes the margin of an entry, in figures and in words."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from proofs.files.text import printable
from proofs.margins.covering import Span
from proofs.margins.deadlines import Margin
from proofs.margins.parameters import SafeValues
from proofs.model import values
from proofs.model.signals import Domain
from proofs.verdicts.results import Example, Result, Status

Facts = list[tuple[str, str]]


@dataclass(frozen=True)
class Answer:
    """An entry's verdict as it is written, and what is known of its margin."""

    result: Result
    found: Margin | SafeValues | None
    stopped: str = ""  # why the search did not finish

    @property
    def is_exact(self) -> bool:
        """Tells whether the search has a result, and that result is exact."""
        return self.found is not None and self.found.is_exact

    @property
    def cause(self) -> str:
        """Returns why the entry does not apply or the answer is not exact, or else ""."""
        if self.result.status is Status.NOT_APPLICABLE:
            return self.result.verdict.detail
        own = self.stopped or (self.found.cause if self.found else "")
        return "" if self.is_exact else own or "the search reached its limit"

    def runs(self) -> Iterator[tuple[str, str, Example]]:
        """Yields each run that shows the margin, after a part of its file's name and its title."""
        found, name = self.found, self.result.obligation.label
        if isinstance(found, SafeValues):
            for value, example in found.runs:
                parameter = found.parameter
                setting = f"{parameter.name} = {values.show_with_unit(parameter.domain, value)}"
                suffix = f"{parameter.name}-{values.show(parameter.domain, value)}"
                yield suffix, f"Counterexample to {name} with {setting}", example
        elif found:
            if found.tighter:
                yield "tighter", f"Counterexample to {name} with {_tighter(found)}", found.tighter
            if found.slowest:
                yield "worst", f"Witness for the worst case of {name}", found.slowest

    def facts(self) -> Facts:
        """Returns the labelled lines of the answer. An entry that does not apply has none."""
        found = self.found
        if self.result.status is Status.NOT_APPLICABLE:
            return []
        facts = (
            _of_values(found)
            if isinstance(found, SafeValues)
            else _of_margin(found)
            if found
            else []
        )
        return facts + [("Not exact", self.cause)] * (not self.is_exact)

    def as_json(self) -> dict[str, Any]:
        """Returns the answer as a JSON object, with its figures in the unit that it names."""
        obligation, found = self.result.obligation, self.found
        document: dict[str, Any] = {"id": obligation.title, "block": obligation.block}
        document |= {"vehicle": obligation.vehicle} if obligation.vehicle else {}
        document |= {"severity": obligation.severity} if obligation.severity else {}
        if isinstance(found, SafeValues):
            domain = found.parameter.domain
            document |= {"parameter": found.parameter.name, "unit": domain.unit}
            sets = {
                "safe": found.safe,
                "unsafe": found.unsafe,
                "vacuous": found.empty,
                "unknown": found.unknown,
            }
            for key, spans in sets.items():
                document[key] = [
                    [_plain(domain, end) for end in span] for span in _apart(domain, spans)
                ]
        elif found:
            figures = {"written": found.written, "bound": bound_of(found), "worst": worst_of(found)}
            figures["violated_at"] = _violated_at(found)
            document |= {"key": found.key, "unit": found.unit}
            document |= {
                key: None if n is None else _number(n * found.step) for key, n in figures.items()
            }
            document["unbounded"] = found.limit.none_passes
        return document | {
            "status": self.result.status.value,
            "exact": self.is_exact,
            "cause": self.cause,
        }


def in_short(margin: Margin | None) -> str:
    """Gives the tightest deadline that is proved, with what the written one has to spare."""
    if margin and margin.limit.none_passes:
        return "no value is enough" if margin.key == "within" else "it holds for any length"
    if margin is None or (bound := bound_of(margin)) is None:
        return "none is proved" if margin and margin.is_exact else "not found"
    text = amount(margin, bound)
    if not margin.limit.is_exact:
        return f"{text} is proved, and may not be the tightest"
    if margin.written is None:
        return text
    spare = margin.written - bound if margin.key == "within" else bound - margin.written
    return f"{text} ({amount(margin, abs(spare))} {'to spare' if spare >= 0 else 'short'})"


def so_far(found: Margin | SafeValues) -> str:
    """Returns one line that says how far a search has come."""
    label, text = (_of_values(found) if isinstance(found, SafeValues) else _of_margin(found))[-1]
    return f"{label}: {text}"


def bound_of(margin: Margin) -> int | None:
    """Returns the tightest value that is proved, in steps, or None if there is none."""
    if margin.limit.none_passes or margin.is_vacuous:
        return None
    return margin.limit.passes if margin.key == "within" else _reached(margin.limit.fails)


def worst_of(margin: Margin) -> int | None:
    """Returns the most steps after which `then` may first hold, or None if no limit is known."""
    late = margin.late
    return _reached(late.passes - 1) if late and late.passes is not None else None


def _violated_at(margin: Margin) -> int | None:
    return _reached(margin.limit.fails) if margin.key == "within" else margin.limit.passes


def _reached(steps: int) -> int | None:
    return steps if steps >= 0 else None


def _number(amount: Fraction) -> float:
    return int(amount) if amount.denominator == 1 else float(amount)


def amount(margin: Margin, steps: Fraction | int) -> str:
    """Returns a number of the margin's steps as text in its unit, such as `2.5 s`."""
    return f"{float(steps * margin.step):.15g} {margin.unit}"


def _tighter(margin: Margin) -> str:
    steps = _violated_at(margin)
    return "no deadline" if steps is None else f"{margin.key} = {amount(margin, steps)}"


def _of_margin(margin: Margin) -> Facts:
    key, bound, worst, broken = margin.key, bound_of(margin), worst_of(margin), _violated_at(margin)
    facts = []
    if margin.written is not None:
        text = f"{key} = {amount(margin, margin.written)}"
        if bound is not None and margin.limit.is_exact:
            spare = (margin.written - bound) * (1 if key == "within" else -1)
            gap = amount(margin, abs(spare))
            text += (
                f", which leaves {gap} to spare" if spare >= 0 else f", which is {gap} too tight"
            )
        facts.append(("Written", text))
    if margin.limit.none_passes:
        none = "No value is enough: it is proved that the wait can go on for ever."
        facts.append(
            ("Bound", none if key == "within" else "There is none: every value is proved.")
        )
    else:
        side = "at least" if key == "within" else "at most"
        texts = [f"It is proved if {key} is {side} {amount(margin, bound or 0)}."] * (
            bound is not None
        )
        texts += [f"It is violated with {amount(margin, broken or 0)}."] * (broken is not None)
        texts += ["With any value that is not violated, it is vacuous."] * bool(margin.is_vacuous)
        facts.append(("Bound", " ".join(texts) or "No value is decided."))
    if margin.late and margin.late.none_passes and not margin.limit.none_passes:
        cause = "nothing limits the distance that is run in one cycle, so an assumption is missing"
        facts.append(("Worst case", f"There is none: {cause}."))
    elif worst is not None and margin.late:
        then = printable(margin.then)
        text = f"`{then}` first holds at most {amount(margin, worst)} after the trigger."
        if margin.late.is_exact and bound is not None and worst > bound:
            text += " Plan with this figure: the train can pass the deadline within one cycle."
        elif margin.asks_for_more:
            text += " Do not plan with this figure: the entry also asks that the condition lasts."
        facts.append(("Worst case", text))
    return facts


def _of_values(found: SafeValues) -> Facts:
    name, domain = found.parameter.name, found.parameter.domain
    others = (("Violated", found.unsafe), ("Not allowed", found.empty), ("Unknown", found.unknown))
    facts = [
        (
            "Safe",
            f"{name} {_in_words(domain, found.safe)}"
            if found.safe
            else f"No value of {name}{'' if found.is_exact else ' is known to be'}",
        )
    ]
    for label, spans in (each for each in others if each[1]):
        why = ": the block refuses these, or the entry is vacuous" * (spans is found.empty)
        facts.append((label, f"{name} {_in_words(domain, spans)}{why}"))
    return facts


def _apart(domain: Domain, spans: Sequence[Span]) -> list[Span]:
    """Each value that has a name stands alone."""
    found: list[Span] = []
    for low, high in spans:
        if (
            low is not None
            and high is not None
            and (not domain.is_number or domain.is_special(low))
        ):
            found += [(value, value) for value in range(low, high + 1)]
        else:
            found.append((low, high))
    return found


def _plain(domain: Domain, value: int | None) -> float | str | None:
    if value is None or (
        domain.is_number and not domain.is_special(value) and domain.unit != values.CLOCK
    ):
        return None if value is None else _number(Fraction(value, domain.scale))
    return values.show(domain, value)


def _in_words(domain: Domain, spans: Sequence[Span]) -> str:
    def words(span: Span) -> str:
        low, high = (None if end is None else values.show_with_unit(domain, end) for end in span)
        if low is None:
            return "with any value" if high is None else f"up to {high}"
        return (
            f"= {low}"
            if low == high
            else f"from {low} to {high}"
            if high
            else f"from {low} upwards"
        )

    return ", or ".join(map(words, _apart(domain, spans)))
