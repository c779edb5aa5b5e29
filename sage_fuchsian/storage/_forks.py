"""A copy of this process that talks through two pipes. It need not start Sage."""

from __future__ import annotations

import gc
import os
import signal
import sys
from collections.abc import Callable
from contextlib import suppress


def can_fork() -> bool:
    """Whether that is safe. Another thread might hold a lock, which the copy would never get."""
    return sys.platform == "linux" and len(sys._current_frames()) == 1


class Fork:
    """A copy that runs a function. It has those members of a ``Popen`` that a child needs."""

    returncode: int | None = None

    def __init__(self, main: Callable[[], None], environment: dict[str, str]) -> None:
        questions, answers = os.pipe(), os.pipe()
        for stream in filter(None, (sys.stdout, sys.stderr)):
            stream.flush()  # or the copy would write the same again
        self.pid = os.fork()
        if not self.pid:
            try:
                _leave_home(questions[0], answers[1])
                os.environ.update(environment)
                main()
            finally:
                os._exit(0)
        os.close(questions[0])
        os.close(answers[1])
        self.stdin, self.stdout = os.fdopen(questions[1], "wb"), os.fdopen(answers[0], "rb")

    def poll(self) -> int | None:
        """The exit status, if it has ended."""
        return self.wait(os.WNOHANG)

    def wait(self, options: int = 0) -> int | None:
        """The same, once it has."""
        if self.returncode is None:
            try:
                ended, status = os.waitpid(self.pid, options)
            except ChildProcessError:  # the user has the system reap all children
                ended, status = self.pid, 0
            self.returncode = os.waitstatus_to_exitcode(status) if ended else None
        return self.returncode

    def kill(self) -> None:
        """End it, unless that has been seen to happen."""
        if self.returncode is None:
            with suppress(ProcessLookupError):
                os.kill(self.pid, signal.SIGKILL)


def _leave_home(questions: int, answers: int) -> None:
    """In the copy: take the pipes for input and output, and let go of all that the parent has."""
    os.setsid()
    gc.freeze()  # the parent's garbage is not ours to finalize
    os.dup2(questions, 0)
    os.dup2(answers, 1)
    nothing = os.open(os.devnull, os.O_RDWR)
    for number in map(int, os.listdir("/proc/self/fd")):
        if number > 2:  # not closed, since its owner could then write to a file of ours
            os.dup2(nothing, number)
