"""Withdraws the results of an earlier run, so that none is taken for the result of this one.

A run may end at any moment: it may be refused, interrupted or killed. So the earlier results are
withdrawn first of all, before the options are parsed and before the specification is loaded. Each
is replaced by a notice in its own format, or removed if the format has no place for one. If the run
then ends without a verdict, they are withdrawn once more, and the notice gives the cause.

A file is touched only if the command line names it as a result file, and if it also begins as one
of our results does. This module must work when the specification is broken, so it never loads it.
"""

import difflib
import html
import json
import os
import re
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import asdict, dataclass
from pathlib import Path

from proofs.files.output import write_text
from proofs.files.text import printable
from proofs.model.errors import BadInput
from scmt import __version__, exits
from scmt.results.junit import Case, write_junit

OPTIONS = ("json", "junit", "sarif", "markdown", "reqif", "out", "certificates")
_INPUT_SUFFIXES = r"(?i)\.(toml|py|csv|tsv|txt|log|lvm|dat|xls[xm]?|ods|gz)"
_HEAD = 4096  # bytes, which are enough to tell what a file is
_CERTIFICATE = r"; If every answer is unsat, each property below holds"
_EXAMPLE = r"# (Counterexample to|Witness for|Finding:|Mutant|Where \S+ differs:) "
_FOUND = r'(# |\$comment\s+|\{"#meta": \{"format": "ITF".*"description": ")A trace to '


@dataclass(frozen=True)
class Notice:
    """Why a run has no result."""

    title: str  # such as "scmt prove"
    cause: str
    exit_code: int
    subject: str = ""  # the first argument of the command


def _json(path: Path, notice: Notice) -> None:
    """Writes a notice with no list of obligations, as an empty list could pass for a success."""
    document = {"format": 1, "scmt": __version__, "exit_code": notice.exit_code}
    document["error"] = notice.cause
    if notice.title == "scmt check":
        from sim.logs.checking.report import Report

        document |= {"digest": "", "logs": [asdict(Report(notice.subject, error=notice.cause))]}
    write_text(path, json.dumps(document, indent=1) + "\n")


def _junit(path: Path, notice: Notice) -> None:
    write_junit(path, notice.title, [Case(notice.title, "scmt", "error", notice.cause)])


def _sarif(path: Path, notice: Notice) -> None:
    text = re.sub(r"[\\\[\]]", r"\\\g<0>", notice.cause)
    run = {
        "tool": {"driver": {"name": "scmt", "version": __version__}},
        "invocations": [{"executionSuccessful": False, "exitCode": notice.exit_code}],
        "results": [{"ruleId": "no_result", "level": "error", "message": {"text": text}}],
    }
    write_text(path, json.dumps({"version": "2.1.0", "runs": [run]}, indent=1) + "\n")


def _markdown(path: Path, notice: Notice) -> None:
    code = "".join(f"    {printable(line)}\n" for line in notice.cause.split("\n"))
    write_text(path, f"## scmt gate: NO RESULT\n\n{code}")


def _page(path: Path, notice: Notice) -> None:
    write_text(
        path,
        '<!DOCTYPE html>\n<html lang="en">\n<meta charset="utf-8">\n'
        f"<title>scmt: no result</title>\n<h1>No result</h1>\n<p>{html.escape(notice.cause)}</p>\n",
    )


def _remove(path: Path, _: Notice | None = None) -> None:
    try:
        Path(os.path.realpath(path)).unlink()
    except OSError:  # its folder is read-only, but the file itself may not be
        with suppress(OSError):
            os.truncate(path, 0)


# How each kind of result begins, in every release, and what takes its place.
_KINDS: dict[str, Callable[[Path, Notice], None]] = {
    r'\{\s*"format": 1,\s*"(scmt|digest)":': _json,
    r"(<\?xml[^>]*>\s*)?<testsuites?\b": _junit,
    r'\{.*"driver": \{\s*"name": "scmt"': _sarif,
    r"## scmt gate: ": _markdown,
    r"<!DOCTYPE html>.*<title>scmt: no result<": _page,
    r"<!DOCTYPE html>.*style-src 'unsafe-inline'; script-src 'sha256-[^']*'; base-uri": _page,
    r"<\?xml.*<REQ-IF-TOOL-ID>scmt ": _remove,
}


