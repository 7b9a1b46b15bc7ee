"""Chooses the links that a reader needs, since all of them would not fit on a screen.

It is a best-first search from the value that was asked about. A link costs almost nothing if it
happened in the same cycle as its parent, so the search first follows what set things off, down to
the inputs. Conditions that had held for some time cost more, and arithmetic more again. Under
something that did not happen, a near miss is followed if there was one, and else every alternative.
"""

import heapq
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from itertools import count

from proofs.causes.facts import Fact
from proofs.causes.links import Link, Links
from proofs.causes.reasons import Reasons
from proofs.causes.run import Run
from proofs.model.model import Clause, Meaning, Place

USUAL = 12  # links, which take two lines each

# What a link costs, on top of its parent. One that would cost _TOO_FAR in all is left out.
_TRIGGER, _CONDITION, _ALTERNATIVE, _NUMBER, _ABSENCE, _TOO_FAR = 0.01, 0.5, 0.7, 1.3, 2.0, 2.5
_BYSTANDER = 2.1  # it stayed idle while something else happened, so its own causes are left out


@dataclass(frozen=True)
class Cause:
    """One link of a chain. Those that follow it with a greater `depth` are its own causes."""

    depth: int
    cycle: int  # in the user's own times, as are all the others
    statement: str
    facts: tuple[Fact, ...]
    meaning: str
    requirements: tuple[str, ...]
    place: Place
    signal: str = ""  # the output, if it is about one
    is_transition: bool = False  # it says that a chart moves


@dataclass
class _Node:
    link: Link
    moment: int  # the cycle in which the thing that it explains happened
    is_ending: bool = False  # it lies under the end of an episode
    is_state: bool = True  # a value is asked for, and so also why that has lasted
    is_sequel: bool = False  # it says why the value of its parent has lasted
    children: list["_Node"] = field(default_factory=list)
    is_shown: bool = False
    is_bystander: bool = False


