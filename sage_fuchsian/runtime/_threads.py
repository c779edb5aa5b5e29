"""Threads for the kernel's loops, and the one thread in which Sage may run."""

from __future__ import annotations

import gc
import time
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from copy import copy
from threading import active_count, get_ident, main_thread
from typing import TypeVar

import numpy as np

_Task = TypeVar("_Task")
_Result = TypeVar("_Result")
_STRETCH = 2**15
MAIN_THREAD = main_thread().ident


def in_main_thread() -> bool:
    """Whether PARI may be called. In any other thread it has no stack, and crashes."""
    return get_ident() == MAIN_THREAD


def require_main_thread() -> None:
    """Raise an error in any other thread."""
    if get_ident() != MAIN_THREAD:
        raise RuntimeError(
            "sage_fuchsian can be called only from the main thread, since PARI crashes in any "
            "other; to work in parallel, use processes or survey"
        )


def await_echo() -> None:
    """
    After a ``KeyboardInterrupt``, let its echo be raised here and not in the code that cleans up.

    When cysignals raises one it frees the one before. If that held objects of PARI, then PARI
    finds the signal pending while it frees them, and sends it again.
    """
    time.sleep(0)


def handed_over(interrupt: KeyboardInterrupt) -> KeyboardInterrupt:
    """
    A copy of an interrupt, to be raised in its place, which takes its traceback away.

    cysignals keeps each interrupt, and frees it in the middle of raising the next one. If its
    frames then let go of PARI's objects, the new interrupt can be lost and PARI's stack broken.
    """
    fresh = copy(interrupt).with_traceback(interrupt.__traceback__)
    interrupt.__traceback__ = interrupt.__context__ = None
    return fresh


@contextmanager
def collector_paused() -> Iterator[None]:
    """
    Save the collector's scans while many objects are made that hold no cycles.

    There is one collector for all threads. So it runs on if another thread could miss it.
    """
    pausing = gc.isenabled() and active_count() == 1
    try:
        if pausing:
            gc.disable()
        yield
    finally:
        if pausing:
            gc.enable()


def spread(
    function: Callable[[_Task], _Result], tasks: Sequence[_Task], threads: int
) -> list[_Result]:
    """The results of short tasks, in order. An interrupt waits only for those that have started."""
    if threads == 1 or len(tasks) < 2:
        return list(map(function, tasks))
    pending, results = list(range(len(tasks))), {}
    numbers = iter(pending)  # which threads may share

    def work() -> None:
        try:
            for k in numbers:
                results[k] = function(tasks[k])
        finally:
            pending.clear()

    with ThreadPoolExecutor(threads - 1) as pool:
        helpers = [pool.submit(work) for _ in range(threads - 1)]
        work()
        for helper in helpers:
            helper.result()
    return [results[k] for k in range(len(tasks))]


def by_stretches(
    function: Callable[..., np.ndarray], threads: int, *arrays: np.ndarray
) -> np.ndarray:
    """A function of the kernel that works row by row, on a stretch of the rows for each task."""
    if threads == 1 or len(arrays[0]) < 2 * _STRETCH:
        return function(*arrays)
    tasks = [[x[k : k + _STRETCH] for x in arrays] for k in range(0, len(arrays[0]), _STRETCH)]
    return np.concatenate(spread(lambda task: function(*task), tasks, threads))
