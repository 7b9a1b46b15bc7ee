"""Reads a hazard log, and refuses whatever in it could not be compiled."""

import unicodedata
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from decimal import Decimal
from functools import partial
from pathlib import Path
from typing import Any, NoReturn

from proofs.files.tomlfile import TomlFile, known_key, read_toml
from proofs.hazards import environment
from proofs.hazards.entries import Compiler
from proofs.hazards.log import Field, HazardLog, Statement
from proofs.model import spec
from proofs.model.errors import BadInput, quoted, simplified, suggestion
from proofs.model.signals import Signal

FORMAT = 1
MOST_ITEMS = 1000  # requirements, and likewise assumptions and definitions
LONGEST_NAME = 64
LONGEST_TEXT = 2000

_RULE = ("always", "never", "when", "possible", "then", "within", "for", "until")
_STANDING = ("severity", "only", "accepted", "accepted_when")
_NO_REASON = ("no", "false", "falso", "none", "-")
_OF_FILE = ("format", "block", "define", "environment", "assume", "requirement")
_OF_REQUIREMENT = ("id", "text", "cites", "block", "given", *_RULE, *_STANDING)
_OF_ASSUMPTION = ("id", "text", "cites", "always", "when", "then")


def read_hazard_log(path: Path) -> HazardLog:
    """Reads a hazard log from a TOML file, and checks all of it. Raises BadInput."""
    return hazard_log_from(read_toml(path))


def hazard_log_from(document: TomlFile) -> HazardLog:
    """Builds a hazard log from parsed TOML. Raises BadInput.

    Every part is checked, also a definition or an assumption that nothing uses.
    """
    top = _Table(document, (), document.data, "the file")
    if "format" in top and top.text("format") != str(FORMAT):
        top.refuse("format", f"this scmt reads format {FORMAT}, not {quoted(top.text('format'))}.")
    top.allow(_OF_FILE)
    default = top.block() if "block" in top else None
    ids: dict[str, Statement] = {}
    assumptions = tuple(_statement(table, ids, _assumption) for table in top.tables("assume"))
    read = partial(_requirement, default=default, assumptions=assumptions)
    requirements = tuple(_statement(table, ids, read) for table in top.tables("requirement"))
    if not requirements:
        raise BadInput(f"{document.origin}: there is no [[requirement]], so nothing is asked.")
    blocks = tuple(dict.fromkeys(requirement.block for requirement in requirements))
    named = [default, *blocks] if default else blocks
    definitions, world = _definitions(top), _environment(top, named)
    log = HazardLog(document.origin, blocks, definitions, assumptions, requirements, world, default)
    check(log)
    return log


