"""Lifts function bodies: both branches of each `if` are run, and their results merged."""

import ast
from abc import abstractmethod
from collections.abc import Callable

from proofs.model import terms
from proofs.model.lifter import symbols
from proofs.model.lifter.expressions import Expressions, Frame
from proofs.model.lifter.source import refuse
from proofs.model.lifter.symbols import Unsupported, Value
from proofs.model.terms import Term

Body = list[ast.stmt]


class Statements(Expressions):
    def __init__(self) -> None:
        super().__init__()
        self.heap: dict[str, Value] = {}  # the variables of all components, by path

    @abstractmethod
    def store(self, owner: Value, name: str, value: Value) -> None: ...

    def either(self, test: Term, yes: Callable[[], Value], no: Callable[[], Value]) -> Value:
        """Runs two alternatives from the same heap, and merges what they leave and return."""
        start = self.heap
        self.heap = dict(start)
        with self.under(test):
            first = yes()
        after_first, self.heap = self.heap, dict(start)
        with self.under(terms.not_(test)):
            second = no()
        for path, value in after_first.items():
            if value is not self.heap[path]:
                self.heap[path] = symbols.merge(test, value, self.heap[path])
        return symbols.merge(test, first, second)

    def execute(self, body: Body, frame: Frame) -> Value:
        """Runs statements to their end or to a return, and gives the returned value."""
        for index, node in enumerate(body):
            try:
                if isinstance(node, ast.Return):
                    return self._return(node, frame)
                if not isinstance(node, ast.If | ast.Match):
                    self._simple(node, frame)
                elif _may_return(node):
                    return self._choose(self._branches(node, frame), body[index + 1 :], frame)
                else:
                    self._choose(self._branches(node, frame), [], frame)
            except Unsupported as error:
                refuse(frame.place(node), str(error))
        return None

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
                self._assign(target, self.evaluate(node.value, frame), frame)
            case ast.AnnAssign(value=ast.expr() as value):
                self._assign(node.target, self.evaluate(value, frame), frame)
            case ast.AugAssign():
                old = self.evaluate(node.target, frame)
                self._assign(node.target, self.arithmetic(old, node.op, node.value, frame), frame)
            case _:
                first = ast.unparse(node).splitlines()[0]
                raise Unsupported(
                    f"the statement {first!r} is not modelled. Use assignments, if, match, "
                    "return and calls; write a loop out, or as one call for each item."
                )

    def _assign(self, target: ast.expr, value: Value, frame: Frame) -> None:
        if isinstance(target, ast.Name):
            frame.names[target.id] = value
        elif isinstance(target, ast.Attribute):
            with self.under(terms.TRUE, "the target of an assignment"):
                owner = self.evaluate(target.value, frame)
            self.store(owner, target.attr, value)
        elif isinstance(target, ast.Tuple) and isinstance(value, tuple):
            if len(target.elts) != len(value):
                raise Unsupported("the two sides of this assignment differ in length.")
            for part, item in zip(target.elts, value, strict=True):
                self._assign(part, item, frame)
        else:
            raise Unsupported("assign to a name or a variable, or to several from a tuple.")

    def _branches(self, node: ast.If | ast.Match, frame: Frame) -> list[tuple[Term | None, Body]]:
        """Each test with its body. The last branch has no test."""
        if isinstance(node, ast.If):
            return [
                (symbols.truth(self.evaluate(node.test, frame)), node.body),
                (None, node.orelse),
            ]
        subject = self.evaluate(node.subject, frame)
        branches: list[tuple[Term | None, Body]] = []
        for case in node.cases:
            if case.guard is not None:
                raise Unsupported("case ... if is not modelled. Put the if inside the case.")
            if isinstance(case.pattern, ast.MatchAs) and not case.pattern.name:
                return [*branches, (None, case.body)]
            branches.append((self._matches(subject, case.pattern, frame), case.body))
        return [*branches, (None, [])]

    def _matches(self, subject: Value, pattern: ast.pattern, frame: Frame) -> Term:
        if isinstance(pattern, ast.MatchValue):
            return symbols.equal(subject, self.evaluate(pattern.value, frame))
        if isinstance(pattern, ast.MatchOr):
            return terms.or_(*(self._matches(subject, p, frame) for p in pattern.patterns))
        raise Unsupported("a case may only be a constant, several joined by |, or _.")

    def _choose(self, branches: list[tuple[Term | None, Body]], rest: Body, frame: Frame) -> Value:
        test, body = branches[0]
        if test is None:
            return self.execute(body + rest, frame)
        start = frame.names
        ends: list[dict[str, Value]] = []

        def taken() -> Value:
            frame.names = dict(start)
            result = self.execute(body + rest, frame)
            ends.append(frame.names)
            return result

        def skipped() -> Value:
            frame.names = dict(start)
            return self._choose(branches[1:], rest, frame)

        result = self.either(test, taken, skipped)
        frame.names = _merge_names(test, ends[0], frame.names)
        return result


def _merge_names(test: Term, yes: dict[str, Value], no: dict[str, Value]) -> dict[str, Value]:
    """A name that one branch lacks, or gives another type, has no value afterwards."""
    merged = {}
    for name in yes:
        if name in no:
            try:
                merged[name] = symbols.merge(test, yes[name], no[name])
            except Unsupported:
                continue
    return merged


def _may_return(node: ast.stmt) -> bool:
    if isinstance(node, ast.If):
        return any(map(_may_return, node.body + node.orelse))
    if isinstance(node, ast.Match):
        return any(_may_return(part) for case in node.cases for part in case.body)
    return isinstance(node, ast.Return)
