"""Runs a block as it is written, on python-statemachine. This is the reference behaviour."""

import inspect
from collections.abc import Callable, Mapping, Sequence
from dataclasses import fields
from functools import cache, partial, reduce
from typing import Any

from machines.kit import Chart
from proofs.lifter.constants import check_tables
from proofs.lifter.properties import annotations, view_of, wants
from proofs.model import spec
from proofs.model.signals import build, encode, read
from proofs.model.trace import Row


class Reference:
    """One powered-on block. It can also evaluate properties, by calling them as plain Python."""

    def __init__(
        self,
        block: str,
        config: Mapping[str, int],
        checks: Sequence[spec.Check] = (),
        module: Any = None,
    ) -> None:
        check_tables()
        self._module = module or spec.block_module(block)
        self.interface = spec.interface_of(self._module, block)
        values = {p.path: config.get(p.name, p.default) for p in self.interface.parameters}
        self._config = build(self._module.Config, values)
        self._machine = self._module.BLOCK(self._config)
        self._before = self._now = self._module.Signals()
        self._view_of = cache(partial(view_of, host=self.interface))
        self._histories: dict[type, Any] = {}
        self._past: dict[type, Any] = {}
        for check in checks:
            self._remember_for(check)

    def step(self, inputs: Sequence[int]) -> Row:
        """Runs one cycle, and returns the outputs.

        The block's own inputs come first. Those of an environment may follow them.
        """
        own = inputs[: len(self.interface.inputs)]
        values = {s.path: value for s, value in zip(self.interface.inputs, own, strict=True)}
        given = build(self._module.Inputs, values)
        result = self._machine.step(given)
        self._before, self._now = self._now, self._module.Signals(**_both(given, result))
        self._past = dict(self._histories)
        for cls, past in self._past.items():
            self._histories[cls] = self._call(cls.after, past)  # type: ignore[attr-defined]
        return tuple(read(result, signal.path) for signal in self.interface.outputs)

    def admits(self, rows: Sequence[Row]) -> bool:
        """Says whether the configuration and these inputs are within what the proofs assume."""
        methods = inspect.getmembers(type(self._config), lambda m: hasattr(m, "is_assumption"))
        columns = zip(self.interface.inputs, zip(*rows, strict=True), strict=False)
        return (
            all(p.domain.admits(read(self._config, p.path)) for p in self.interface.parameters)
            and all(assumption(self._config) for _, assumption in methods)
            and all(
                all(map(signal.domain.admits, column))
                and (not signal.never_falls or list(column) == sorted(column))
                for signal, column in columns
            )
        )

    def holds(self, check: spec.Check) -> bool:
        """Says whether a check holds in the last cycle. It must be among the initial `checks`."""
        return bool(self._call(check))

    def variable(self, name: str) -> int:
        """Returns the real value of a lifted variable, such as `machine.window.end`."""
        *path, last = name.split(".")[1:]
        holder: Any = reduce(getattr, path, self._machine)
        if isinstance(holder, Chart) and last == "state":
            return [state.value for state in holder.states].index(holder.current_state_value)
        return encode(getattr(holder, last))

    def _remember_for(self, function: Callable[..., Any]) -> None:
        """Histories are kept in the order in which they depend on each other."""
        for cls in wants(function).values():
            if cls is not None and cls not in self._histories:
                self._histories[cls] = cls()
                self._remember_for(cls.after)
                self._histories[cls] = self._histories.pop(cls)

    def _call(self, function: Callable[..., Any], *own: object) -> Any:
        known = {
            "before": self._before,
            "now": self._now,
            "config": self._config,
            "machine": self._machine,
        }
        for name, hint in annotations(function).items():
            if name in ("before", "now") and (inner := self._view_of(hint)):
                paths = {signal.name: signal.path for signal in self.interface.signals}
                values = {s.path: read(known[name], paths[s.name]) for s in inner.signals}
                known[name] = build(hint, values)
        arguments = {
            name: known[name]
            if cls is None
            else (self._past if name.startswith("past") else self._histories)[cls]
            for name, cls in wants(function).items()
        }
        return function(*own, **arguments)


def _both(*records: Any) -> dict[str, object]:
    return {f.name: getattr(record, f.name) for record in records for f in fields(record)}
