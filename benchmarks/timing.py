"""Timing a call, and printing a table."""

from __future__ import annotations

import gc
from collections.abc import Callable, Sequence
from time import perf_counter
from typing import Any


def timed(function: Callable[[], Any], budget: float = 2) -> tuple[float, Any]:
    """
    The median run, of 3 to 15 that start within a budget of seconds; 1 if that takes 5 times it.
    """
    runs: list[tuple[float, Any]] = []
    while len(runs) < 15 and sum(time for time, _ in runs) < budget * (5 if len(runs) < 3 else 1):
        gc.collect()
        start = perf_counter()
        result = function()
        runs.append((perf_counter() - start, result))
    return sorted(runs, key=lambda run: run[0])[len(runs) // 2]


def after(
    make: Callable[[], Any], call: Callable[[Any], Any], budget: float = 1
) -> tuple[float, Any]:
    """The same for a call on a fresh object, of 1 to 5 runs. Making that object is not timed."""
    runs, first = [], perf_counter()
    while len(runs) < 5 and (not runs or perf_counter() - first < budget):
        subject = make()
        gc.collect()
        start = perf_counter()
        result = call(subject)
        runs.append((perf_counter() - start, result))
    return sorted(runs, key=lambda run: run[0])[(len(runs) - 1) // 2]


def short(x: Any) -> str:
    """A float to about three digits; anything else as it is."""
    return str(x) if not isinstance(x, float) else f"{x:.0f}" if x >= 100 else f"{x:.3g}"


def table(header: Sequence[str], rows: Sequence[Sequence[Any]]) -> str:
    """A simple table."""
    cells = [list(header), *([short(x) for x in row] for row in rows)]
    widths = [max(len(row[k]) for row in cells) for k in range(len(header))]
    rule = ["=" * width for width in widths]
    lines = [rule, cells[0], rule, *cells[1:], rule]
    return "\n".join("  ".join(map(str.ljust, line, widths)).rstrip() for line in lines)
