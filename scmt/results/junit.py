"""JUnit XML, for CI servers."""

import re
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Literal

from proofs.files.output import write_text
from proofs.model.errors import BadInput

Outcome = Literal["pass", "failure", "error", "skipped"]

_ILLEGAL_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


@dataclass(frozen=True)
class Case:
    name: str
    group: str
    outcome: Outcome
    message: str = ""
    detail: str = ""


@contextmanager
def never_stale(path: Path | None, suite_name: str) -> Iterator[None]:
    """Around a run that writes `path` last: however it ends, no earlier result is left there."""

    def write_error(message: str) -> None:
        if path is not None:
            write_junit(path, suite_name, [Case(suite_name, "scmt", "error", message)])

    if path is not None and path.is_file():
        write_error("The run did not finish, so nothing is established.")
    try:
        yield
    except BadInput as error:
        with suppress(BadInput, OSError):
            write_error(str(error))
        raise


def write_junit(path: Path, suite_name: str, cases: Iterable[Case]) -> None:
    import junitparser

    kinds = {
        "failure": junitparser.Failure,
        "error": junitparser.Error,
        "skipped": junitparser.Skipped,
    }
    written = []
    for case in cases:
        test = junitparser.TestCase(_legal(case.name), _legal(case.group))
        if case.outcome != "pass":
            result = kinds[case.outcome](_legal(case.message))
            result.text = _legal(case.detail)
            test.result = [result]
        elif case.detail:
            test.system_out = _legal(case.detail)
        written.append(test)
    suite = junitparser.TestSuite(_legal(suite_name))
    suite.add_testcases(written)
    document = junitparser.JUnitXml()
    document.add_testsuite(suite)
    document.update_statistics()  # type: ignore[no-untyped-call]
    body = document.tostring().decode()  # type: ignore[no-untyped-call]
    write_text(path, f'<?xml version="1.0" encoding="utf-8"?>\n{body}\n')


def _legal(text: str) -> str:
    return _ILLEGAL_IN_XML.sub("", text)
