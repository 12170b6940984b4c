"""Work done aside, in turn. A second process does it where there is one: sympy and matplotlib would hold Python."""

import contextlib
import gc
import os
import pickle
import signal
import subprocess
import sys
from collections.abc import Callable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextvars import ContextVar
from typing import Any, TypeVar

R = TypeVar("R")
_START = f"import pickle, sys; sys.path = pickle.load(sys.stdin.buffer); from {__name__} import serve; serve()"


class Helper:
    """Whatever the process cannot do is done in a thread, so that errors are raised here."""

    def __init__(self, process: bool) -> None:
        self._queue, self._process = ThreadPoolExecutor(1, thread_name_prefix="shipgen-helper"), None
        if process:
            with contextlib.suppress(OSError):
                command, pipe = [sys.executable, "-P", "-c", _START], subprocess.PIPE
                self._process = subprocess.Popen(command, stdin=pipe, stdout=pipe, stderr=subprocess.DEVNULL)
                self._send(sys.path)

    def submit(self, function: Callable[..., R], *arguments: Any) -> Future[R]:
        return self._queue.submit(self._do, function, arguments)

    def close(self) -> None:
        """The job under way is finished, so that a build leaves no folder behind."""
        self._queue.shutdown(cancel_futures=True)
        if self._process:
            self._process.kill()
            with contextlib.suppress(OSError), self._process:
                pass

    def _do(self, function: Callable[..., R], arguments: tuple[Any, ...]) -> R:
        if self._process and self._process.stdout:
            with contextlib.suppress(Exception):
                self._send(pickle.dumps((function, arguments)))
                (result,) = pickle.load(self._process.stdout)
                return result
        return function(*arguments)

    def _send(self, message: object) -> None:
        assert self._process and self._process.stdin
        pickle.dump(message, self._process.stdin)
        self._process.stdin.flush()


_CURRENT: ContextVar[Helper | None] = ContextVar("helper", default=None)


@contextlib.contextmanager
def helping(process: bool = False) -> Iterator[Helper]:
    """The helper of an outer block, or else a new one."""
    if outer := _CURRENT.get():
        yield outer
        return
    token = _CURRENT.set(helper := Helper(process))
    try:
        yield helper
    finally:
        _CURRENT.reset(token)
        helper.close()


def aside(function: Callable[..., R], *arguments: Any) -> Callable[[], R]:
    """Starts a job, and returns what waits for its result. Without a helper, the job is done when it is asked for."""
    helper = _CURRENT.get()
    return helper.submit(function, *arguments).result if helper else lambda: function(*arguments)


def serve() -> None:
    """Answers each job with its result in a list, which is empty if it failed. Ends when its input does."""
    gc.set_threshold(200_000)
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    answers = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # a stray print must not pass for an answer
    while True:
        job = pickle.load(sys.stdin.buffer)
        try:
            function, arguments = pickle.loads(job)
            answer = pickle.dumps([function(*arguments)])
        except Exception:
            answer = pickle.dumps([])
        answers.write(answer)
        answers.flush()
