"""The process at the other end of a pool. It imports no specification until it knows which."""

import inspect
import os
import pickle
import queue
import sys
import threading
from contextlib import suppress
from pathlib import Path

from proofs.model import checkout
from proofs.model.errors import ScmtError


def serve(root: str) -> None:
    checkout.load_from(Path(root))
    sys.setrecursionlimit(10_000)
    replies = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # a stray print must not be taken for a reply
    tasks: queue.Queue[bytes] = queue.Queue()

    def listen() -> None:
        with suppress(Exception):
            while True:
                tasks.put(pickle.load(sys.stdin.buffer))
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
