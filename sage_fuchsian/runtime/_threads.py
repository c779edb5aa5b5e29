"""Threads for the kernel's loops, and the one thread in which Sage may run."""

from __future__ import annotations

import gc
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from threading import get_ident, main_thread
from typing import TypeVar

_Task = TypeVar("_Task")
_Result = TypeVar("_Result")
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


@contextmanager
def collector_paused() -> Iterator[None]:
    """Keep other threads from collecting cycles: freeing Sage's objects there corrupts PARI."""
    enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if enabled:
            gc.enable()


def spread(
    function: Callable[[_Task], _Result], tasks: Sequence[_Task], threads: int
) -> list[_Result]:
    """The results of short tasks, in order. An interrupt waits only for those that have started."""
    if threads == 1 or len(tasks) < 2:
        return list(map(function, tasks))
    with collector_paused():
        pool = ThreadPoolExecutor(threads)
        try:
            return list(pool.map(function, tasks))
        finally:
            pool.shutdown(cancel_futures=True)
