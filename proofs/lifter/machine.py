"""Lifts one cycle of a block: its `step`, with every chart and part that it calls."""

import inspect
from collections.abc import Mapping, Sequence
from functools import cache
from typing import Any

from machines.kit import Chart
from machines.kit.chart import parts_of
from proofs.lifter import symbols
from proofs.lifter.calls import Calls, variables_of
from proofs.lifter.charts import read_chart
from proofs.lifter.components import MachineLifter, ShapeOf, TreeOf, dotted, instances
from proofs.lifter.constants import check_tables
from proofs.lifter.defaults import check_defaults
from proofs.lifter.source import class_tree, function_tree, note, place_of
from proofs.lifter.symbols import REFUSED, REFUSED_TRUTH, Instance, Unsupported, Value
from proofs.lifter.uncalled import check_all_are_called
from proofs.model import spec, terms
from proofs.model.declarations import check_declarations
from proofs.model.errors import LiftError, gathering, going_on, report
from proofs.model.model import (
    CONFIG,
    ChartModel,
    Clause,
    Machine,
    Variable,
    units_among,
)
from proofs.model.signals import Interface, Signal, choice_of, domain_of


def record_of(cls: type, signals: Sequence[Signal], prefix: str = "") -> Value:
    """Returns a record of the class `cls`, whose fields are the variables of the given signals."""
    names = {signal.path: prefix + signal.name for signal in signals}
    return symbols.symbolic(cls, lambda path: names.get(path) or dotted(prefix, path))


def declarations_of(module: Any, block: str) -> Interface:
    """Returns a block's interface, or an empty one if some of its fields are refused.

    The refusals are reported, and the block's code can then still be examined.
    """
    try:
        return spec.interface_of(module, block)
    except LiftError as error:
        try:
            check_declarations(module, spec.place)
        except LiftError:
            report(*error.args)
            return Interface(block, (), (), ())
        except Exception:
            raise error from None
        raise  # the records do not fit together, so the code that uses them fails for that reason


def as_variables(stem: str, hint: Any, initial: Value, final: Value) -> dict[str, Variable]:
    """Returns one state variable for each boolean, number or enum inside a declared value."""
    start = symbols.leaves(initial, hint)
    return {
        dotted(stem, path): Variable(domain_of(leaf, stem), int(start[path][0].value), term)
        for path, (term, leaf) in symbols.leaves(final, hint).items()
    }


def lift_module(
    module: Any, block: str, tree_of: TreeOf = function_tree, shape_of: ShapeOf = read_chart
) -> Machine:
    """Translates a block's module into a Machine, or raises a LiftError with every refusal.

    `tree_of` and `shape_of` give the code to lift. A mutant has its own.
    """
    with gathering() as refusals:
        interface = declarations_of(module, block)
        root = Instance(module.BLOCK, "machine")
        config = record_of(module.Config, interface.parameters, CONFIG)
        now = record_of(module.Inputs, interface.inputs)
        lifter = MachineLifter(config, tree_of, shape_of)
        lifter.power_on(root)
        start = MachineLifter(config, tree_of, shape_of).start(root)
        step, so_far = module.BLOCK.step, len(refusals)
        with going_on():
            try:
                outputs = symbols.leaves(lifter.apply(step, [root, now], {}), module.Outputs)
            except Unsupported as error:
                note(place_of(step), str(error))
        assumptions = _assumptions(module.Config, config)
        if not lifter.is_mutant:
            _check_all_charts_move(root, lifter, now, in_doubt=len(refusals) > so_far)
            for cls in dict.fromkeys(owner.kind for owner in instances(root)):
                check_all_are_called(cls)
            for cls in (module.Config, module.Inputs, module.Outputs):
                check_defaults(cls)
            check_tables()
    state, charts = _state_and_charts(root, lifter, start)
    results = {signal.name: outputs[signal.path][0] for signal in interface.outputs}
    return Machine(
        interface=interface,
        place=class_tree(module.BLOCK)[1],
        state=state,
        outputs=results,
        assumptions=assumptions,
        charts=charts,
        divisors=tuple(dict.fromkeys(lifter.divisors)),
        uses=tuple(lifter.uses),
        expressions=tuple(lifter.expressions.values()),
        origins=lifter.origins,
    )


@cache
def lift(block: str) -> Machine:
    """Returns the Machine for the specification's block with this name. It is lifted once."""
    return lift_module(spec.block_module(block), block)


def _check_all_charts_move(
    root: Instance, lifter: MachineLifter, now: Value, *, in_doubt: bool
) -> None:
    """`in_doubt`: the call may stand in code that was refused."""
    for owner in instances(root):
        if issubclass(owner.kind, Chart) and owner.path not in lifter.transitions:
            if not in_doubt and owner.kind.take_transition is Chart.take_transition:
                cause = (
                    f"{owner.kind.__name__} never moves. Call its take_transition in each cycle."
                )
                note(class_tree(owner.kind)[1], cause)
            lifter.examine(owner, now if owner == root else REFUSED)


def _state_and_charts(
    root: Instance, lifter: MachineLifter, start: Mapping[str, Value]
) -> tuple[dict[str, Variable], tuple[ChartModel, ...]]:
    state: dict[str, Variable] = {}
    charts = []
    units = [use.path for use in units_among(lifter.uses)]
    for owner in instances(root):
        cls, place = owner.kind, class_tree(owner.kind)[1]
        if issubclass(cls, Chart):
            shape = lifter.shape_of(cls)
            ids, name = tuple(s.id for s in shape.states), f"{owner.path}.state"
            state[name] = Variable(
                choice_of(ids), shape.initial, symbols.integer(lifter.heap[name])
            )
            summary = (cls.__doc__ or "").strip().split("\n\n")[0]
            outer = next((u for u in units if owner.path.startswith(f"{u}.")), "machine")
            path = owner.path.removeprefix(outer).lstrip(".")
            arrows = tuple(lifter.transitions.get(owner.path, ()))
            charts.append(ChartModel(cls.__name__, path, summary, place, ids, name, arrows))
        for name, hint in variables_of(cls).items():
            if name not in parts_of(cls):
                path = f"{owner.path}.{name}"
                state |= as_variables(path, hint, start[path], lifter.heap[path])
    return state, tuple(charts)


def _assumptions(cls: type, config: Value) -> Mapping[str, Clause]:
    found = {}
    for base in reversed(cls.__mro__):
        for name, check in vars(base).items():
            if not getattr(check, "is_assumption", False):
                continue
            place = place_of(check)
            if name in found:
                note(place, f"two assumptions are named {name}. Rename one.")
            lifter, term = Calls(config, function_tree), REFUSED_TRUTH
            with going_on():
                try:
                    term = symbols.truth(lifter.apply(check, [config], {}))
                except Unsupported as error:
                    note(place, str(error))
            term = terms.and_(*(clause.term for clause in lifter.divisors), term)
            found[name] = Clause(inspect.getdoc(check) or name.replace("_", " "), term, place)
    return found
