"""Defines when a log has exercised a requirement: when its own condition decided something."""

from collections.abc import Mapping, Sequence

from proofs.lifter.machine import lift
from proofs.model import spec, terms
from proofs.model.model import BEFORE, CONFIG, Property
from proofs.model.system import System, system_of
from proofs.model.terms import Substitution, Term

_IDLE_CYCLES = 2


def own_requirements(invariants: Sequence[Property]) -> list[list[str]]:
    """Returns, for each invariant, its requirements that no more specific invariant cites.

    An invariant is more specific if it cites fewer requirements.

    "Nothing else trips the train" cites every trigger, but each trigger has one of its own.
    """
    fewest: dict[str, int] = {}
    for invariant in sorted(invariants, key=lambda own: -len(own.requirements)):
        fewest |= dict.fromkeys(invariant.requirements, len(invariant.requirements))
    return [[r for r in p.requirements if fewest[r] == len(p.requirements)] for p in invariants]


def deciding(
    block: str, config: Mapping[str, int], system: System, invariants: Sequence[Property]
) -> list[Term]:
    """Returns, for each invariant, the condition under which it decides something in a cycle.

    That is when a premise holds. If that premise also holds in a unit to which nothing happens, an
    output that it names must change as well. Without a premise, all of them must.
    """
    idle = _idle(block, config, system)
    outputs = {signal.name: signal.domain.is_bool for signal in spec.interface(block).outputs}
    conditions = []
    for invariant in invariants:
        named = [name for name in terms.variables(invariant.term) if name in outputs]
        pairs = [(terms.var(n, outputs[n]), terms.var(BEFORE + n, outputs[n])) for n in named]
        changes = [terms.not_(terms.eq(now, before)) for now, before in pairs]
        premises = [clause.term for clause in invariant.premises]
        if not premises:
            conditions.append(terms.and_(*changes) if changes else terms.FALSE)
            continue
        usual = terms.or_(*(premise for premise in premises if idle(premise) is terms.TRUE))
        rare = [premise for premise in premises if idle(premise) is not terms.TRUE]
        conditions.append(terms.or_(*rare, terms.and_(usual, terms.or_(*changes))))
    return conditions


def _idle(block: str, config: Mapping[str, int], watching: System) -> Substitution:
    """Gives a term's value shortly after power-on, with every input at its default."""
    machine = system_of(lift(block))
    variables = {**machine.state, **watching.state}
    fixed = {name: (s.default, s) for name, s in machine.inputs.items()}
    fixed |= {
        name: (config[name.removeprefix(CONFIG)], p) for name, p in machine.parameters.items()
    }
    given = {name: terms.constant(value, s.domain.is_bool) for name, (value, s) in fixed.items()}
    state = {name: variable.start for name, variable in variables.items()}
    for _ in range(_IDLE_CYCLES):
        known = given | state
        now = Substitution(known.get)
        known |= {name: now(term) for name, term in machine.outputs.items()}
        state = {name: now(variable.next) for name, variable in variables.items()}
    return now
