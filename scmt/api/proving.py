"""The Python API for proving. Each call loads the specification afresh, in a process of its own."""

import logging
import sys
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

from proofs.model import checkout
from proofs.model.errors import BadInput, LiftError
from proofs.workers.pool import Pool
from scmt.api.arguments import Config, File, paths_of

if TYPE_CHECKING:
    from scmt.work.fleet import Fleet


@dataclass(frozen=True)
class ProofResult:
    """True only if everything is proved or accepted. `statuses` has each obligation's verdict.

    In a project, an entry has one for each vehicle, such as "supervision.OP-1 for E464".
    """

    statuses: Mapping[str, str]
    message: str

    def __bool__(self) -> bool:
        return bool(self.statuses) and set(self.statuses.values()) <= {"proved", "accepted"}

    def __repr__(self) -> str:
        return self.message


@dataclass(frozen=True)
class MarginResult:
    """True only if each entry holds as written, and each answer is exact.

    `margins` has the figures by id, under the keys that `scmt margin --json` writes.
    """

    margins: Mapping[str, Mapping[str, Any]]
    message: str
    exit_code: int

    def __bool__(self) -> bool:
        return self.exit_code == 0

    def __repr__(self) -> str:
        return self.message


def prove(
    *selection: str,
    config: Config = None,
    properties: File | Iterable[File] | None = None,
    timeout: float = 600,
) -> ProofResult:
    """Proves the selected obligations, as `scmt prove` does, but writes no file.

    It raises an error where the command exits with 2.
    """
    result: ProofResult = _in_a_fresh_process(
        _prove, config, selection, paths_of(properties), timeout
    )
    return result


def margin(
    *ids: str,
    config: Config = None,
    properties: File | Iterable[File] | None = None,
    vary: str | None = None,
    timeout: float = 600,
) -> MarginResult:
    """Finds the margins of hazard log entries, as `scmt margin` does, but writes no file.

    It raises an error where the command exits with 2.
    """
    if not ids:
        raise BadInput("margin needs the id of an entry.")
    result: MarginResult = _in_a_fresh_process(
        _margin, config, ids, paths_of(properties), vary, timeout
    )
    return result


def _in_a_fresh_process(work: Callable[..., Any], config: Config, *arguments: object) -> Any:
    root, loaded = checkout.nearest(Path.cwd()), sys.modules.get("machines")
    if root == checkout.INSTALLED and loaded:
        root = Path(loaded.__path__[0]).resolve().parent
    if isinstance(config, Mapping):
        from proofs.files.config import text_of

        config = {key: text_of(value) for key, value in config.items()}
    elif config is not None:
        config = Path(config)
    with Pool(size=1, root=root) as pool:
        return next(pool.map(work, [(config, *arguments)]))


def _fleet(config: Config, properties: tuple[Path, ...]) -> "Fleet":
    from scmt.api.bench import settings_given
    from scmt.work.fleet import read_fleet

    return read_fleet([] if config is None else [settings_given(config)], properties)


def _prove(
    config: Config, selection: tuple[str, ...], properties: tuple[Path, ...], timeout: float
) -> ProofResult:
    from proofs.loading.refusals import with_all_others
    from proofs.verdicts.results import Status
    from scmt.text.explain import explanation
    from scmt.work import proving

    logging.getLogger("scmt").disabled = False  # this worker stands in for the user's process
    try:
        with Pool(timeout) as pool:
            outcome = proving.prove_all(pool, _fleet(config, properties), selection)
    except LiftError as error:
        raise with_all_others(error, properties) from error
    judged = [result for result in outcome.results if result.status is not Status.NOT_APPLICABLE]
    problems = [
        f"{r.obligation.label} is {r.status.value}\n{explanation(r)}" for r in outcome.problems
    ]
    return ProofResult(
        {result.obligation.label: result.status.value for result in judged},
        "\n\n".join(filter(None, [outcome.tally(), outcome.not_selected(), *problems])),
    )


def _margin(
    config: Config,
    ids: tuple[str, ...],
    properties: tuple[Path, ...],
    vary: str | None,
    timeout: float,
) -> MarginResult:
    from scmt.text.explain import labelled
    from scmt.work.margins import margins

    with Pool(timeout) as pool:
        found = margins(pool, _fleet(config, properties), ids, vary)
    by_id = {a.result.obligation.title + a.result.obligation.scope: a for a in found.answers}
    texts = (
        f"{name} is {a.result.status.value}\n{labelled(a.facts())}" for name, a in by_id.items()
    )
    figures = {name: answer.as_json() for name, answer in by_id.items()}
    return MarginResult(figures, "\n\n".join(texts), found.exit_code)
