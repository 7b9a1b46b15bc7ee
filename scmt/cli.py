"""The command line. A command's module is imported only when that command runs."""

import argparse
import gc
import importlib
import os
import signal
import sys
from collections.abc import Sequence
from pathlib import Path
from types import ModuleType

from proofs.model import checkout
from proofs.model.errors import BadInput, LiftError, Unfinished, quoted, suggestion
from scmt import __version__, exits
from scmt.commands.parser import Parser
from scmt.results.earlier import EarlierResults
from scmt.text import streams

COMMANDS = {
    "init": "Write a small project: a hazard log, two vehicles and CI.",
    "prove": "Run the proof obligations.",
    "run": "Execute the inputs of a trace, and write every cycle.",
    "check": "Compare recorded logs with the specification.",
    "why": "Show why a signal has its value at some time of a trace.",
    "simulate": "Drive the whole unit with a simulated train.",
    "find": "Ask whether a condition can ever occur.",
    "margin": "Find the tightest deadline of an entry, or the safe values of a parameter.",
    "findings": "Show where the RFI text falls short, and a trace for each case.",
    "requirements": "List each requirement with its evidence.",
    "mutate": "Seed faults in the machines, and list those that no property catches.",
    "testgen": "Write test vectors with expected outputs.",
    "diff": "Compare the behaviour of two revisions or configurations.",
    "gate": "Check everything that must hold before a merge.",
    "report": "Write the evidence as one HTML page.",
    "export": "Write a block and its properties for other tools.",
    "config": "Print a commented configuration to edit.",
    "signals": "Print the signal table of a block.",
}
# Without --out, what these print is all that they give, so they fail if it is lost.
WITHOUT_VERDICT = ("run", "why", "simulate", "config", "signals")
EPILOG = """exit codes: 0 success; 1 a check failed, or the versions differ;
2 the input or the command line is wrong; 3 no failure, but an open question."""


def command_module(name: str) -> ModuleType:
    """Imports and returns the module of a command.

    This also loads the first files of the specification. They may be half edited, so a syntax
    error is raised as BadInput.
    """
    try:
        return importlib.import_module(f"scmt.commands.{name}")
    except SyntaxError as error:
        raise BadInput(f"{error.filename}:{error.lineno}: SyntaxError: {error.msg}.") from error


def parser_for(command: str | None) -> argparse.ArgumentParser:
    """Returns a parser that lists every command, but has the options of only this one."""
    parser = Parser(
        prog="scmt", description="Proves and runs a model of SCMT and SSC.", epilog=EPILOG
    )
    parser.add_argument("--version", action="version", version=f"scmt {__version__}")
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")
    for name, summary in COMMANDS.items():
        own = commands.add_parser(
            name, help=summary, description=summary, epilog=EPILOG, allow_abbrev=False
        )
        if name == command:
            module = command_module(name)
            module.add_arguments(own)
            own.set_defaults(main=module.main)
    return parser


def main(argv: Sequence[str] | None = None) -> int:
    """Runs the command in `argv`, or else in `sys.argv`, and returns its exit code."""
    arguments = list(sys.argv[1:] if argv is None else argv)
    if argv is None:  # so that a kill unwinds like Ctrl-C, and clears up
        signal.signal(signal.SIGTERM, signal.default_int_handler)
        # Loading and lifting make many objects, and free few. `prove` leaves the rest to workers.
        gc.set_threshold(500_000 if arguments[:1] == ["prove"] else 50_000)
    with streams.guarded() as out:
        code = _exit_code(arguments, out)
    if argv is None:
        gc.freeze()  # or Python would sweep them all as it exits
    return code


def _exit_code(arguments: list[str], out: streams.Stream) -> int:
    """Runs the command. If it ends without a verdict, this says why, also in the result files."""
    earlier = EarlierResults(arguments)

    def fail(label: str, lines: Sequence[str], code: int) -> int:
        earlier.give_cause("\n".join(lines), code)
        print(*(f"scmt: {label}{line}" for line in lines), sep="\n", file=sys.stderr)
        return code

    try:
        checkout.load_from(checkout.nearest(Path.cwd()))
        earlier.withdraw()
        code = _run(arguments, earlier, out)
        out.flush()
    except LiftError as error:
        return fail("error: ", error.args, exits.BAD_INPUT)
    except BadInput as error:
        return fail("error: ", [str(error)], exits.BAD_INPUT)
    except Unfinished as error:
        return fail("undecided: ", [f"{error}."], exits.UNDECIDED)
    except KeyboardInterrupt:
        return fail("", ["interrupted; nothing is established."], exits.INTERRUPTED)
    except BrokenPipeError:
        return exits.PIPE_CLOSED
    except OSError as error:
        cause = f"{error.filename or 'a file'}: {error.strerror}."
        return fail("error: ", [cause], exits.BAD_INPUT)
    except Exception as error:
        advice = "Nothing is established. Set SCMT_TRACEBACK=1 for details."
        cause = f"internal error: {type(error).__name__}: {error}\n{advice}"
        code = fail("", [cause], exits.INTERNAL_ERROR)
        if os.environ.get("SCMT_TRACEBACK"):
            raise
    return code


def _run(arguments: list[str], earlier: EarlierResults, out: streams.Stream) -> int:
    command = arguments[0] if arguments and not arguments[0].startswith("-") else None
    if command is not None and command not in COMMANDS:
        raise BadInput(f"{quoted(command)} is not a command. {suggestion(command, COMMANDS)}")
    args = parser_for(command).parse_args(arguments)
    args.earlier = earlier
    earlier.protect_inputs()
    out.is_essential = command in WITHOUT_VERDICT and not getattr(args, "out", None)
    try:
        code: int = args.main(args)
    except LiftError as error:
        from proofs.loading.refusals import with_all_others

        raise with_all_others(error, getattr(args, "properties", None) or ()) from error
    return code
