"""The process at the other end of a pool. It imports no specification until it knows which."""

import gc
import inspect
import logging
import os
import pickle
import queue
import signal
import sys
import threading
import traceback
from contextlib import suppress
from pathlib import Path
from typing import IO

from proofs.model import checkout
from proofs.model.errors import ScmtError


class Forked:
    """A copy of this process as a worker, with as much of subprocess.Popen as a pool needs."""

    def __init__(self) -> None:
        (orders, to_worker), (from_worker, replies) = os.pipe(), os.pipe()
        sys.stdout.flush()
        gc.freeze()  # a collection would copy every page that the two share
        self._pid, self.returncode = os.fork(), 0
        if self._pid == 0:
            try:
                os.setsid()  # Ctrl-C is the parent's to handle
                signal.signal(signal.SIGTERM, signal.SIG_DFL)
                for other in (to_worker, from_worker):
                    os.close(other)
                _work(os.fdopen(orders, "rb"), os.fdopen(replies, "wb"))
            finally:
                traceback.print_exc()
                os._exit(1)
        os.close(orders)
        os.close(replies)
        self.stdin, self.stdout = os.fdopen(to_worker, "wb"), os.fdopen(from_worker, "rb")

    def kill(self) -> None:
        """Ends the worker at once, with SIGKILL."""
        os.kill(self._pid, signal.SIGKILL)

    def wait(self) -> None:
        """Waits until the worker has ended, and stores its exit code in `returncode`."""
        self.returncode = os.waitstatus_to_exitcode(os.waitpid(self._pid, 0)[1])


def serve(root: str) -> None:
    """Loads the specification at `root`, and runs tasks from standard input until it closes."""
    checkout.load_from(Path(root))
    _work(sys.stdin.buffer, os.fdopen(os.dup(1), "wb"))


def _work(orders: IO[bytes], replies: IO[bytes]) -> None:
    sys.setrecursionlimit(10_000)
    gc.set_threshold(50_000)  # terms are many, and live long
    logging.getLogger("scmt").disabled = True  # the parent has warned, or it is an old revision
    os.dup2(2, 1)  # a stray print must not be taken for a reply
    tasks: queue.Queue[bytes] = queue.Queue()

    def listen() -> None:
        with suppress(Exception):
            while True:
                tasks.put(pickle.load(orders))
        os._exit(1)  # the parent is gone, perhaps while a solver is running

    def reply(kind: str, item: object = None) -> None:
        replies.write(pickle.dumps((kind, item)))
        replies.flush()

    threading.Thread(target=listen, daemon=True).start()
    while True:
        message = tasks.get()
        try:
            task = pickle.loads(message)
            result = task.function(*task.arguments)
            for item in result if inspect.isgenerator(result) else (result,):
                reply("item", item)
            reply("done")
        except ScmtError as error:
            reply("refused", error)
        except Exception as error:
            if os.environ.get("SCMT_TRACEBACK"):
                raise
            reply("crashed", f"{type(error).__name__}: {error}")