class Explainer:
    """Answers questions about one run."""

    def __init__(self, run: Run) -> None:
        self.run, self._reasons = run, Reasons(run)
        self._links = Links(run, self._reasons)

    def of_signal(self, name: str, cycle: int, most: int = USUAL) -> list[Cause]:
        """Explains an output, or a variable of the block. A greater `most` also looks further."""
        if name in self.run.model.state:
            return self._chain(self._links.of_variable(name, cycle), most)
        return self._chain(self._links.of_signal(name, cycle), most)

    def of_clause(self, clause: Clause, cycle: int, most: int = USUAL) -> list[Cause]:
        """Explains the value of a condition. Its text is the first statement, if that has facts."""
        meaning = Meaning(clause.text, "", clause.place)
        first, *rest = self._chain(self._links.of_condition(clause.term, cycle, meaning), most)
        if rest and not any(fact.text for fact in first.facts):
            return [replace(cause, depth=cause.depth - 1) for cause in rest]
        return [first, *rest]

    def complete(self, name: str, cycle: int, shown: Sequence[Cause] = ()) -> dict[str, list[int]]:
        """Returns inputs with their cycles, and parameters, that are enough to fix a value.

        The inputs that a chain has `shown` are among them.
        """
        model = self.run.model
        root = model.state[name].next if name in model.state else model.machine.outputs[name]
        found = self._reasons.complete(root, cycle)
        for fact in (fact for cause in shown for fact in cause.facts):
            if fact.name in model.system.inputs and (own := fact.cycle - self.run.start) >= 0:
                found[fact.name] = sorted({own, *found.get(fact.name, ())})
        return found

    def _chain(self, first: Link, most: int) -> list[Cause]:
        root, order = _Node(first, first.changed), count()
        queue, shown = [(0.0, next(order), root)], dict[tuple[object, ...], int]()
        room = most
        while queue and room:
            cost, _, node = heapq.heappop(queue)
            if shown.get(node.link.key, -1) >= node.link.until * node.link.is_stay:
                continue
            node.is_shown, shown[node.link.key], room = True, node.link.until, room - 1
            for step, child in self._children(node, first):
                node.children.append(child)
                child.is_bystander = step == _BYSTANDER
                if (cost + step < _TOO_FAR and not node.is_bystander) or most > USUAL:
                    heapq.heappush(queue, (cost + step, next(order), child))
            node.children.sort(key=lambda child: (child.is_sequel, child.is_bystander))
        return list(self._causes(root, 0))

    def _children(self, node: _Node, first: Link) -> Iterator[tuple[float, _Node]]:
        link, charts = node.link, self.run.model.charts
        found = [_as_it_matters(each, node.moment) for each in self._links.expanded(link)[1]]
        is_ending = node.is_ending or (link.is_return and not first.is_active and bool(first.brief))
        is_state = node.is_state and link.key[0] not in self.run.model.state
        for each, cost in _costs(link, found, node.moment):
            is_chart = each.key[0] in charts and each.changed != node.moment
            if is_chart and (is_ending or (node.is_sequel and each.is_active)):
                cost = _TOO_FAR
            elif first.is_number and each.is_number:
                cost = _CONDITION
            moment = each.changed if each.changed >= 0 else node.moment
            yield cost, _Node(each, moment, is_ending, is_state)
        if link.sequel and node.is_state:
            yield (
                _ABSENCE if link.is_return else _CONDITION,
                _Node(link.sequel, -1, is_state=False, is_sequel=True),
            )

    def _causes(self, node: _Node, depth: int) -> Iterator[Cause]:
        link, start = node.link, self.run.start
        facts = [Fact(f.text, f.name, f.cycle + start) for f in self._links.expanded(link)[0]]
        unshown = [c.link for c in node.children if not (c.is_shown or c.is_sequel)]
        is_transition = link.key[0] in self.run.model.charts and not link.is_stay
        unshown = [each for each in unshown if not (is_transition and each.key[0] == link.key[0])]
        if is_transition and unshown:  # or a minor guard would seem to be the trigger
            unshown = [c.link for c in node.children if c.link in unshown or _is_guard(c.link)]
        facts += self._briefly(unshown, link, " ".join(fact.text for fact in facts))
        if link.is_number and not any(child.is_shown for child in node.children):
            facts += (replace(f, cycle=f.cycle + start) for f in self._links.inputs_behind(link))
        yield Cause(
            depth,
            start + link.cycle,
            link.statement,
            tuple(dict.fromkeys(facts)),
            link.meaning.sentence,
            link.requirements,
            link.meaning.place,
            link.signal,
            is_transition,
        )
        for child in (child for child in node.children if child.is_shown):
            yield from self._causes(child, depth + (not child.is_sequel))

    def _briefly(self, links: Sequence[Link], parent: Link, said: str) -> Iterator[Fact]:
        """Gives the values of the links that have no line, unless a comparison has `said` them."""
        for link in (link for link in links if not link.is_routine):
            is_earlier = link.signal and link.cycle != parent.cycle
            text = link.brief + (f" at {self.run.time(link.cycle)}" if is_earlier else "")
            is_said = f" {link.brief.replace(' = ', ' (')})" in f" {said}"
            yield Fact("" if is_said else text, link.signal, self.run.start + link.cycle)


def _costs(parent: Link, links: Sequence[Link], moment: int) -> Iterator[tuple[Link, float]]:
    """Gives each link its cost. After a near miss, the other alternatives are left out."""
    has_happened = parent.is_active or parent.is_return or parent.changed == parent.cycle
    idle = [e for e in links if not (e.is_active or e.is_number or e.changed == moment >= 0)]
    nearest = min((each.distance for each in idle if each.distance % 1 == 0.5), default=None)
    for each in links:
        if not parent.brief:  # a whole condition, of which every part is wanted
            if each in idle and each.until < parent.cycle and len(links) > len(idle):
                yield each, _BYSTANDER
            else:
                is_one_of_many = each in idle and len(idle) > 2 and each.distance != nearest
                yield each, _ALTERNATIVE if is_one_of_many else _TRIGGER
        elif each.is_routine and parent.signal and parent.changed == parent.cycle:
            yield each, _TRIGGER  # it raises an event once more
        elif each.is_number or each.is_routine:
            yield each, _ABSENCE if each.is_routine else _NUMBER
        elif each not in idle:
            yield each, _CONDITION if has_happened and each.changed != moment else _TRIGGER
        elif has_happened and len(links) > len(idle):
            yield each, _BYSTANDER
        elif len(idle) == 1 or each.distance == nearest:
            yield each, _TRIGGER
        elif nearest is None:
            yield each, _ALTERNATIVE
        elif each.is_stay:  # another chart, which could have acted too
            yield each, _BYSTANDER


def _is_guard(link: Link) -> bool:
    return link.is_active and not isinstance(link.key[0], str)


def _as_it_matters(link: Link, moment: int) -> Link:
    """How an earlier episode ended is left out, unless that is just what is being explained."""
    is_over = link.is_return and link.changed != moment
    return link.sequel if is_over and link.sequel else link