class _Table:
    """Its keys are found whatever their case."""

    def __init__(
        self, document: TomlFile, path: tuple[str | int, ...], data: Mapping[str, Any], owner: str
    ) -> None:
        self.document = document
        self.owner = owner
        self.data = data
        self._path = path
        self._keys: dict[str, str] = {}
        for key in data:
            if (first := self._keys.setdefault(simplified(key), key)) != key:
                self.refuse(key, f"it is set twice, also as {quoted(first)}. Keep one.")

    def __contains__(self, key: str) -> bool:
        return simplified(key) in self._keys

    def _written(self, key: str) -> str:
        return key if key in self.data else self._keys.get(simplified(key), key)

    def line(self, *key: str) -> int:
        return self.document.line_of(*self._path, *map(self._written, key)) or 1

    def _place(self, key: str) -> str:
        shown = key if _is_name(key) else quoted(key)
        return f"{self.document.origin}:{self.line(key)}: {shown} in {self.owner}"

    def refuse(self, key: str, cause: str) -> NoReturn:
        raise BadInput(f"{self._place(key)}: {cause}")

    def allow(self, valid: Sequence[str]) -> None:
        for key in self.data:
            known_key(key, valid, f"{self._place(key)}: there is no such key.")

    def text(self, key: str) -> str:
        return self._as_text(key, self.data[self._written(key)])

    def is_text(self, key: str) -> bool:
        return isinstance(self.data[self._written(key)], str)

    def field(self, key: str) -> Field:
        return Field(key, self.text(key), self.line(key))

    def ids(self, key: str) -> list[str]:
        """A list of ids, or a single one."""
        value = self.data.get(self._written(key), [])
        found: dict[str, str] = {}
        for item in value if isinstance(value, list) else [value]:
            name = self.as_id(key, self._as_text(key, item))
            if _folded(name) in found:
                self.refuse(key, f"{quoted(name)} is listed twice. Keep one.")
            found[_folded(name)] = name
        return list(found.values())

    def as_id(self, key: str, text: str) -> str:
        name = " ".join(text.split())
        if not _is_name(name):
            cause = f"An id has 1 to {LONGEST_NAME} printable characters."
            self.refuse(key, f"{quoted(text)} cannot be an id. {cause}")
        return name

    def block(self) -> str:
        name = self.text("block")
        try:
            return spec.block_named(name)
        except BadInput as error:
            self.refuse("block", str(error))

    def table(self, key: str) -> "_Table":
        written = self._written(key)
        value = self.data.get(written, {})
        if not isinstance(value, dict):
            self.refuse(key, f"it must be one table. Write [{key}] on a line of its own.")
        self._limit(key, len(value))
        return _Table(self.document, (*self._path, written), value, f"[{key}]")

    def tables(self, key: str) -> Iterator["_Table"]:
        written = self._written(key)
        value = self.data.get(written, [])
        if not isinstance(value, list) or not all(isinstance(item, dict) for item in value):
            self.refuse(key, f"write [[{key}]], in double brackets, above each one.")
        self._limit(key, len(value))
        for index, item in enumerate(value):
            yield _Table(self.document, (written, index), item, f"[[{key}]]")

    def _limit(self, key: str, count: int) -> None:
        if count > MOST_ITEMS:
            self.refuse(key, f"there are {count}, and the limit is {MOST_ITEMS}. Split the file.")

    def _as_text(self, key: str, value: object) -> str:
        if not isinstance(value, str | int | Decimal):
            self.refuse(key, "this must be one text, in quotes.")
        is_huge = isinstance(value, int) and value.bit_length() > LONGEST_TEXT
        if is_huge or len(str(value)) > LONGEST_TEXT:
            self.refuse(key, f"it is longer than {LONGEST_TEXT} characters.")
        return str(value)


def _is_name(text: str) -> bool:
    return 0 < len(text) <= LONGEST_NAME and text.isprintable()


def _folded(name: str) -> str:
    return unicodedata.normalize("NFKC", name).casefold()


def _definitions(top: _Table) -> tuple[Field, ...]:
    table = top.table("define")
    for name in table.data:
        if not _is_name(name):
            table.refuse(name, f"a name has 1 to {LONGEST_NAME} printable characters.")
    return tuple(map(table.field, table.data))


def _environment(top: _Table, blocks: Sequence[str]) -> tuple[Signal, ...]:
    table = top.table("environment")
    return tuple(_outside(table, name, blocks) for name in table.data)


def _outside(table: _Table, name: str, blocks: Sequence[str]) -> Signal:
    value, ends = table.data[name], {}
    if isinstance(value, dict):
        own = table.table(name)
        own.allow(("min", "max"))
        ends = {key: own.text(key) for key in ("min", "max") if key in own}
    if len(ends) < 2 and simplified(str(value)) != environment.FLAG:
        table.refuse(name, f"this is neither a flag nor a range. {environment.FORM}")
    if not _is_name(name):
        table.refuse(name, f"a name has 1 to {LONGEST_NAME} printable characters.")
    try:
        environment.require_own_name(name, blocks)
        return environment.amount(name, ends) if ends else environment.flag(name)
    except BadInput as error:
        table.refuse(name, str(error))


def _statement(
    table: _Table, ids: dict[str, Statement], read: Callable[[_Table], Statement]
) -> Statement:
    if "id" in table:
        table.owner = table.as_id("id", table.text("id"))
    statement = read(table)
    first = ids.setdefault(_folded(statement.id), statement)
    if first is not statement:
        table.refuse("id", f"the id is repeated: line {first.place.line} has {first.id} too.")
    return statement


def _assumption(table: _Table) -> Statement:
    for key in _OF_REQUIREMENT:
        if key in table and key not in _OF_ASSUMPTION:
            table.refuse(key, "an assumption cannot have it. It has always, or when and then.")
    table.allow(_OF_ASSUMPTION)
    return _common(table, "always, or when and then")


