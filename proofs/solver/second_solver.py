"""Asks cvc5, in a process of its own, so that a question on which it stalls can be stopped.

Run as a program, this file reads questions from its input and prints one answer a line. It imports
nothing else of ours.
"""

import faulthandler
import json
import os
import subprocess
import sys
import time
from collections.abc import Sequence

EFFORT = 5_000_000  # for each question, in cvc5's own units
PATIENCE = 30.0  # seconds for each question, as cvc5 does not count all of its work


def first_objection(scripts: Sequence[str]) -> tuple[int, str]:
    """Returns how many scripts in a row cvc5 finds unsat, and what it does with the next one."""
    start = time.monotonic()
    done = subprocess.run(
        [sys.executable, "-P", __file__, str(PATIENCE)],
        input=json.dumps([sys.path, list(scripts)]),
        capture_output=True,
        encoding="utf-8",
        check=False,
    )
    answers = done.stdout.splitlines()
    count = next((n for n, answer in enumerate(answers) if answer != "unsat"), len(answers))
    if count == len(scripts):
        return count, ""
    if count < len(answers):
        return count, f"cvc5 answers {answers[count][:200]}"
    if "Timeout" in done.stderr and time.monotonic() - start >= PATIENCE:
        return count, f"cvc5 gives no answer within {PATIENCE:g} s"
    cause = done.stderr.strip().rpartition("\n")[2][:200] or f"exit code {done.returncode}"
    return count, f"cvc5 stops ({cause}) and gives no answer"


def _answer(script: str) -> str:
    """From a fresh solver, which is far quicker than an incremental one."""
    import cvc5

    manager = cvc5.TermManager()
    solver, symbols = cvc5.Solver(manager), cvc5.SymbolManager(manager)
    solver.setOption("incremental", "false")
    solver.setOption("rlimit-per", str(EFFORT))
    parser = cvc5.InputParser(solver, symbols)
    parser.setStringInput(cvc5.InputLanguage.SMT_LIB_2_6, script, "question")
    replies = []
    while not (command := parser.nextCommand()).isNull():
        replies.append(command.invoke(solver, symbols))
    return " ".join("".join(replies).split())


def _serve(patience: float) -> None:
    sys.path[:], scripts = json.load(sys.stdin)
    for script in scripts:
        # This watchdog needs no help from Python, so it also ends a call that never returns.
        faulthandler.dump_traceback_later(patience, exit=True)
        print(answer := _answer(script), flush=True)
        if answer != "unsat":
            break
    os._exit(0)  # cvc5 is slow to free its memory


if __name__ == "__main__":
    _serve(float(sys.argv[1]))
