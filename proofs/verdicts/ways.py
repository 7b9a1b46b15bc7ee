"""Judges an entry with `when` and `possible`: it finds a way out, or a run into a trap."""

import gc
from collections.abc import Iterator
from dataclasses import replace

from proofs.engines.ways import Trap, Ways, search_ways
from proofs.hazards.conditions.observers import variable
from proofs.kernel import Proof, Undecided
from proofs.kernel.proposals import Move, Way
from proofs.kernel.ways import Escape, check_trap, check_ways
from proofs.loading.suite import Suite
from proofs.model import roles, terms, values
from proofs.model.model import BEFORE, CONFIG, Property
from proofs.model.problem import Problem
from proofs.model.signals import Domain, Signal
from proofs.model.system import System
from proofs.model.terms import Term
from proofs.model.words import in_words
from proofs.scheduler import decide
from proofs.verdicts.replay import DividesByZero, Replayer
from proofs.verdicts.results import Status, Verdict


def claim_of(suite: Suite, judged: Property) -> Escape:
    """Returns the entry's trigger, target and deadline, as terms of the suite's system."""
    way_out = suite.entries[judged.name].way_out
    odometer = way_out and way_out.within and way_out.within.odometer
    reading = suite.system.bind(variable(odometer)) if odometer else terms.ZERO
    return Escape(judged.premises[0].term, judged.clauses[0].term, judged.due, reading)


def judge_way_out(suite: Suite, problem: Problem, judged: Property) -> tuple[Verdict, Proof | None]:
    """Returns the verdict on a way-out entry, and the kernel's proof if the entry holds."""
    claim = claim_of(suite, judged)
    found = search_ways(problem, claim, decide)
    gc.collect(1)  # the search has made many solvers, and each holds megabytes until then
    try:
        if isinstance(found, Ways):
            proof = check_ways(problem, claim, found.ways, found.invariant, found.descent)
            if isinstance(proof, Proof):
                return _proved(suite, judged, found), proof
            found = proof
        if isinstance(found, Trap):
            trap = check_trap(problem, claim, found.run, found.invariant)
            if not isinstance(trap, Undecided):
                example = Replayer.of(suite).example(judged, trap[0].trace, shortest=False)
                in_time = " in time" * (judged.due is not terms.FALSE)
                clause = f"{example.clause} can follow{in_time}"
                remark = f"the run ends in a trap: it is proved that no inputs lead out{in_time}"
                example = replace(example, clause=clause, remark=remark)
                return Verdict(Status.VIOLATED, judged.given_words.lstrip(", "), example), None
            found = trap
    except DividesByZero:
        found = Undecided("the charts divide by zero on the trace that was found")
    return Verdict(Status.UNDECIDED, found.cause), None


def _proved(suite: Suite, judged: Property, found: Ways) -> Verdict:
    example = None
    if found.shown:
        example = Replayer.of(suite).answered(judged, found.shown, found.trigger)
    first = []
    if found.descent:
        rank = in_words(found.descent.rank, suite.system)
        first.append(f"{rank} falls as the assumptions allow, for as many cycles as the rest needs")
    ways = tuple((*first, *_in_words(way, suite.system)) for way in found.ways or [()])
    return Verdict(Status.PROVED, f"by a way out{judged.given_words}", example, ways=ways)


def _in_words(way: Way, system: System) -> Iterator[str]:
    """One line for each move, or for each row of equal ones."""
    lines: list[tuple[Move, int]] = []
    for move in way:
        more = move.repeats.value if move.repeats and move.repeats.op == "const" else None
        if lines and move.inputs == lines[-1][0].inputs and (more is not None or not move.repeats):
            lines[-1] = lines[-1][0], lines[-1][1] + (1 if more is None else max(more, 0))
        else:
            lines.append((move, 1))
    for move, cycles in lines:
        inputs = (_input_in_words(system.inputs[name], term) for name, term in move.inputs)
        text = ", ".join(filter(None, inputs)) or "no input is set"
        if move.repeats:
            text = f"the same, for {in_words(move.repeats, system)} more"
            text += f", and {cycles - 1} after that" * (cycles > 1)
        elif cycles > 1:
            text += f", for {cycles} cycles"
        yield text


def _input_in_words(signal: Signal, term: Term) -> str:
    """Nothing for a total that stays, nor for a default. A speed is named, as it may leap there."""
    if term.op == "const":
        shown = values.show_with_unit(signal.domain, int(term.value))
        is_plain = term.value == signal.default and signal.role.kind != roles.SPEED
        return "" if is_plain else f"{signal.name} = {shown}"
    last = terms.var(BEFORE + signal.name, False)
    if term is last:
        return "" if signal.never_falls else f"{signal.name} stays as it is"
    return f"{signal.name} = {_sum_in_words(replace(signal.domain, names=()), term)}"


def _sum_in_words(domain: Domain, term: Term) -> str:
    if term.op == "+":
        first, second = (_sum_in_words(domain, part) for part in term.args)
        return f"{first} + {second}".replace("+ -", "- ")
    if term.op == "const":
        return values.show_with_unit(domain, term.value)
    name: str = term.value
    return name.removeprefix(CONFIG)
