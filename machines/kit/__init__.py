"""The few building pieces that every block is written with."""

from machines.kit.chart import Chart, Component
from machines.kit.records import (
    Quantity,
    Role,
    assumption,
    event,
    group,
    level,
    parameter,
    record,
    switch,
    wire,
)

__all__ = [
    "Chart",
    "Component",
    "Quantity",
    "Role",
    "assumption",
    "event",
    "group",
    "level",
    "parameter",
    "record",
    "switch",
    "wire",
]
