"""One long run that applies the cases."""

from collections import Counter
from collections.abc import Sequence

from proofs.model.trace import Row
from sim.vectors.cases import Case, Kind
from sim.vectors.classes import Condition
from sim.vectors.model import State
from sim.vectors.probing import probe
from sim.vectors.run import Run
from sim.vectors.stimuli import Stimuli
from sim.vectors.ways import Near, Ways

PATIENCE = 8  # searches in a row that find no way to a waiting case
FAILURES = 4  # a case whose inputs cannot be set so often is given up
COMPANIONS = 30  # cases that are tried for each cycle, beside its own
PROBING = 0.3  # the greatest share of the time


class Tour:
    """Leads a run from state to state, and applies the cases that are waiting in each."""

    def __init__(self, run: Run, stimuli: Stimuli) -> None:
        self._run, self._stimuli = run, stimuli
        self._model, self._classes, self._rng = run.model, stimuli.classes, stimuli.rng
        self._waiting: dict[Condition, list[Case]] = {}  # by what they ask of the state
        self._near: dict[int, list[Condition]] = {}
        self._ways = Ways(stimuli)
        self._probed = self._start = 0
        self._settled = 0  # the cycle from which an output may change without hiding a fault
        self.applied: set[Case] = set()

    def apply(self, cases: Sequence[Case], until: int) -> None:
        """Applies as many of the cases as fit before the cycle `until`, one kind after another.

        Each kind but the last may take half of the time that is left. The cases that it could
        not apply wait together with those of the next kind.
        """
        self._waiting, self._probed, self._start = {}, 0, len(self._run)
        for kind in Kind if len(self._run) < until else ():
            for case in cases:
                if case.kind is kind:
                    case.failures = 0
                    self._waiting.setdefault(self._of_state(case), []).append(case)
            for group in self._waiting.values():
                group.sort(key=lambda case: case.kind is not kind)
            self._near = {}
            self._work(until if kind is Kind.CHANGE else (len(self._run) + until) // 2)

    def go_to(self, condition: Condition) -> bool:
        """Extends the run to a state that meets the condition, and tells whether it got there."""

        def near(held: int) -> list[Condition]:
            return [] if condition & held & ~self._classes.last_bits else [condition]

        return any(
            not condition & self._classes.of_state(self._run.state)
            or (self._travel(near) and not condition & self._classes.of_state(self._run.state))
            for _ in range(PATIENCE)
        )

    def _of_state(self, case: Case) -> Condition:
        return case.condition & self._classes.state_bits

    def _work(self, until: int) -> None:
        run, lost = self._run, 0
        while len(run) < until and lost < PATIENCE and any(self._waiting.values()):
            if groups := self._ready(run.state):
                lost = 0
                if not self._apply_one(groups):
                    run.note("on the way to a case")
                    run.apply([self._stimuli.random_row(run.state)])
            elif not self._travel(self._nearly_ready):
                lost += 1

    def _nearly_ready(self, held: int) -> list[Condition]:
        """Lists the wanted state conditions that hold, ignoring the previous cycle's inputs."""
        held &= ~self._classes.last_bits
        known = self._near.get(held, self._waiting)
        found = self._near[held] = [c for c in known if not c & held and self._waiting[c]]
        return found

    def _ready(self, state: State) -> list[Condition]:
        held = self._classes.of_state(state)
        return [condition for condition in self._nearly_ready(held) if not condition & held]

    def _apply_one(self, groups: list[Condition]) -> bool:
        run, model, lag = self._run, self._model, self._model.bench.lag
        quiet = model.quiet(run.state)
        for _ in range(5):
            key = self._rng.choice(groups)
            if not (group := self._waiting[key]):
                continue
            case = group.pop()
            row = self._stimuli.meeting(case.condition, run.state, quiet)
            if row:
                break
            case.failures += 1
            if case.failures < FAILURES:
                group.insert(0, case)
        else:
            return False
        if self._too_soon(row):
            group.append(case)
            return True
        row, together = self._with_companions(case, row, [key, *groups])
        self.applied.update(together)
        foci = dict.fromkeys(self._classes.words(c.focus) for c in together if c.focus)
        run.note(case.kind.value, "; ".join(foci), case.setting.title)
        earlier, outputs = run.state, run.outputs
        run.apply([row])
        self._settled = len(run) + lag
        if run.outputs != outputs and self._rng.random() < 0.8:
            run.rest(lag)
        misses = [c for c in together if c.kind is Kind.NEAR_MISS]
        if misses and run.outputs == outputs:
            if row != model.quiet(run.state) and self._rng.random() < 0.3:
                run.rest(1)
                run.apply([row])  # what held a unit back once must do so again
            self._complete(misses[0])
        if self._probed <= PROBING * (len(run) - self._start):
            start = len(run)
            probe(run, self._stimuli, earlier, case.setting.results)
            self._probed += len(run) - start
        return True

    def _with_companions(
        self, first: Case, row: Row, groups: list[Condition]
    ) -> tuple[Row, list[Case]]:
        """Puts further cases into the same cycle, if each then has the effect that it has alone."""
        model, stimuli, state = self._model, self._stimuli, self._run.state
        quiet, result = model.quiet(state), model.result(state, row)

        def slots(case: Case) -> set[int]:
            return {n for p in stimuli.named_in(case.condition) for n in p.reads}

        together, locked, at_stake = [first], slots(first), set(first.setting.results)
        for number in range(COMPANIONS):
            group = self._waiting[groups[0] if number % 2 else self._rng.choice(groups)]
            if not group:
                continue
            place = self._rng.randrange(len(group))
            case = group[place]
            both = stimuli.meeting(case.condition, state, row, locked)
            if both is None:
                continue
            own = slots(case)
            shared = model.result(state, both)
            if any(shared[n] != result[n] for n in at_stake):
                continue
            if case.kind in (Kind.VALUE, Kind.CHANGE):
                alone = tuple(both[n] if n + model.width in own else v for n, v in enumerate(quiet))
                effect = model.result(state, alone)
                if any(shared[n] != effect[n] for n in case.setting.results):
                    continue
            together.append(group.pop(place))
            row, result = both, shared
            locked |= own
            at_stake.update(case.setting.results)
        return row, together

    def _travel(self, near: Near) -> bool:
        """Goes to a state that a case needs. If it finds no way, it applies random inputs."""
        run, stimuli = self._run, self._stimuli
        stimuli.choose_swarm()
        way = self._ways.shortest(run.state, near)
        if way and self._too_soon(way[0]):
            return True
        run.note("on the way to a case")
        run.apply(way or (stimuli.random_row(run.state) for _ in range(3)))
        return way is not None

    def _too_soon(self, row: Row) -> bool:
        """Waits, if the row would change an output while a wrong reaction may still be to come.

        The check would mistake the wrong reaction for the expected change.
        """
        run = self._run
        if len(run) >= self._settled or self._model.step(run.state, row)[1] == run.outputs:
            return False
        run.rest(self._settled - len(run))
        return True

    def _complete(self, case: Case) -> None:
        """Applies what a near miss lacked, to catch a unit that has remembered the other inputs."""
        run, partition = self._run, next(self._classes.named_in(case.focus))
        missing = case.setting.condition & partition.bits
        if case.focus & missing == missing or partition.of_state:
            return
        row = self._stimuli.meeting(missing, run.state, self._model.quiet(run.state), locked=())
        if row:
            self._too_soon(row)
            run.note("sequel to a near miss", self._classes.words(missing), case.setting.title)
            run.apply([row])
            self._settled = len(run) + self._model.bench.lag


def tally(cases: Sequence[Case], applied: set[Case]) -> dict[str, tuple[int, int]]:
    """Returns, for each kind of case, how many were applied and how many were planned."""
    planned, done = (Counter(case.kind for case in some) for some in (cases, applied))
    return {kind.value: (done[kind], planned[kind]) for kind in Kind}
