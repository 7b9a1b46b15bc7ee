"""A conversation with Z3 in SMT-LIB, in which every question has a budget."""

import time

import z3

# Z3 counts its own work in these units, which do not depend on the machine or on its load.
EFFORT = 20_000_000
LIGHT_EFFORT = 2_000_000

# Z3 does not count all of its work, so a clock also stops any question that takes this long.
BACKSTOP_SECONDS = 30.0


class GaveUp(Exception):
    """The solver has no answer. The message names the cause."""


def out_of_time() -> str:
    """Returns the cause that is reported when the time limit stops a question."""
    return f"time: one question to the solver took more than {BACKSTOP_SECONDS:g} s"


class Session:
    """Each has a Z3 context of its own, so that none affects another."""

    backstops = 0  # how many questions the clock has stopped in this process

    def __init__(self) -> None:
        z3.reset_params()
        self._context = z3.Context()

    def say(self, commands: str) -> str:
        """Sends SMT-LIB commands to Z3, and returns its reply."""
        reply: str = z3.Z3_eval_smtlib2_string(self._context.ref(), commands)
        return reply.strip()

    def ask(self, check: str, effort: int) -> bool:
        """Runs a check-sat command. True is sat, False is unsat, and all else raises GaveUp."""
        limits = f"(set-option :rlimit {effort})(set-option :timeout {backstop_ms()})"
        start = time.monotonic()
        try:
            answer = self.say(limits + check)
            reason = self.say("(get-info :reason-unknown)") if answer == "unknown" else answer
        except z3.Z3Exception as error:
            answer = reason = str(error)
            if "canceled" not in reason and "resource" not in reason:
                raise
        self.say("(set-option :rlimit 0)")
        if answer in ("sat", "unsat"):
            return answer == "sat"
        if "resource" in reason or "canceled" in reason or "timeout" in reason:
            raise gave_up(start, "resource limit: the solver used up its budget")
        reason = reason.removeprefix("(:reason-unknown").splitlines()[0].strip(' "()')
        raise gave_up(start, f"the solver's answer is unknown ({reason[:80]})")

    def ask_afresh(self, assertions: str, effort: int, *, simplex: bool) -> bool:
        """Does what `ask` does, in a new solver that knows only these assertions.

        `simplex` selects Z3's older arithmetic.
        """
        solver = f"(using-params smt :arith.solver {2 if simplex else 6})"
        try:
            self.say(f"(push 1){assertions}")
            return self.ask(f"(check-sat-using {solver})", effort)
        finally:
            self.say("(pop 1)")


def gave_up(start: float, cause: str) -> GaveUp:
    """Returns the error for a question that began at `start`: out of time, or else the cause.

    Z3 uses the same words for both of its limits, so only the clock can tell them apart.
    """
    if time.monotonic() - start < BACKSTOP_SECONDS:
        return GaveUp(cause)
    Session.backstops += 1
    return GaveUp(out_of_time())


def backstop_ms() -> int:
    """Returns the time limit for one question, in milliseconds."""
    return round(BACKSTOP_SECONDS * 1000)
