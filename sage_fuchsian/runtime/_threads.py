"""Threads for the kernel's loops. Every layer may import this module, which imports no other."""

from __future__ import annotations

import gc
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from typing import TypeVar

_Task = TypeVar("_Task")
_Result = TypeVar("_Result")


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
