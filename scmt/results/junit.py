"""JUnit XML, for CI servers."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import Literal

from proofs.files.output import write_text

Outcome = Literal["pass", "failure", "error", "skipped"]

_ILLEGAL_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


@dataclass(frozen=True)
class Case:
    name: str
    group: str
    outcome: Outcome
    message: str = ""
    detail: str = ""


def write_junit(
    path: Path, suite_name: str, cases: Iterable[Case], facts: Iterable[tuple[str, str]] = ()
) -> None:
    """Writes the cases as one test suite in JUnit XML.

    `facts` say what was judged. They become the properties of the suite.
    """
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
    for name, value in facts:
        suite.add_property(_legal(name), _legal(value))
    suite.add_testcases(written)
    document = junitparser.JUnitXml()
    document.add_testsuite(suite)
    document.update_statistics()  # type: ignore[no-untyped-call]
    body = document.tostring().decode()  # type: ignore[no-untyped-call]
    write_text(path, f'<?xml version="1.0" encoding="utf-8"?>\n{body}\n')


def _legal(text: str) -> str:
    return _ILLEGAL_IN_XML.sub("", text)
