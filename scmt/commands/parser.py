"""The parser of the command line. Unlike argparse's own, it never drops a value in silence."""

import argparse
import sys
from typing import Any, NoReturn

from proofs.model.errors import BadInput


class _Once(argparse.Action):
    """Stores the value of an option that takes only one, and adds the option to `args.given`."""

    def __call__(
        self, parser: Any, args: argparse.Namespace, value: Any, flag: str | None = None
    ) -> None:
        if flag:
            if flag in args.given:
                parser.error(f"{flag} is given twice, and only one can count. Give it once.")
            args.given += (flag,)
        setattr(args, self.dest, value)


class Parser(argparse.ArgumentParser):
    """An argument parser that refuses a second value for an option that takes only one."""

    def __init__(self, **settings: Any) -> None:
        super().__init__(**settings)
        self.set_defaults(given=())
        for name in (None, "store"):
            self.register("action", name, _Once)

    def error(self, message: str) -> NoReturn:
        """Prints the usage, and raises BadInput where argparse would exit the process."""
        self.print_usage(sys.stderr)
        raise BadInput(message)
