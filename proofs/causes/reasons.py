"""Finds what decides a value. The method is known as dynamic slicing.

The *reasons* for a term in a cycle are some of its arguments: the test and the chosen branch of an
`if`, one true alternative of a true `or`, one false condition of a false `and`, and all the
arguments of anything else. The test is left out if the other branch is sure to give the same value.
While the reasons keep their values, so does the term. The reason for
a variable is the term that set it, one cycle earlier. So by induction, the inputs and parameters at
which the reasons end are enough to fix the value, whatever all the others are.
"""

from collections import defaultdict
from collections.abc import Sequence
from functools import cache, lru_cache
from math import inf

from proofs.causes.run import Run
from proofs.model import terms
from proofs.model.signals import Signal
from proofs.model.terms import Term

_REMEMBERED = 200_000  # answers of each kind

# Among reasons that are each enough, the lightest is taken, and of those the first in the source.
_SETTING, _ABSENT_EVENT, _ANYTHING_ELSE = range(3)

# How far each kind of value counts as being from another value. These only order the screen.
_INPUT, _VARIABLE, _PARAMETER, _STATE = 1, 2, 5, 10


class Reasons:
    def __init__(self, run: Run) -> None:
        self._run, self._model = run, run.model
        self.of = lru_cache(_REMEMBERED)(self._of)
        self._weight = lru_cache(_REMEMBERED)(self._weigh)
        self.distance = lru_cache(_REMEMBERED)(self._measure)
        self.switches = cache(self._switches)

    def _of(self, term: Term, cycle: int) -> tuple[Term, ...]:
        """Returns the arguments that are enough to fix the value of a term in a cycle."""
        if term.op == "ite":
            return self._of_a_choice(term, cycle)
        if enough := self._each_enough(term, cycle):
            return (
                (min(enough, key=lambda arg: self._weight(arg, cycle)),) if enough[1:] else enough
            )
        return term.args

    def _of_a_choice(self, term: Term, cycle: int) -> tuple[Term, ...]:
        """Where both branches have one value, they are reasons enough, and may be the better."""
        test, (chosen, other) = term.args[0], self._branches(term, cycle)
        if self._run.value(other, cycle) == self._run.value(chosen, cycle):
            if other.op == "const" or (other.op == "var" and other in self.below(chosen, cycle)):
                return (chosen,)
            if (
                chosen.op == "var"
                and test in self._model.transitions
                and self._run.value(test, cycle)
            ):
                return chosen, other  # the transition leaves the variable alone
        return test, chosen

    def below(self, root: Term, cycle: int) -> dict[Term, None]:
        """Returns a term, its reasons, their reasons and so on, within one cycle."""
        found, pending = dict[Term, None](), [root]
        while pending:
            if (term := pending.pop()) not in found:
                found[term] = None
                pending += reversed(self.of(term, cycle))
        return found

    def is_a_setting(self, term: Term, cycle: int) -> bool:
        """Says whether parameters and the states of charts are enough to fix a term."""
        return self._weight(term, cycle) == _SETTING

    def complete(self, root: Term, last: int) -> dict[str, list[int]]:
        """Returns each input with the cycles in which it matters, and each parameter with none."""
        found: defaultdict[str, list[int]] = defaultdict(list)
        earlier = [root]
        for cycle in range(last, -1, -1):
            pending, earlier, seen = earlier, [], set()
            while pending:
                if (term := pending.pop()) in seen:
                    continue
                seen.add(term)
                if term.op != "var":
                    pending += self.of(term, cycle)
                elif defined := self._model.definition(term.value):
                    (earlier if defined[1] else pending).append(defined[0])
                else:
                    found[term.value] += [cycle] * (term.value in self._model.signals)
            if not earlier:
                break
        return {name: cycles[::-1] for name, cycles in found.items()}

    def carries_on(self, variable: str, cycle: int) -> bool:
        """Says whether a cycle makes the new value of a variable from its old one."""
        pending, seen = [self._model.state[variable].next], set()
        while pending:
            if (term := pending.pop()).op == "var" and term.value == variable:
                return True
            if term not in seen and term.op not in ("=", "<="):
                seen.add(term)
                pending += (
                    self._branches(term, cycle)[:1] if term.op == "ite" else self.of(term, cycle)
                )
        return False

    def is_near_miss(self, roots: Sequence[Term], cycle: int) -> bool:
        """Says whether an event or a packet has just brought some term nearer to another value."""
        for root in roots:
            signals = (self._model.signals.get(name) for name in self.switches(root))
            has_come = any(s and s.event and not self._is_absent(s, cycle) for s in signals)
            if has_come and (
                not cycle or self.distance(root, cycle) < self.distance(root, cycle - 1)
            ):
                return True
        return False

    def _switches(self, root: Term) -> list[str]:
        """Lists the events, flags and named values that a term reads."""
        names = (self._model.after_cycle(name) for name in terms.variables(root))
        return [name for name in names if name not in self._run.config and self._is_discrete(name)]

    def _is_discrete(self, name: str) -> bool:
        signal = self._model.signals.get(name)
        return not self._model.domain_of_name(name).is_number or bool(signal and signal.event)

    def _branches(self, term: Term, cycle: int) -> tuple[Term, Term]:
        """Returns the branch that an `if` chooses, and then the other."""
        test, yes, no = term.args
        return (yes, no) if self._run.value(test, cycle) else (no, yes)

    def _each_enough(self, term: Term, cycle: int) -> tuple[Term, ...]:
        if term.op not in ("and", "or"):
            return ()
        decisive = term.op == "or"
        return tuple(arg for arg in term.args if self._run.value(arg, cycle) == decisive)

    def _is_absent(self, signal: Signal, cycle: int) -> bool:
        return signal.event and self._run.after(signal.name, cycle) == signal.default

    def _weigh(self, term: Term, cycle: int) -> int:
        if term.op == "var":
            if term.value in self._run.config or term.value in self._model.charts:
                return _SETTING
            signal = self._model.signals.get(term.value)
            return _ABSENT_EVENT if signal and self._is_absent(signal, cycle) else _ANYTHING_ELSE
        if not term.is_bool and term in self._model.outputs:
            return _ANYTHING_ELSE
        return max((self._weight(arg, cycle) for arg in self.of(term, cycle)), default=_SETTING)

    def _measure(self, term: Term, cycle: int) -> float:
        """Estimates how many things would have to be different for a term to change its value."""
        if term.op == "var":
            if term.value in self._model.signals:
                return _INPUT
            is_parameter, is_state = (
                term.value in self._run.config,
                term.value in self._model.charts,
            )
            return _PARAMETER if is_parameter else _STATE if is_state else _VARIABLE
        if not term.is_bool and term in self._model.outputs:
            return _INPUT
        if term.op == "ite":
            test, (chosen, other) = term.args[0], self._branches(term, cycle)
            is_same = self._run.value(other, cycle) == self._run.value(chosen, cycle)
            detour = self.distance(test, cycle) + (self.distance(other, cycle) if is_same else 0)
            return min(self.distance(chosen, cycle), detour)
        if enough := self._each_enough(term, cycle):
            return sum(self.distance(arg, cycle) for arg in enough)
        return min((self.distance(arg, cycle) for arg in term.args), default=inf)