def _head(path: Path) -> str | None:
    """Returns the start of a readable ordinary file, or None. Reading a pipe would empty it."""
    with suppress(OSError, ValueError):
        if path.is_file():
            with path.open("rb") as file:
                return file.read(_HEAD).decode("utf-8-sig", "replace")
    return None


def _begins(path: Path, pattern: str) -> bool:
    return bool(re.match(pattern, _head(path) or "", re.DOTALL))


def _named(arguments: Sequence[str]) -> Iterator[tuple[str, Path]]:
    """Yields each result option with its value, even if it is abbreviated or misspelt."""
    for word, following in zip(arguments, [*arguments[1:], ""], strict=False):
        flag, equals, value = word.partition("=")
        name = flag.lstrip("-").lower()
        if not equals and not following.startswith("-"):
            value = following
        if flag.startswith("-") and name and value:
            meant = [option for option in OPTIONS if option.startswith(name)]
            for option in meant or difflib.get_close_matches(name, OPTIONS, cutoff=0.7):
                yield option, Path(value)


class EarlierResults:
    """The result files that a command line names. One that asks for help names none."""

    def __init__(self, arguments: Sequence[str]) -> None:
        words = list(arguments)
        options = words[: words.index("--")] if "--" in words else words
        asks_for_help = {"-h", "--help"} & {*options} or words[:1] == ["--version"]
        self._files = [] if asks_for_help else list(dict.fromkeys(_named(words)))
        self._asks_for_junit = any(word.partition("=")[0] == "--junit" for word in options)
        self._command, self._subject, *_ = *words, "", ""
        self.certificates: dict[Path, str] = {}  # the text of each that was removed

    def withdraw(self) -> None:
        """Replaces each earlier result with a notice that the run did not finish, or removes it.

        It is called before the run.
        """
        cause = "The run did not finish, so nothing is established."
        self._replace(self._notice(cause, exits.INTERRUPTED))

    def give_cause(self, cause: str, exit_code: int) -> None:
        """Replaces the results with a notice that says why the run has no verdict.

        It is called after such a run, which may have written some results by then.
        """
        notice = self._notice(cause, exit_code)
        self._replace(notice)
        if self._asks_for_junit and exit_code != exits.INTERRUPTED:
            # A CI server takes a missing report for no failure, so this one is always written.
            for path in (path for option, path in self._files if option == "junit"):
                with suppress(BadInput, OSError, ValueError):
                    if not (path.is_file() and path.stat().st_size):
                        _junit(path, notice)

    def protect_inputs(self) -> None:
        """Refuses to write a result over what looks like a log, a hazard log or a program."""
        for option, path in self._files:
            suffix = Path(os.path.realpath(path)).suffix
            is_input = option != "out" and re.fullmatch(_INPUT_SUFFIXES, suffix)
            if is_input and _head(path) and not self._replacement(path):
                raise BadInput(
                    f"{printable(str(path))}: this file looks like an input, and --{option} would"
                    " overwrite it. Name another file, or delete this one first."
                )

    def _notice(self, cause: str, exit_code: int) -> Notice:
        subject = "" if self._subject.startswith("--") else self._subject
        return Notice(f"scmt {self._command}", cause, exit_code, subject)

    def _replacement(self, path: Path) -> Callable[[Path, Notice], None] | None:
        # To any other command, the trace that `find` saved may be an input.
        kinds = _KINDS | ({_FOUND: _remove} if self._command == "find" else {})
        return next((replace for start, replace in kinds.items() if _begins(path, start)), None)

    def _replace(self, notice: Notice) -> None:
        for option, path in self._files:
            if option == "certificates":
                self._remove_certificates(path)
            elif replace := self._replacement(path):
                try:
                    replace(path, notice)
                except Exception:  # such as a full disk: the result must go all the same
                    _remove(path)

    def _remove_certificates(self, folder: Path) -> None:
        with suppress(OSError, ValueError):
            for path in list(folder.glob("*.smt2")):
                if _begins(path, _CERTIFICATE):
                    self.certificates[path] = path.read_text("utf-8", "replace")
                    _remove(path)


def remove_examples(folder: Path, is_stale: Callable[[str], object]) -> None:
    """Removes the counterexamples and witnesses that we saved under a stale name."""
    for path in list(folder.glob("*.csv")):
        if is_stale(path.stem) and _begins(path, _EXAMPLE):
            path.unlink(missing_ok=True)
