"""A progress bar that only a person sees."""

from __future__ import annotations

import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache
from time import monotonic

_DELAY = 2.0


def _shell() -> object:
    return sys.modules["IPython"].get_ipython() if "IPython" in sys.modules else None


def in_notebook() -> bool:
    """Whether this is the kernel of a notebook."""
    return hasattr(_shell(), "kernel")


def _person_is_watching() -> bool:
    """Whether this is a notebook, or a prompt on a terminal; not a script or a doctest."""
    if getattr(sys.modules.get("sage.doctest"), "DOCTEST_MODE", False):
        return False
    return in_notebook() or ((_shell() is not None or hasattr(sys, "ps1")) and sys.stderr.isatty())


@cache
def _bar() -> type:
    from tqdm import tqdm

    class Bar(tqdm):
        _lock = threading.RLock()  # tqdm's own would fix the start method of multiprocessing
        monitor_interval = 0  # no thread

    return Bar


@contextmanager
def progress_bar(
    progress: bool | None, unit: str, total: Callable[[], int | None]
) -> Iterator[Callable[[str, int], None]]:
    """A function that shows a phase and a count. The bar is made when it is first due."""
    if progress not in (True, False, None):
        raise TypeError(f"progress must be True, False or None, not {progress!r}")
    wanted = _person_is_watching() if progress is None else progress
    due = monotonic() + (0 if progress else _DELAY)
    bars: list = []

    def report(phase: str, count: int) -> None:
        if not wanted or monotonic() < due:
            return
        if not bars:
            bars.append(_bar()(desc=phase, total=total(), unit=unit, leave=False, miniters=0))
        bar = bars[0]
        bar.set_description(phase, refresh=False)
        bar.update(min(count, bar.total or count) - bar.n)

    try:
        yield report
    finally:
        for bar in bars:
            bar.close()
