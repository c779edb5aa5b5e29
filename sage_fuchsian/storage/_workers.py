"""
Child processes that compute one group each at a time, for :func:`sage_fuchsian.survey`.

A task of an executor only talks to a child. So a crash or a timeout costs one child and not the
executor's worker, and a worker may be a thread, in which PARI cannot run. Children are kept for
the next task, because Sage takes seconds to start. This module imports nothing from Sage.
"""

from __future__ import annotations

import atexit
import json
import logging
import os
import pickle
import select
import subprocess
import sys
import threading
import time
from typing import BinaryIO

logger = logging.getLogger(__name__)

_IDLE_SECONDS = 30  # a child that gets no task for this long leaves
_START = (
    "import sys; sys.path[:] = sys.argv[1:]; import sage_fuchsian.parents._survey as s; s.serve()"
)
_lock = threading.Lock()
_idle: list[Child] = []
_busy: dict[Child, str] = {}


def send(stream: BinaryIO, message: bytes) -> None:
    """Write a message, after its length."""
    stream.write(len(message).to_bytes(8, "big") + message)
    stream.flush()


def receive(descriptor: int, seconds: float | None) -> bytes:
    """Read a message. Raise ``TimeoutError`` if it is late, and ``EOFError`` if it never comes."""
    deadline = None if seconds is None else time.monotonic() + seconds

    def exactly(count: int) -> bytes:
        data = bytearray()
        while len(data) < count:
            left = None if deadline is None else max(0.0, deadline - time.monotonic())
            poll = select.poll()
            poll.register(descriptor, select.POLLIN)
            if not poll.poll(None if left is None else min(left, 10**6) * 1000):
                raise TimeoutError
            if not (chunk := os.read(descriptor, min(count - len(data), 2**20))):
                raise EOFError
            data += chunk
        return bytes(data)

    return exactly(int.from_bytes(exactly(8), "big"))


class Child:
    """A Python process that has started Sage and waits for groups."""

    def __init__(self) -> None:
        self.owner, self.since = os.getpid(), time.monotonic()
        self.process = subprocess.Popen(
            [sys.executable, "-c", _START, *sys.path],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env={**os.environ, "CYSIGNALS_CRASH_NDEBUG": "1", "OPENBLAS_NUM_THREADS": "1"},
            start_new_session=True,  # Ctrl-C is for the parent, which then ends its children
        )
        logger.debug("started process %d", self.process.pid)
        self.ready = False

    def ask(self, task: bytes, timeout: float | None) -> dict:
        """The result of a task. The clock starts when Sage has."""
        assert self.process.stdin is not None and self.process.stdout is not None
        if not self.ready:
            try:
                receive(self.process.stdout.fileno(), None)
            except EOFError:
                raise RuntimeError("a worker could not start Sage and sage_fuchsian") from None
            self.ready = True
        send(self.process.stdin, task)  # type: ignore[arg-type]
        return json.loads(receive(self.process.stdout.fileno(), timeout))

    def end(self) -> int:
        """Kill the process, and return its exit status."""
        self.process.kill()
        self.process.communicate()
        return self.process.returncode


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


def compute(survey: str, group: bytes, limits: dict, timeout: float | None) -> dict:
    """The task of an executor: the part of a line that needs the domain, or its error."""
    child = _available_child(survey)
    try:
        result = child.ask(pickle.dumps((group, limits)), timeout)
    except TimeoutError:
        child.end()
        return {"error": f"TimeoutError: no answer within {timeout} seconds"}
    except (EOFError, BrokenPipeError):
        return {"error": f"WorkerError: the worker died, with exit status {child.end()}"}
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
        return receive(descriptor, _IDLE_SECONDS)
    except (EOFError, TimeoutError):
        return None
