"""The Python API for test benches: step a block, and check a log."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from pathlib import Path

from proofs.files.config import Settings, read_config, settings_of, text_of
from proofs.loading.own_properties import environment_in
from proofs.model import spec
from proofs.workers.pool import Pool
from scmt.api.arguments import Config, File, Value, paths_of
from scmt.api.values import Inputs, for_caller
from scmt.text.logs import details, headline, not_checked
from scmt.work.fleet import one_vehicle
from sim.logs.checking.allowance import Allowance, allowance_from
from sim.logs.checking.verdict import check_log
from sim.logs.reading.log import Options
from sim.logs.reading.manner import manner_of
from sim.logs.reading.mapping import read_mapping
from sim.logs.reading.source import logs_in
from sim.stepper import power_on

_LOADED = spec.digest()


class Unit:
    """One block, just powered on. `config` is a TOML file, or its keys and values."""

    def __init__(self, block: str, config: Config = None, reference: bool = False) -> None:
        block = spec.block_named(block)
        self._interface = spec.interface(block)
        self._step = power_on(block, settings_given(config).for_block(block), reference=reference)
        self._inputs = Inputs(self._interface)

    def step(
        self, inputs: Mapping[str, Value | None] | None = None, /, **named: Value | None
    ) -> dict[str, Value]:
        """Runs one 100 ms cycle and returns every output, in km/h, m and s or by name.

        A level keeps its last value, an event lasts this cycle only, and None is an empty cell.
        A call that raises BadInput leaves the unit as it was.
        """
        given = self._inputs.read([*(inputs or {}).items(), *named.items()])
        outputs = zip(
            self._interface.outputs, self._step(self._inputs.next_row(given)), strict=True
        )
        return {signal.name: for_caller(signal, value) for signal, value in outputs}


@dataclass(frozen=True)
class CheckResult:
    """True only if the log conforms. `status` is conforms, differs or undecided."""

    status: str
    message: str

    def __bool__(self) -> bool:
        return self.status == "conforms"

    def __repr__(self) -> str:
        return f"{self.status.upper()} {self.message}"


def check(
    log: File,
    block: str | None = None,
    config: Config = None,
    lag: float = 0,
    mapping: File | None = None,
    *,
    tolerance: Mapping[str, float] | None = None,
    outputs: str | None = None,
    inputs: str | None = None,
    start: str | None = None,
    sheet: str | int | None = None,
    properties: File | Iterable[File] | None = None,
    events: str | None = None,
    clock: str | None = None,
    vehicle: str | None = None,
) -> CheckResult:
    """Compares a log, or a folder of logs, with the specification, as `scmt check` does.

    It raises an error where the command exits with 2.
    """
    stated = {
        "outputs": outputs,
        "inputs": inputs,
        "start": start,
        "events": events,
        "clock": clock,
    }
    fleet = one_vehicle(settings_given(config), vehicle, paths_of(properties), watched=True)
    options = Options(
        None if block is None else spec.block_named(block),
        fleet.vehicles[0],
        read_mapping(None if mapping is None else Path(mapping), environment_in(fleet.files)),
        None if sheet is None else text_of(sheet),
        manner_of((key, text_of(v), key) for key, v in stated.items() if v is not None),
        properties=fleet.files,
        optional=fleet.listed,
    )
    tolerances = [f"{name}={text_of(value)}" for name, value in (tolerance or {}).items()]
    allowance = allowance_from(text_of(round(lag, 9)), tolerances)
    if spec.digest() == _LOADED:
        return _check(Path(log), options, allowance)
    with Pool(size=1, root=spec.ROOT) as pool:  # the specification was edited since it was loaded
        return next(pool.map(_check, [(Path(log), options, allowance)]))


def _check(log: Path, options: Options, allowance: Allowance) -> CheckResult:
    logs, others = logs_in(log) if log.is_dir() else ([log], [])
    reports = [check_log(path, options, allowance) for path in logs]
    reports.sort(key=lambda report: ("differs", "undecided", "conforms").index(report.status))
    texts = [f"{report.status.upper()} {headline(report)}\n{details(report)}" for report in reports]
    message = "\n".join([*texts, not_checked(others)] if others else texts)
    return CheckResult(reports[0].status, message.partition(" ")[2])


def settings_given(config: Config) -> Settings:
    """Reads the API's `config` argument: a mapping of parameters, a TOML file or None."""
    if isinstance(config, Mapping):
        return settings_of((key, value, "config") for key, value in config.items())
    return read_config(None if config is None else Path(config))
