"""PARI with its random state kept apart from the user's, and integer lattices in it."""

from __future__ import annotations

import gc
from collections.abc import Callable, Iterable, Sequence
from functools import cache, wraps
from threading import get_ident
from typing import Any, TypeVar, cast

import numpy as np
from sage.all import PariError, pari

from sage_fuchsian._errors import LimitError
from sage_fuchsian.runtime._threads import (
    MAIN_THREAD,
    await_echo,
    in_main_thread,
    require_main_thread,
)

Gen = Any  # a PARI object
_Function = TypeVar("_Function", bound=Callable[..., Any])

_orphans: list[object] = []  # what other threads have let go, for the main thread to free
_saved_from: list[int] = []  # during a collection in another thread, the length of gc.garbage


class HoldsPari:
    """
    A base for objects that hold PARI's, and so must be freed by the main thread.

    PARI keeps a heap for each thread, and is corrupted if another thread frees one of its objects.
    If a helper thread of a process pool drops the last reference, the object puts itself aside.
    """

    def __del__(self, ident: Callable[[], int] = get_ident, main: Any = MAIN_THREAD) -> None:
        if ident() != main:  # arguments, because globals may be gone when Python exits
            _orphans.append(self)


def _collect_in_main_thread(phase: str, _: dict) -> None:
    """
    Put aside the cycles that the collector finds in another thread, be they ours or Sage's.

    It runs in whichever thread happens to allocate: one of a pool, a notebook or a Dask client.
    """
    if in_main_thread():
        while _orphans:  # a finalizer runs only once, so these must give up PARI's objects now
            if isinstance(orphan := _orphans.pop(), HoldsPari):
                vars(orphan).clear()
    elif phase == "start" and not gc.get_debug() & gc.DEBUG_SAVEALL:
        _saved_from.append(len(gc.garbage))
        gc.set_debug(gc.get_debug() | gc.DEBUG_SAVEALL)
    elif phase == "stop" and _saved_from:
        gc.set_debug(gc.get_debug() & ~gc.DEBUG_SAVEALL)
        start = _saved_from.pop()
        _orphans.extend(gc.garbage[start:])
        del gc.garbage[start:]


gc.callbacks.append(_collect_in_main_thread)


def isolated(function: _Function) -> _Function:
    """Run a function from a fixed random state of PARI, and put the caller's state back."""

    @wraps(function)
    def wrapper(*args: Any, **options: Any) -> Any:
        require_main_thread()
        state = pari.getrand()
        pari.setrand(1)
        try:
            return function(*args, **options)
        except KeyboardInterrupt:
            await_echo()
            raise
        finally:
            pari.setrand(state)

    return cast(_Function, wrapper)


def guarded(function: _Function) -> _Function:
    """Run a function only in the main thread, and let no error of PARI or of the stack out."""

    @wraps(function)
    def wrapper(*args: Any, **options: Any) -> Any:
        require_main_thread()
        try:
            return function(*args, **options)
        except RecursionError:
            raise LimitError(
                "the input is nested too deeply for Python's stack; raise sys.setrecursionlimit"
            ) from None
        except PariError as error:
            if "stack overflows" in str(error):
                raise LimitError(
                    "PARI's stack is too small; raise it with pari.allocatemem"
                ) from None
            raise ArithmeticError(f"the computation failed in PARI: {error}") from error

    return cast(_Function, wrapper)


@cache
def gp(source: str) -> Gen:
    """A GP closure, for loops in which a call from Python would cost more than the step."""
    return pari(source)


def integers(vector: Gen) -> list[int]:
    """The entries of a vector of integers."""
    return [int(entry) for entry in vector]


def integer_rows(matrix: Gen) -> list[list[int]]:
    """The columns of a matrix of integers."""
    return [integers(column) for column in matrix]


def column(entries: Iterable[int]) -> Gen:
    """A column of Python integers."""
    return pari(list(entries)).Col()


def from_columns(columns: Sequence[Gen]) -> Gen:
    """The matrix with these columns, or these blocks of columns."""
    return pari.matconcat(list(columns))


def float_rows(matrix: Gen) -> np.ndarray:
    """The columns of a real matrix as rows of doubles, right to 2^-61 of the largest entry."""
    shift, columns = gp("m -> my(e = exponent(m) - 61); [e, [Vecsmall(c) | c <- round(m / 2^e)]]")(
        matrix
    )
    return np.ldexp(np.array([c.python_list_small() for c in columns], dtype=float), int(shift))


def denominator(value: Gen) -> Gen:
    """The least common denominator of all the rational numbers in a PARI object."""
    return gp("v -> denominator(liftall(v), 1)")(value)


def is_integral(value: Gen) -> bool:
    """Whether all the rational numbers in a PARI object are integers."""
    return bool(denominator(value) == 1)


def hermite(generators: Gen, multiple: Gen = None) -> Gen:
    """
    The Hermite basis of the lattice of full rank that some rational columns span.

    If the lattice is known to contain ``multiple`` times the standard one, it is found faster.
    """
    scale = denominator(generators)
    scaled = generators * scale
    if multiple is None:
        return scaled.mathnfmod(scaled.matdetint()) / scale
    return scaled.mathnfmodid(scale * multiple) / scale


def intersection(first: Gen, second: Gen) -> Gen:
    """The intersection of two lattices of full rank: the dual of the sum of their duals."""
    duals = from_columns([(basis**-1).mattranspose() for basis in (first, second)])
    return hermite((hermite(duals) ** -1).mattranspose())
