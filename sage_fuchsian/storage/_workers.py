"""
Child processes that compute one group each at a time, for :func:`sage_fuchsian.survey`.

A task of an executor only talks to a child. So a crash or a timeout costs one child and not the
executor's worker, and a worker may be a thread, in which PARI cannot run. Children are kept for
the next task, because Sage takes seconds to start; where it is safe, the first ones are forks.
This module imports nothing from Sage.
"""

from __future__ import annotations

import atexit
import json
import logging
import os
import select
import subprocess
import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import suppress
from typing import BinaryIO, cast

from sage_fuchsian.storage._forks import Fork, can_fork

logger = logging.getLogger(__name__)

_IDLE_SECONDS = 30  # a child that gets no task for this long leaves
_START = (
    "import sys; sys.path[:] = sys.argv[1:]; "
    "from sage_fuchsian.parents.surveys._child import serve; serve()"
)
_ENVIRONMENT = {"CYSIGNALS_CRASH_NDEBUG": "1", "OPENBLAS_NUM_THREADS": "1"}
_lock = threading.Lock()
_idle: list[Child] = []
_busy: dict[Child, str] = {}


def send(stream: BinaryIO, message: bytes) -> None:
    """Write a message, after its length."""
    stream.write(len(message).to_bytes(8, "big") + message)
    stream.flush()


def receive(descriptor: int, deadline: float | None, token: str | None = None) -> bytes:
    """
    Read a message. Raise ``TimeoutError`` if it is late, and ``EOFError`` if it never comes.

    If a ``token`` is given, give up as soon as that file is gone.
    """

    def exactly(count: int) -> bytes:
        data = bytearray()
        while len(data) < count:
            poll = select.poll()
            poll.register(descriptor, select.POLLIN)
            while not poll.poll(100):
                if deadline is not None and time.monotonic() > deadline:
                    raise TimeoutError
                if token is not None and not os.path.exists(token):
                    raise EOFError
            if not (chunk := os.read(descriptor, min(count - len(data), 2**20))):
                raise EOFError
            data += chunk
        return bytes(data)

    return exactly(int.from_bytes(exactly(8), "big"))


class Child:
    """A Python process that has started Sage and waits for groups."""

    def __init__(self, fork: Fork | None = None) -> None:
        self.owner, self.since = os.getpid(), time.monotonic()
        self.process = fork or subprocess.Popen(
            [sys.executable, "-c", _START, *sys.path],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env={**os.environ, **_ENVIRONMENT},
            start_new_session=True,  # Ctrl-C is for the parent, which then ends its children
        )
        logger.debug("started process %d", self.process.pid)
        self.ready = False

    def ask(self, task: bytes, timeout: float | None, token: str | None) -> Iterator[dict]:
        """The parts of the answer to a task, as they come. The clock starts when Sage has."""
        questions, answers = cast(BinaryIO, self.process.stdin), cast(BinaryIO, self.process.stdout)
        if not self.ready:
            try:
                receive(answers.fileno(), None)
            except EOFError:
                raise RuntimeError("a worker could not start Sage and sage_fuchsian") from None
            self.ready = True
        send(questions, task)
        deadline = None if timeout is None else time.monotonic() + timeout
        while message := receive(answers.fileno(), deadline, token):
            yield json.loads(message)

    def end(self) -> int | None:
        """Kill the process, and return its exit status."""
        self.process.kill()
        for stream in self.process.stdin, self.process.stdout:
            with suppress(BrokenPipeError):
                cast(BinaryIO, stream).close()
        return self.process.wait()


def fork_children(count: int, serve: Callable[[], None]) -> None:
    """If it can be done, have some children ready. That spares each the start of Sage."""
    with suppress(OSError):
        for _ in range(count if can_fork() else 0):
            _idle.append(Child(Fork(serve, _ENVIRONMENT)))


def _available_child(survey: str) -> Child:
    with _lock:
        while _idle:
            child = _idle.pop()
            if child.owner != os.getpid():  # inherited through a fork
                continue
            if time.monotonic() - child.since < _IDLE_SECONDS - 5 and child.process.poll() is None:
                break
            child.end()
        else:
            child = Child()
        _busy[child] = survey
    return child


def compute(survey: str, task: bytes, timeout: float | None) -> dict:
    """
    The task of an executor: what a child finds out about a group, with its error if it has one.

    The name of the ``survey`` is that of a file which it removes when it stops. Workers on the same
    machine see that; others must be told to ``dismiss`` their children.
    """
    token = survey if os.path.exists(survey) else None
    child, result = _available_child(survey), {}
    try:
        for part in child.ask(task, timeout, token):
            result.update(part)
    except TimeoutError:
        child.end()
        return {**result, "error": f"TimeoutError: no answer within {timeout} seconds"}
    except (EOFError, BrokenPipeError):
        return {**result, "error": f"WorkerError: the worker died, with exit status {child.end()}"}
    except BaseException:
        child.end()
        raise
    finally:
        with _lock:
            del _busy[child]
    child.since = time.monotonic()
    with _lock:
        _idle.append(child)
    return result


@atexit.register
def dismiss(survey: str | None = None) -> None:
    """End this process's idle children, and those that work for a survey, or for any."""
    with _lock:
        for child, name in _busy.items():
            if survey in (None, name) and child.owner == os.getpid():
                child.process.kill()
        while _idle:
            if (child := _idle.pop()).owner == os.getpid():
                child.end()


def next_task(descriptor: int) -> bytes | None:
    """In a child: the next task, or ``None`` when it is time to leave."""
    try:
        return receive(descriptor, time.monotonic() + _IDLE_SECONDS)
    except (EOFError, TimeoutError):
        return None
