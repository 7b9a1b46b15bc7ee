"""Has cvc5 check a certificate."""

import re
from functools import lru_cache

EFFORT = 5_000_000  # for each question, in cvc5's own units
KINDS = ("initiation", "consecution", "implication")
_QUESTION = re.compile(
    r"^; (.+)\n\(push 1\)\n((?:\(assert .*\n(?:  .*\n)*)+)\(check-sat\)\n\(pop 1\)\n", re.M
)
_OWN = re.compile(r"\|[^|]*\||\bt\d+\b")


@lru_cache(maxsize=2)
def objection(certificate: str) -> str:
    """Why cvc5 does not accept the certificate, or "" if it does.

    Each question gets a fresh solver, which is far quicker than an incremental one.
    """
    import cvc5

    questions = _QUESTION.findall(certificate)
    definitions = _QUESTION.sub("", certificate)
    if not all(any(title.startswith(kind) for title, _ in questions) for kind in KINDS):
        return "its certificate is incomplete"
    if "(assert" in definitions or "(check-sat" in definitions:
        return "its certificate asserts something outside its questions"
    lines = [(line, _OWN.findall(line)) for line in definitions.splitlines(keepends=True)]

    def run(text: str) -> str:
        manager = cvc5.TermManager()
        solver, symbols = cvc5.Solver(manager), cvc5.SymbolManager(manager)
        solver.setOption("incremental", "false")
        solver.setOption("rlimit-per", str(EFFORT))
        parser = cvc5.InputParser(solver, symbols)
        parser.setStringInput(cvc5.InputLanguage.SMT_LIB_2_6, text, "certificate")
        replies = []
        while not (command := parser.nextCommand()).isNull():
            replies.append(command.invoke(solver, symbols))
        return "".join(replies).strip()

    try:
        for title, assertions in questions:
            answer = run(f"{_needed_by(assertions, lines)}{assertions}(check-sat)")
            if answer != "unsat":
                return f"cvc5 answers {answer[:200]} to the {title}"
    except RuntimeError as error:
        return f"cvc5 cannot read its certificate: {str(error)[:200]}"
    return ""


def _needed_by(assertions: str, lines: list[tuple[str, list[str]]]) -> str:
    """The definitions, less the terms and names that the question never reaches."""
    wanted, kept = set(_OWN.findall(assertions)), []
    for line, names in reversed(lines):
        defined = names[0] if names and line.split()[1] == names[0] else None
        if defined is None or defined in wanted:
            wanted.update(names)
            kept.append(line)
    return "".join(reversed(kept))