def _requirement(table: _Table, default: str | None, assumptions: Sequence[Statement]) -> Statement:
    table.allow(_OF_REQUIREMENT)
    block = table.block() if "block" in table else default
    if block is None:
        advice = f"Set it here, or at the top of the file. Valid: {', '.join(spec.BLOCKS)}."
        table.refuse("block", f"it is missing. {advice}")
    known = {_folded(assumption.id): assumption.id for assumption in assumptions}
    given = table.ids("given")
    for name in given:
        if _folded(name) not in known:
            hint = suggestion(name, known.values()) if known else "The file has no [[assume]]."
            table.refuse("given", f"{quoted(name)} is not the id of an assumption. {hint}")
    listed = tuple(known[_folded(name)] for name in given)
    entry = _common(table, "always, never or possible, or when and then", block, listed)
    return _with_standing(table, entry)


def _with_standing(table: _Table, entry: Statement) -> Statement:
    """Adds how grave the entry is, to which vehicles it applies, and whether it is accepted."""
    only = tuple(Field("only", name, table.line("only")) for name in table.ids("only"))
    if "only" in table and not only:
        table.refuse("only", "the list is empty, so the entry would apply to no vehicle.")
    accepted = table.field("accepted") if "accepted" in table else None
    if accepted and not (table.is_text("accepted") and accepted.text.strip()):
        table.refuse("accepted", "this must be the reason why a violation is tolerated, in quotes.")
    if accepted and simplified(accepted.text) in _NO_REASON:
        table.refuse("accepted", "this is no reason. To accept nothing, leave the key out.")
    narrowing = table.field("accepted_when") if "accepted_when" in table else None
    if narrowing and not accepted:
        table.refuse("accepted_when", "it needs accepted as well, with the reason.")
    if narrowing and entry.fields[0].key == "possible":
        table.refuse("accepted_when", "possible alone has no triggers or cycles to excuse.")
    severity = " ".join(table.text("severity").split()) if "severity" in table else ""
    if "severity" in table and not _is_name(severity):
        table.refuse("severity", f"it must have 1 to {LONGEST_NAME} printable characters.")
    return replace(entry, severity=severity, only=only, accepted=accepted, accepted_when=narrowing)


def _common(table: _Table, forms: str, block: str = "", given: tuple[str, ...] = ()) -> Statement:
    if "id" not in table:
        table.refuse("id", 'it is missing. Write one, such as id = "HZ-1".')
    keys = [key for key in _RULE if key in table]
    _check_keys(table, keys, forms)
    fields = tuple(map(table.field, keys))
    text = table.text("text").strip() if "text" in table else ""
    text = " ".join((text or " ".join(f"{f.key} {f.text}" for f in fields)).split())
    cites = tuple(Field("cites", cited, table.line("cites")) for cited in table.ids("cites"))
    place = spec.place(table.document.origin, table.line())
    return Statement(table.owner, text, place, fields, cites, block, given)


def _check_keys(table: _Table, keys: Sequence[str], forms: str) -> None:
    if not keys:
        table.refuse("always", f"nothing is stated. Write {forms}.")
    if keys[0] in ("always", "never", "possible"):
        if keys[1:]:
            table.refuse(keys[1], f"it does not go with {keys[0]}. Write {forms}.")
        return
    if keys[:2] == ["when", "possible"]:
        for key in keys[2:]:
            if key != "within":
                table.refuse(key, "it does not go with when and possible. Only within does.")
        return
    if missing := [key for key in ("when", "then") if key not in keys]:
        table.refuse(keys[0], f"it needs {' and '.join(missing)} as well.")
    if "until" in keys and "for" in keys:
        table.refuse("for", "it does not go with until. Write two requirements.")


def check(log: HazardLog) -> None:
    """Compiles every part. One that no entry uses has to make sense for one of the blocks."""
    blocks = [*filter(None, [log.default_block]), *log.blocks]
    compilers = {block: Compiler(log, spec.interface(block)) for block in blocks}

    def for_some_block(compile_it: Callable[[Compiler], object]) -> None:
        errors = []
        for compiler in compilers.values():
            try:
                compile_it(compiler)
            except BadInput as error:
                errors.append(error)
            else:
                return
        raise errors[0]

    for definition in log.definitions:
        for_some_block(partial(Compiler.check_definition, definition=definition))
        for compiler in compilers.values():
            compiler.check_name(definition)
    for requirement in log.requirements:
        compilers[requirement.block].entries(requirement)
    for assumption in log.unused_assumptions:
        for_some_block(partial(Compiler.assumption, statement=assumption))
