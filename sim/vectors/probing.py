"""State identification: inputs after which a wrong state would show in the outputs.

A wrong state is the right one with one variable changed. The inputs are found by trial, for the
state at hand, as in an adaptive form of the Wp method.
"""

from collections.abc import Sequence

from proofs.model.trace import Row
from sim.vectors.model import Model, State
from sim.vectors.run import Run
from sim.vectors.stimuli import Stimuli

MOST_WRONG = 6
TRIALS = 8
ROUNDS = 3


def wrong_states(model: Model, state: State, earlier: State, slots: Sequence[int]) -> list[State]:
    """Returns the states that a faulty unit could be in, instead of `state`.

    In each, one of the `slots` still has its `earlier` value, was reset, or is wrong by one step
    or one value.
    """
    found: dict[State, None] = {}
    for n in slots:
        domain, value = model.slots[n].domain, state[n]
        others = [earlier[n], model.power_on[n]]
        if domain.is_special(value):
            others += [0, domain.usual or domain.scale] if others == [value] * 2 else []
        elif domain.is_number:
            others += [value - model.grain(n), value + model.grain(n)]
        else:
            others += [(value + 1) % (len(domain.labels) or 2)]
        for other in others:
            if other != value and domain.admits(other):
                found[(*state[:n], other, *state[n + 1 :])] = None
    return list(found)


def hidden(
    model: Model, state: State, wrong: Sequence[State], rows: Sequence[Row]
) -> tuple[list[State], list[int]]:
    """Applies the rows to the right state and to each wrong one, and compares the outputs.

    Returns two lists. The first has the states reached from the wrong ones that still differ
    from the right one, but have given the same outputs. The second has the positions in `wrong`
    of those that gave a different output.
    """
    right = []
    for row in rows:
        state, outputs = model.step(state, row)
        right.append((row, state, outputs))
    left, shown = [], []
    for number, other in enumerate(wrong):
        for row, state, expected in right:
            other, outputs = model.step(other, row)
            if outputs != expected:
                shown.append(number)
            if outputs != expected or other == state:
                break
        else:
            left.append(other)
    return left, shown


def trial(stimuli: Stimuli, state: State, moves: int) -> list[Row]:
    """Returns a few random rows, each followed by quiet cycles for the bench's lag."""
    model, rows = stimuli.model, []
    for _ in range(moves):
        row = stimuli.random_row(state)
        for _ in range(1 + model.bench.lag):
            rows.append(row)
            state = model.step(state, row)[0]
            row = model.quiet(state)
    return rows


def probe(
    run: Run, stimuli: Stimuli, earlier: State, at_stake: Sequence[int], tries: int = TRIALS
) -> None:
    """Adds inputs to the run that would reveal a wrong state, if random trials find any.

    It tests the slots `at_stake`, those that have changed since `earlier`, and two at random.
    """
    model, rng = run.model, stimuli.rng
    slots = [n for n in model.remembered if n in at_stake or run.state[n] != earlier[n]]
    slots += rng.sample(model.remembered, min(len(model.remembered), 2))
    wrong = wrong_states(model, run.state, earlier, slots)
    wrong = rng.sample(wrong, min(len(wrong), 2 * MOST_WRONG))
    plain = hidden(model, run.state, wrong, [model.quiet(run.state)])[1]
    wrong = [state for n, state in enumerate(wrong) if n not in plain][:MOST_WRONG]
    for _ in range(ROUNDS):
        if not wrong:
            return
        stimuli.choose_swarm()
        trials = [trial(stimuli, run.state, 1 + n % 2) for n in range(tries)]
        tried = [(rows, *hidden(model, run.state, wrong, rows)) for rows in trials]
        rows, wrong, shown = max(tried, key=lambda t: (len(t[2]), len(t[1]), -len(t[0])))
        if not shown:
            return
        run.note("inputs that would show a wrong state")
        run.apply(rows)
