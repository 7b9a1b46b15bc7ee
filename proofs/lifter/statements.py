"""Lifts function bodies: both branches of each `if` are run and merged, and loops unrolled."""

import ast
from abc import abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

from proofs.lifter import symbols
from proofs.lifter.expressions import Frame
from proofs.lifter.source import bound_by, note
from proofs.lifter.symbols import REFUSED, REFUSED_TRUTH, Unsupported, Value
from proofs.lifter.tables import Tables
from proofs.model import terms
from proofs.model.terms import FALSE, TRUE, Term

Body = list[ast.stmt]
Names = dict[str, Value]
_END = ast.Return(None, lineno=0)


@dataclass(frozen=True, slots=True)
class Ending:
    """How some statements were left: when by `return` and with what, and when by `break`."""

    returned: Term = FALSE
    value: Value = None
    broke: Term = FALSE
    at_break: Names | None = None  # the local names there

    @property
    def is_final(self) -> bool:
        """Says whether the statements are always left by `return`, or always by `break`."""
        return self.returned is TRUE or self.broke is TRUE


ONWARD = Ending()


class Statements(Tables):
    """The layer of the lifter that runs statements, and keeps the values of the variables."""

    def __init__(self) -> None:
        super().__init__()
        self.heap: Names = {}  # the variables of all components, by path

    @abstractmethod
    def store(self, owner: Value, name: str, value: Value) -> None:
        """Assigns a value to a component's variable. The class `Calls` provides this."""
        ...

    def result_of(self, body: Body, frame: Frame) -> Value:
        """Runs the body of a function on unknowns, and returns the value that it returns."""
        outer = self.at
        value = self._execute([*body, _END], frame).value
        self.at = outer
        return value

    def merge_heap(self, test: Term, yes: Names) -> None:
        """Joins two branches: each variable takes its value from `yes` if the test holds.

        Otherwise it keeps the value that it has now.
        """
        for path, value in yes.items():
            if value is not self.heap[path]:
                self.heap[path] = symbols.merge(test, value, self.heap[path])

    def _either(
        self, test: Term, yes: Callable[[], Ending], no: Callable[[], Ending], frame: Frame
    ) -> Ending:
        """Runs two alternatives from the same start, and merges what they leave."""
        heap, names = self.heap, frame.names
        self.heap, frame.names = dict(heap), dict(names)
        with self.under(test):
            first = yes(), self.heap, frame.names
        self.heap, frame.names = dict(heap), dict(names)
        with self.under(terms.not_(test)):
            second = no()
        return self._merged(test, first, second, frame)

    def _merged(
        self, test: Term, first: tuple[Ending, Names, Names], no: Ending, frame: Frame
    ) -> Ending:
        yes, heap, names = first
        self.merge_heap(test, heap)
        if no.is_final:
            frame.names = names
        elif not yes.is_final:
            frame.names = _merge_names(test, names, frame.names)
        if FALSE in (yes.returned, no.returned):
            value = no.value if yes.returned is FALSE else yes.value
        else:
            value = symbols.merge(test, yes.value, no.value)
        at_break = no.at_break if yes.at_break is None else yes.at_break
        if yes.at_break is not None and no.at_break is not None:
            at_break = _merge_names(test, yes.at_break, no.at_break)
        returned = terms.ite(test, yes.returned, no.returned)
        return Ending(returned, value, terms.ite(test, yes.broke, no.broke), at_break)

    def _execute(self, body: Body, frame: Frame) -> Ending:
        """Runs statements to their end or to a jump. `continue` just ends a loop's body."""
        for index, node in enumerate(body):
            self.at = frame, node
            try:
                match node:
                    case ast.Return():
                        return Ending(TRUE, self._return(node, frame))
                    case ast.Break():
                        return Ending(broke=TRUE, at_break=dict(frame.names))
                    case ast.Continue():
                        return ONWARD
                    case ast.For():
                        return self._loop(node, body[index + 1 :], frame)
                    case ast.If() | ast.Match() if _may_jump(node):
                        return self._choose(self._branches(node, frame), body[index + 1 :], frame)
                    case ast.If() | ast.Match():
                        self._choose(self._branches(node, frame), [], frame)
                    case _:
                        self._simple(node, frame)
            except Unsupported as error:
                note(frame.place(node), str(error))
                if self._go_past(node, frame):
                    if not isinstance(node, ast.If | ast.Match | ast.For):
                        self._execute(body[index + 1 :], frame)
                    return Ending(TRUE, REFUSED)
        return ONWARD

    def _go_past(self, node: ast.stmt, frame: Frame) -> bool:
        """Looks for further mistakes in a refused statement. True if it may have given a result."""
        names = bound_by(node)
        if isinstance(node, ast.Import | ast.ImportFrom):
            names = [(alias.asname or alias.name).partition(".")[0] for alias in node.names]
        frame.names = frame.names | dict.fromkeys(names, REFUSED)
        if isinstance(node, ast.While | ast.With | ast.Try):
            with self.under(REFUSED_TRUTH):
                self._execute(node.body, frame)
            frame.names = frame.names | dict.fromkeys(names, REFUSED)
        if isinstance(node, ast.FunctionDef | ast.ClassDef):
            return False
        return isinstance(node, ast.Raise | ast.For) or _may_jump(node)

    def _return(self, node: ast.Return, frame: Frame) -> Value:
        if node.value is None:
            return None
        value = self.evaluate(node.value, frame)
        if frame.seen is not None:
            frame.returns.append((node.value, self.path, dict(frame.seen)))
        return value

    def _simple(self, node: ast.stmt, frame: Frame) -> None:
        match node:
            case ast.Pass() | ast.Expr(value=ast.Constant(value=str())):
                pass
            case ast.Expr(value=ast.Call()):
                self.evaluate(node.value, frame)
            case ast.Assign(targets=[target]):
                self.assign(target, self.evaluate(node.value, frame), frame)
            case ast.AnnAssign(value=ast.expr() as value):
                self.assign(node.target, self.evaluate(value, frame), frame)
            case ast.AugAssign():
                old = self.evaluate(node.target, frame)
                new = self.arithmetic(old, node.op, node.value, frame)
                if old is not REFUSED:
                    self.assign(node.target, new, frame)
            case _:
                first = ast.unparse(node).splitlines()[0]
                raise Unsupported(
                    f"the statement {first!r} is not modelled. Use assignments, if, match, "
                    "for over a constant table, return and calls."
                )

    def assign(self, target: ast.expr, value: Value, frame: Frame) -> None:
        """Gives a value to a local name, to a component's variable, or to a tuple of these."""
        if isinstance(target, ast.Name):
            frame.names[target.id] = value
        elif isinstance(target, ast.Attribute):
            with self.under(TRUE, "the target of an assignment"):
                owner = self.evaluate(target.value, frame)
            if owner is not REFUSED:
                self.store(owner, target.attr, value)
        elif isinstance(target, ast.Subscript):
            raise Unsupported("a table is a constant. Keep what changes in a variable.")
        elif isinstance(target, ast.Tuple) and (isinstance(value, tuple) or value is REFUSED):
            items = value if isinstance(value, tuple) else (REFUSED,) * len(target.elts)
            if len(target.elts) != len(items):
                raise Unsupported("the two sides of this assignment differ in length.")
            for part, item in zip(target.elts, items, strict=True):
                self.assign(part, item, frame)
        else:
            raise Unsupported("assign to a name or a variable, or to several from a tuple.")

    def _loop(self, node: ast.For, rest: Body, frame: Frame) -> Ending:
        """Each round runs where none before it has left the loop. They are merged from the last."""
        left: list[tuple[Term, tuple[Ending, Names, Names]]] = []
        outer = self.path
        frame.looped.update(bound_by(node.target))

        def one_round(item: Value) -> Ending:
            try:
                self.assign(node.target, item, frame)
            except Unsupported as error:
                note(frame.place(node), str(error))
                frame.names |= dict.fromkeys(bound_by(node.target), REFUSED)
            return self._execute(node.body, frame)

        try:
            for present, item in self.items(node.iter, frame):
                if present is TRUE or item is REFUSED:
                    ending = one_round(item)
                else:
                    ending = self._either(present, partial(one_round, item), Ending, frame)
                leaves = terms.or_(ending.returned, ending.broke)
                if leaves is not FALSE:
                    returned = TRUE if ending.broke is FALSE else ending.returned
                    names = frame.names if ending.at_break is None else ending.at_break
                    state = Ending(returned, ending.value), dict(self.heap), dict(names)
                    left.append((leaves, state))
                    self.path = terms.and_(self.path, terms.not_(leaves))
            # A break in the else part, like one in the rest, belongs to a loop around this one.
            if not any(_breaks(part) for part in node.body):
                ending, rest = self._execute(node.orelse + rest, frame), []
            elif any(_may_jump(part, (ast.Break, ast.Continue)) for part in node.orelse):
                raise Unsupported("break or continue in a loop's else is not modelled. Use a flag.")
            else:
                ending = self._execute(node.orelse, frame)
        finally:
            self.path = outer
        for leaves, state in reversed(left):
            ending = self._merged(leaves, state, ending, frame)
        if not rest or ending.returned is TRUE:
            return ending
        if ending.returned is FALSE:
            return self._execute(rest, frame)
        gone = Ending(TRUE, ending.value)
        return self._either(
            ending.returned, lambda: gone, lambda: self._execute(rest, frame), frame
        )

    def _branches(self, node: ast.If | ast.Match, frame: Frame) -> list[tuple[Term | None, Body]]:
        """Each test with its body. The last branch has no test."""
        if isinstance(node, ast.If):
            return [(self.condition(node.test, frame), node.body), (None, node.orelse)]
        subject = self.evaluate(node.subject, frame)
        branches: list[tuple[Term | None, Body]] = []
        for case in node.cases:
            try:
                if case.guard is not None:
                    raise Unsupported("case ... if is not modelled. Put the if inside the case.")
                if isinstance(case.pattern, ast.MatchAs) and not case.pattern.name:
                    return [*branches, (None, case.body)]
                branches.append((self._matches(subject, case.pattern, frame), case.body))
            except Unsupported as error:
                note(frame.place(case.pattern), str(error))
                bound = (getattr(part, "name", None) for part in ast.walk(case.pattern))
                frame.names |= dict.fromkeys(filter(None, bound), REFUSED)
                if case is node.cases[-1]:
                    return [*branches, (None, case.body)]
                branches.append((REFUSED_TRUTH, case.body))
        return [*branches, (None, [])]

    def _matches(self, subject: Value, pattern: ast.pattern, frame: Frame) -> Term:
        if isinstance(pattern, ast.MatchValue):
            return self.same(subject, self.evaluate(pattern.value, frame))
        if isinstance(pattern, ast.MatchOr):
            return terms.or_(*(self._matches(subject, p, frame) for p in pattern.patterns))
        raise Unsupported("a case may only be a constant, several joined by |, or _.")

    def _choose(self, branches: list[tuple[Term | None, Body]], rest: Body, frame: Frame) -> Ending:
        test, body = branches[0]
        if test is None:
            return self._execute(body + rest, frame)
        taken = partial(self._execute, body + rest, frame)
        return self._either(test, taken, partial(self._choose, branches[1:], rest, frame), frame)


def _merge_names(test: Term, yes: Names, no: Names) -> Names:
    """A name that one branch lacks, or gives another type, has no value afterwards."""
    merged = {}
    for name in yes:
        if name in no:
            try:
                merged[name] = symbols.merge(test, yes[name], no[name])
            except Unsupported:
                continue
    return merged


def _breaks(node: ast.stmt) -> bool:
    return _may_jump(node, (ast.Break,))


def _may_jump(
    node: ast.AST, kinds: tuple[type, ...] = (ast.Return, ast.Break, ast.Continue)
) -> bool:
    """Whether it holds a jump of these kinds that leads out of it."""
    if isinstance(node, ast.For):
        inside = (ast.Return,) if ast.Return in kinds else ()
        ends = any(_may_jump(part, kinds) for part in node.orelse)
        return ends or any(_may_jump(part, inside) for part in node.body)
    parts = (part for name in ("body", "orelse", "cases") for part in getattr(node, name, ()))
    return isinstance(node, kinds) or any(_may_jump(part, kinds) for part in parts)
