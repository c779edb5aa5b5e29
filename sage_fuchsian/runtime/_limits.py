"""The estimated memory that a call may take, and its one progress bar."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import contextmanager

from sage_fuchsian.runtime._progress import Report, progress_bar
from sage_fuchsian.runtime._work import MAX_MEMORY, MORE_MEMORY, check_memory


class Limits:
    """
    The keywords ``max_memory`` and ``progress``, as they are handed down through a computation.

    If they were given to another call than the present one, errors name that ``source``.
    """

    def __init__(
        self, max_memory: float = MAX_MEMORY, progress: bool | None = None, source: str = ""
    ) -> None:
        self.max_memory, self.progress = max_memory, progress
        self._where = f" in the call of {source} that made this function" if source else ""
        self._show: Report | None = None
        self._last, self._in_step = ("starting", 0), False

    def check_memory(self, task: str, estimate: float) -> None:
        """Raise an error if a task would need too many bytes."""
        check_memory(task, estimate, self.max_memory, MORE_MEMORY + self._where)

    @contextmanager
    def watched(self) -> Iterator[None]:
        """Give all the phases of a call one bar, so that many short ones show it too."""
        if self._show is not None:
            yield
            return
        with progress_bar(self.progress, "%", lambda: 100) as show:
            try:
                self._show = show
                yield
            finally:
                self._show = None

    def report(self, phase: str, fraction: float) -> None:
        """Show how much of a phase is done."""
        if not self._in_step:
            self._last = phase, int(100 * fraction)
        self.tick()

    @contextmanager
    def as_step(self, phase: str, fraction: float) -> Iterator[None]:
        """Make a block one step of a longer phase, so that its own phases are not shown."""
        self.report(phase, fraction)
        before, self._in_step = self._in_step, True
        try:
            yield
        finally:
            self._in_step = before

    def tick(self) -> None:
        """Keep the bar and its clock up to date, within a step of unknown length."""
        if self._show is not None:
            self._show(*self._last)

    def in_percent(self, phase: str) -> Callable[[int], None]:
        """The report of one phase, for a loop that counts in percent."""
        return lambda percent: self.report(phase, (percent + 0.5) / 100)
