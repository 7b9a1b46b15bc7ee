"""The two kinds of object that hold state: plain components, and state charts."""

from functools import cache
from typing import Any, get_type_hints

from statemachine import StateChart


class Component:
    """A piece of a block that remembers things from one cycle to the next.

    An annotated class attribute with a value is a variable, and that value is its state at
    power-on. An attribute annotated with another component's class is a part, which is built
    with the same configuration.
    """

    config: Any

    def __init__(self, config: Any) -> None:
        self.config = config
        own_class: type = type(self)
        for name, part in parts_of(own_class).items():
            setattr(self, name, part(config))


class Chart(Component, StateChart[Any]):
    """A component with states. All its transitions belong to the one event `cycle`."""

    # Left on, a guard that raises would be swallowed and the chart would stay where it is.
    catch_errors_as_events = False
    # Left on, an internal transition would run its state's entry actions, though not its exit's.
    enable_self_transition_entries = False

    def __init__(self, config: Any) -> None:
        Component.__init__(self, config)
        StateChart.__init__(self)

    def take_transition(self, now: object) -> None:
        """Takes the transition whose guard holds, if any. Guards and actions may ask for `now`."""
        self.send("cycle", now=now)


def declared(cls: type) -> dict[str, Any]:
    """The annotations of a component's variables and parts, base classes first."""
    hints: dict[str, Any] = {}
    for base in reversed(cls.__mro__):
        if issubclass(base, Component) and base not in (Component, Chart):
            own = {"__annotations__": base.__annotations__, "__module__": base.__module__}
            hints |= get_type_hints(type(base.__name__, (), own), include_extras=True)
    hints.pop("config", None)
    return hints


@cache
def parts_of(cls: type) -> dict[str, type[Component]]:
    """The parts of a component, by attribute name."""
    return {
        name: hint
        for name, hint in declared(cls).items()
        if isinstance(hint, type) and issubclass(hint, Component)
    }
