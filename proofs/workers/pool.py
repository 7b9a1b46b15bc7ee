"""Worker processes with a deadline.

Solvers run in processes of their own, so that one that hangs or crashes can be stopped and
reported. They end when their parent does. On Linux they are forked, if that is safe, and so begin
with all that the parent has loaded and lifted; otherwise they load the specification afresh.
"""

import json
import os
import pickle
import queue
import subprocess
import sys
import threading
import time
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import IO, Any, Self, TypeVar, Union

from proofs.model.checkout import INSTALLED
from proofs.model.errors import Unfinished
from proofs.workers.worker import Forked

T = TypeVar("T")
Worker = Union["subprocess.Popen[bytes]", Forked]

# A worker knows our packages by the names that they have here, whatever else is on its path.
_PACKAGES = (
    "import proofs, sim"
    if __name__.startswith("proofs.")
    else "import scmt.neighbours; scmt.neighbours.step_aside()"
)
_START = (
    f"import json, sys; sys.path[:] = json.loads(sys.argv[1]); {_PACKAGES}; del sys.path[0]; "
    f"from {Forked.__module__} import serve; serve(sys.argv[2])"
)


@dataclass(frozen=True)
class Stopped:
    """A task did not reach its end."""

    cause: str


@dataclass(frozen=True)
class Task:
    """A call of a top-level function. A generator's items are passed on as they come."""

    function: Callable[..., Any]
    arguments: tuple[Any, ...]


def default_size() -> int:
    """Returns the number of workers: SCMT_JOBS if it is set, or else the cores, at most 4."""
    with suppress(KeyError, ValueError):
        return max(1, int(os.environ["SCMT_JOBS"]))
    affinity = getattr(os, "sched_getaffinity", None)
    return min(len(affinity(0)) if affinity else os.cpu_count() or 1, 4)


class Pool:
    def __init__(
        self, timeout: float | None = None, size: int | None = None, root: Path | None = None
    ) -> None:
        """`timeout` is for all work together. `root` is the specification that workers load."""
        self._may_fork = root is None and sys.platform == "linux"
        if root is None:
            from proofs.model.spec import ROOT

            root = ROOT
        self._root = root
        self._timeout = timeout
        self._deadline = None if timeout is None else time.monotonic() + timeout
        self._size = size or default_size()
        self._inbox: queue.Queue[tuple[Worker, str, Any]] = queue.Queue()
        self._readers: dict[Worker, threading.Thread] = {}
        self._workers: list[Worker] = []

    def __enter__(self) -> Self:
        return self

    def start(self) -> None:
        """Starts the workers now, before some thread of the caller's rules out a fork."""
        if not self._workers and self._may_fork and threading.active_count() == 1:
            self._workers = [Forked() for _ in range(self._size)]
            for worker in self._workers:
                self._listen_to(worker)

    def __exit__(self, *_: object) -> None:
        for worker in list(self._workers):
            self._stop(worker)

    def stream(self, tasks: Sequence[Task]) -> Iterator[tuple[int, Any]]:
        """Yields (index of the task, item). The last item of an unfinished task is a Stopped."""
        self.start()
        waiting = deque(enumerate(tasks))
        busy: dict[Worker, int] = {}
        while waiting or busy:
            left = 1.0 if self._deadline is None else self._deadline - time.monotonic()
            if left <= 0:
                self.__exit__()
                for index in sorted([*busy.values(), *(index for index, _ in waiting)]):
                    yield (
                        index,
                        Stopped(f"time: the limit of {self._timeout:g} s ran out; raise --timeout"),
                    )
                return
            while waiting and len(busy) < self._size:
                worker = next((w for w in self._workers if w not in busy), None) or self._start()
                busy[worker], task = waiting.popleft()
                with suppress(OSError):  # a dead worker is noticed by its reader
                    assert worker.stdin is not None
                    worker.stdin.write(pickle.dumps(pickle.dumps(task)))
                    worker.stdin.flush()
            try:
                worker, kind, item = self._inbox.get(timeout=min(left, 1.0))
            except queue.Empty:
                continue
            if kind == "refused":
                raise item
            if kind == "item":
                yield busy[worker], item
            elif kind == "done":
                del busy[worker]
            elif worker in self._workers:
                self._stop(worker)
                if worker in busy:
                    cause = item or f"exit code {worker.returncode}"
                    yield busy.pop(worker), Stopped(f"a worker crashed ({cause})")

    def map(self, function: Callable[..., T], arguments: Iterable[tuple[Any, ...]]) -> Iterator[T]:
        """Calls a plain function in the workers, and yields its results in order.

        Raises Unfinished if a task does not finish.
        """
        ready: dict[int, T] = {}
        due = 0
        for index, item in self.stream([Task(function, given) for given in arguments]):
            if isinstance(item, Stopped):
                raise Unfinished(item.cause)
            ready[index] = item
            while due in ready:
                yield ready.pop(due)
                due += 1

    def _start(self) -> Worker:
        path = json.dumps([str(Path(entry).resolve()) for entry in (str(INSTALLED), *sys.path)])
        worker = subprocess.Popen(
            [sys.executable, "-P", "-c", _START, path, str(self._root)],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            start_new_session=True,  # Ctrl-C is the parent's to handle
        )
        self._workers.append(worker)
        self._listen_to(worker)
        return worker

    def _listen_to(self, worker: Worker) -> None:
        self._readers[worker] = threading.Thread(target=self._read, args=(worker, worker.stdout))
        self._readers[worker].daemon = True
        self._readers[worker].start()

    def _read(self, worker: Worker, pipe: IO[bytes]) -> None:
        with pipe, suppress(Exception):
            while True:
                kind, item = pickle.load(pipe)
                self._inbox.put((worker, kind, item))
        self._inbox.put((worker, "crashed", ""))

    def _stop(self, worker: Worker) -> None:
        worker.kill()
        worker.wait()
        self._workers.remove(worker)
        self._readers.pop(worker).join(1)
        with suppress(OSError):
            assert worker.stdin is not None
            worker.stdin.close()
